package main

import (
	"context"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/coalesce-spn/coalesce"
	"github.com/coalesce-spn/coalesce/internal/output"
	"github.com/coalesce-spn/coalesce/internal/text"
)

type sampleFlags struct {
	model   modelFlags
	budget  budgetFlags
	output  outputFlags
	samples int
	seed    uint64
}

func sampleCommand(c console) *cobra.Command {
	var f sampleFlags
	command := &cobra.Command{
		Use:   "sample MODEL",
		Short: "Draw independent markings, each exactly from the steady state",
		Example: `  coalesce sample phil:500 -n 10
  coalesce sample kanban.pnml --rates rates.csv -n 1000 -o samples.csv`,
		Args: oneModel,
		RunE: func(command *cobra.Command, args []string) error { return f.run(command.Context(), args[0], c) },
	}
	flags := command.Flags()
	flags.SortFlags = false
	flags.IntVarP(&f.samples, "samples", "n", 1, "draw `N` samples")
	flags.Uint64Var(&f.seed, "seed", 1, "the seed `S` of the samples")
	f.model.register(flags)
	f.budget.registerCoupling(flags)
	f.budget.register(flags)
	f.output.register(flags)
	return command
}

func (f *sampleFlags) run(ctx context.Context, model string, c console) error {
	if f.samples < 0 {
		return usagef("-n is %d; give 0 or more samples", f.samples)
	}
	if err := f.output.check(model, f.model.ratesFile); err != nil {
		return err
	}
	ctx, cancel := f.budget.within(ctx)
	defer cancel()
	start := time.Now()
	net, err := f.model.load(ctx, model, c)
	if err != nil {
		return err
	}
	sampler, err := coalesce.NewSampler(ctx, net, f.budget.options)
	if err != nil {
		return err
	}
	verdict := sampler.Verdict()
	if verdict.Status == coalesce.Transient {
		c.notice(verdict.Explanation())
	}
	run := output.Run{
		Model: model, Engine: sampler.Engine(), Seed: f.seed, Samples: f.samples,
		States: text.Count(verdict.States), Bounds: verdict.Bounds,
	}
	for _, p := range net.Places {
		run.Places = append(run.Places, p.Name)
	}
	setup := time.Since(start)
	return f.output.write(c, func(w io.Writer, format output.Format) error {
		samples, err := output.NewSampleWriter(w, format, run)
		if err != nil {
			return err
		}
		return f.draw(ctx, sampler, samples, newProgress(c.err, w, f.samples), setup)
	})
}

// draw writes samples until all are done or the sampler stops. Either way the
// output is valid.
func (f *sampleFlags) draw(ctx context.Context, sampler *coalesce.Sampler, samples *output.SampleWriter, bar *progress, setup time.Duration) error {
	defer bar.close()
	start := time.Now()
	var stopped error
	for marking, err := range sampler.Samples(ctx, f.seed, f.samples) {
		if stopped = err; err != nil {
			break
		}
		if err := bar.advance(func() error { return samples.Write(marking) }); err != nil {
			return fmt.Errorf("writing sample %d: %w", samples.Written(), err)
		}
	}
	bar.close()
	outcome := output.Outcome{Complete: stopped == nil, SetupSeconds: setup.Seconds(), SamplingSeconds: time.Since(start).Seconds()}
	if err := samples.Finish(outcome); err != nil {
		return err
	}
	if stopped != nil {
		return fmt.Errorf("incomplete after %d of %d samples: %w", samples.Written(), f.samples, stopped)
	}
	return nil
}
