package main

import (
	"context"
	"fmt"
	"io"
	"iter"
	"time"

	"github.com/spf13/cobra"

	"github.com/coalesce-spn/coalesce"
	"github.com/coalesce-spn/coalesce/heaps"
	"github.com/coalesce-spn/coalesce/internal/output"
	"github.com/coalesce-spn/coalesce/internal/phase"
	"github.com/coalesce-spn/coalesce/internal/plan"
	"github.com/coalesce-spn/coalesce/internal/text"
	"github.com/coalesce-spn/coalesce/petri"
)

type sampleFlags struct {
	analysisFlags
	samples int
	profile bool
	seed    uint64
	start   time.Time
	fold    bool
	columns folding // nil for the places themselves
}

func sampleCommand(c console) *cobra.Command {
	var f sampleFlags
	command := &cobra.Command{
		Use:   "sample MODEL",
		Short: "Draw independent markings, each exactly from the steady state",
		Example: `  coalesce sample phil:500 -n 10
  coalesce sample kanban.pnml --rates rates.csv -n 1000 -o samples.csv`,
		Args: oneModel,
		RunE: func(command *cobra.Command, args []string) error {
			if f.start = time.Now(); f.samples < 0 {
				return usagef("-n is %d; give 0 or more samples", f.samples)
			}
			if err := f.checkProfile(); err != nil {
				return err
			}
			f.onHeap = func(ctx context.Context, heap *heaps.Heap) error { return f.runHeap(ctx, args[0], heap, c) }
			return f.withModel(command.Context(), args[0], c, func(ctx context.Context, net *petri.Net) error { return f.run(ctx, args[0], net, c) })
		},
	}
	flags := command.Flags()
	flags.IntVarP(&f.samples, "samples", "n", 1, "draw `N` samples")
	flags.Uint64Var(&f.seed, "seed", 1, "the seed `S` of the samples")
	flags.BoolVar(&f.budget.options.Verify, "verify", false, "draw everything again with an independent engine, and fail on any difference")
	flags.IntVar(&f.budget.options.Survivors, "survivors", 0, "stop coupling at `K` markings, and print them as candidates, not samples")
	flags.BoolVar(&f.fold, "fold", false, "sum the colours of each coloured place")
	flags.BoolVar(&f.profile, "profile", false, "print stationary (max,plus) profiles in place of markings")
	f.registerCoupling(flags)
	return command
}

func (f *sampleFlags) run(ctx context.Context, model string, net *petri.Net, c console) error {
	sampler, err := coalesce.NewSampler(ctx, net, f.budget.options)
	if err != nil {
		return err
	}
	phase.Begin(ctx, phase.Sampling)
	if f.profile {
		return f.writeProfiles(model, sampler.ProfileColumns(), sampler.Profiles(ctx, f.seed, f.samples), c)
	}
	if f.trace.path != "" && sampler.Engine() == plan.MaxPlus {
		return usagef("--trace follows a set of markings, and the maxplus engine has none; drop --trace")
	}
	verdict := sampler.Verdict()
	if verdict.Status == coalesce.Transient {
		c.notice(verdict.Explanation())
	}
	run := output.Run{
		Model: model, Engine: sampler.Engine(), Verifier: sampler.Verifier(), Seed: f.seed, Samples: f.samples,
		Places: placeNames(net), Bounds: verdict.Bounds, Survivors: f.budget.options.Survivors,
	}
	if f.fold {
		f.columns = newFolding(net)
		run.Places, run.Bounds = f.columns.names(), f.columns.sum(run.Bounds)
	}
	if verdict.States != nil {
		run.States = text.Count(verdict.States)
	}
	if run.Verifier != "" {
		c.notice(fmt.Sprintf("each result of %s is written only once %s, which may be far slower, has drawn the same", run.Engine, run.Verifier))
	}
	if f.trace.path != "" && run.Engine == plan.Product {
		c.notice("product does not couple, so the trace is of the sample that --engine mdd would draw")
	}
	setup := time.Since(f.start)
	err = f.output.write(c, func(w io.Writer, format output.Format) error {
		samples, err := output.NewSampleWriter(w, format, run)
		if err != nil {
			return err
		}
		return draw(f.results(ctx, sampler), f.samples, samples, newProgress(c.err, w, "samples", f.samples), setup)
	})
	if err != nil || f.trace.path == "" {
		return err
	}
	points, err := coalesce.Trace(ctx, net, f.seed, f.budget.options)
	if err != nil {
		return fmt.Errorf("the samples are complete, but not the trace: %w", err)
	}
	return f.trace.write(c, model, points)
}

func placeNames(net *petri.Net) []string {
	names := make([]string, len(net.Places))
	for i, p := range net.Places {
		names[i] = p.Name
	}
	return names
}

// results yields each sample as a list of one marking, or the candidates for it.
func (f *sampleFlags) results(ctx context.Context, sampler *coalesce.Sampler) iter.Seq2[[][]int, error] {
	return func(yield func([][]int, error) bool) {
		folded := func(markings [][]int, err error) bool {
			for i := 0; f.fold && err == nil && i < len(markings); i++ {
				markings[i] = f.columns.sum(markings[i])
			}
			return yield(markings, err)
		}
		if f.budget.options.Survivors > 0 {
			sampler.Candidates(ctx, f.seed, f.samples)(func(c coalesce.Candidates, err error) bool { return folded(c.Markings, err) })
		} else {
			sampler.Samples(ctx, f.seed, f.samples)(func(marking []int, err error) bool { return folded([][]int{marking}, err) })
		}
	}
}

// resultWriter writes markings or profiles as they come.
type resultWriter[T any] interface {
	Write(T) error
	Written() int
	Finish(output.Outcome) error
}

// draw writes samples until all n are done or the sampler stops. Either way the
// output is valid.
func draw[T any](results iter.Seq2[T, error], n int, samples resultWriter[T], bar *progress, setup time.Duration) error {
	defer bar.close()
	start := time.Now()
	var stopped error
	for result, err := range results {
		if stopped = err; err != nil {
			break
		}
		if err := bar.advance(func() error { return samples.Write(result) }); err != nil {
			return fmt.Errorf("writing sample %d: %w", samples.Written(), err)
		}
	}
	bar.close()
	outcome := output.Outcome{Complete: stopped == nil, SetupSeconds: setup.Seconds(), SamplingSeconds: time.Since(start).Seconds()}
	if err := samples.Finish(outcome); err != nil {
		return err
	}
	if stopped != nil {
		return fmt.Errorf("incomplete after %d of %d samples: %w", samples.Written(), n, stopped)
	}
	return nil
}
