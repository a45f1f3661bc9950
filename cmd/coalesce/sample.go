package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"time"

	"github.com/spf13/cobra"

	"github.com/coalesce-spn/coalesce"
	"github.com/coalesce-spn/coalesce/cmd/coalesce/internal/output"
	"github.com/coalesce-spn/coalesce/cmd/coalesce/internal/saved"
	"github.com/coalesce-spn/coalesce/heaps"
	"github.com/coalesce-spn/coalesce/internal/plan"
	"github.com/coalesce-spn/coalesce/internal/run/phase"
	"github.com/coalesce-spn/coalesce/internal/text"
	"github.com/coalesce-spn/coalesce/petri"
	"github.com/coalesce-spn/coalesce/update"
)

type sampleFlags struct {
	analysisFlags
	runFlags
	samples int
	profile bool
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
			if err := cmp.Or(f.checkProfile(), f.check(&f.output)); err != nil {
				return err
			}
			if f.shard.part != nil && f.trace.path != "" {
				return usagef("--trace follows the first sample of the whole run; ask for it in a run with -n 1 and no --shard")
			}
			f.onHeap = func(ctx context.Context, heap *heaps.Heap) error { return f.runHeap(ctx, args[0], heap, c) }
			f.onUnread = func(err error) error { return f.unstarted(c, nil, err) }
			return f.withModel(command.Context(), args[0], c, func(ctx context.Context, net *petri.Net) error { return f.run(ctx, args[0], net, c) })
		},
	}
	flags := command.Flags()
	flags.IntVarP(&f.samples, "samples", "n", 1, "draw `N` samples")
	f.runFlags.register(flags, "samples")
	flags.BoolVar(&f.budget.options.Verify, "verify", false, "draw everything again with an independent engine, and fail on any difference")
	flags.IntVar(&f.budget.options.Survivors, "survivors", 0, "stop coupling at `K` markings, and print them as candidates, not samples")
	flags.BoolVar(&f.fold, "fold", false, "sum the colours of each coloured place")
	flags.BoolVar(&f.profile, "profile", false, "print stationary (max,plus) profiles in place of markings")
	f.registerCoupling(flags)
	return command
}

func (f *sampleFlags) run(ctx context.Context, model string, net *petri.Net, c console) error {
	f.budget.options.Cache = new(coalesce.Cache) // for --trace
	f.keepEngine(ctx, &f.output, net, &f.budget.options)
	sampler, err := f.budget.newSampler(ctx, net)
	if err != nil {
		return f.unstarted(c, net, err)
	}
	phase.Begin(ctx, phase.Sampling)
	if f.profile {
		return f.writeProfiles(ctx, model, saved.Fingerprint(net), sampler.ProfileColumns(), sampler.Profiles, c)
	}
	if f.trace.path != "" && sampler.Engine() == plan.MaxPlus {
		return usagef("--trace follows a set of markings, and the maxplus engine has none; drop --trace")
	}
	verdict := sampler.Verdict()
	if verdict.Status == coalesce.Transient {
		c.notice(verdict.Explanation())
	}
	head := f.describe(model, net, sampler)
	if head.Verifier != "" {
		c.notice(fmt.Sprintf("each result of %s is written only once %s, which may be far slower, has drawn the same", head.Engine, head.Verifier))
	}
	if f.trace.path != "" && head.Run.Family != plan.Coupling {
		c.notice(head.Engine + " follows no set of markings, so the trace is of the sample that --engine mdd would draw")
	}
	results := func(first, n int) iter.Seq2[[][]int, error] { return f.results(ctx, sampler, first, n) }
	err = listing[[][]int]{"samples", output.Samples(f.output.format(), head), results, f.start}.write(ctx, c, &f.runFlags, &f.output)
	if err != nil || f.trace.path == "" {
		return err
	}
	points, err := coalesce.Trace(ctx, net, f.seed, f.budget.options)
	if err != nil {
		return fmt.Errorf("the samples are complete, but not the trace: %w", err)
	}
	return f.trace.write(c, model, points)
}

func (f *sampleFlags) describe(model string, net *petri.Net, sampler *coalesce.Sampler) *saved.Head {
	run := saved.Run{Kind: saved.Samples, N: f.samples, Fold: f.fold, Survivors: f.budget.options.Survivors, Verify: f.budget.options.Verify}
	if run.Survivors > 0 {
		run.Kind = saved.Candidates
	}
	head, verdict := f.head(model, saved.Fingerprint(net), sampler.Engine(), (*plan.Prepared)(sampler).Sampler().Describe().Order, run), sampler.Verdict()
	head.Verifier, head.Columns, head.Layout.Bounds = sampler.Verifier(), placeNames(net), verdict.Bounds
	if f.fold {
		f.columns = newFolding(net)
		head.Columns, head.Layout.Bounds = f.columns.names(), f.columns.sum(verdict.Bounds)
	}
	if verdict.States != nil {
		head.Layout.States = text.Count(verdict.States)
	}
	return head
}

func placeNames(net *petri.Net) []string {
	names := make([]string, len(net.Places))
	for i, p := range net.Places {
		names[i] = p.Name
	}
	return names
}

// results yields n samples from the first on, each as a list of one marking, or the candidates for it.
func (f *sampleFlags) results(ctx context.Context, sampler *coalesce.Sampler, first, n int) iter.Seq2[[][]int, error] {
	seed := update.Skip(f.seed, uint64(first))
	return func(yield func([][]int, error) bool) {
		folded := func(markings [][]int, err error) bool {
			if first > 0 && errors.Is(err, coalesce.ErrDisagreement) {
				err = fmt.Errorf("%w, counting from sample %d as 0", err, first)
			}
			for i := 0; f.fold && err == nil && i < len(markings); i++ {
				markings[i] = f.columns.sum(markings[i])
			}
			return yield(markings, err)
		}
		if f.budget.options.Survivors > 0 {
			sampler.Candidates(ctx, seed, n)(func(c coalesce.Candidates, err error) bool { return folded(c.Markings, err) })
		} else {
			sampler.Samples(ctx, seed, n)(func(marking []int, err error) bool { return folded([][]int{marking}, err) })
		}
	}
}
