package main

import (
	"context"
	"errors"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/coalesce-spn/coalesce"
	"github.com/coalesce-spn/coalesce/cmd/coalesce/internal/output"
	"github.com/coalesce-spn/coalesce/cmd/coalesce/internal/saved"
	"github.com/coalesce-spn/coalesce/heaps"
	"github.com/coalesce-spn/coalesce/internal/method/estimate"
	"github.com/coalesce-spn/coalesce/internal/plan"
	"github.com/coalesce-spn/coalesce/internal/run/phase"
	"github.com/coalesce-spn/coalesce/petri"
)

type estimateFlags struct {
	answerFlags
	runFlags
	options estimate.Options
}

func estimateCommand(c console) *cobra.Command {
	var f estimateFlags
	command := &cobra.Command{
		Use:   "estimate MODEL",
		Short: "Estimate mean tokens, throughputs and measures, with no warm-up",
		Example: `  coalesce estimate repair.spn --precision 1%
  coalesce estimate repair.spn --measure 'down=Broken > 0' --set N=1..20 -o sweep.csv`,
		Args: oneModel,
		RunE: func(command *cobra.Command, args []string) error {
			if command.Flags().Changed("replications") && f.options.Replications < 2 {
				return usagef("-n is %d; an interval needs at least 2 replications", f.options.Replications)
			}
			return f.run(command.Context(), args[0], c)
		},
	}
	flags := command.Flags()
	flags.IntVarP(&f.options.Replications, "replications", "n", 0, "make `N` replications (default 100); with --precision, at most N")
	flags.Var((*fraction)(&f.options.Precision), "precision", "go on until each result is reliable, and within this part of its value, such as 1%")
	flags.StringArrayVar(&f.options.Precise, "precise", nil, "ask the precision only of the place, transition or measure `NAME` (repeatable)")
	flags.Var((*fraction)(&f.options.Confidence), "confidence", "the level of the intervals (default 95%)")
	f.runFlags.register(flags, "replications")
	f.budget.registerCoupling(flags)
	f.answerFlags.register(flags)
	return command
}

func (f *estimateFlags) run(ctx context.Context, model string, c console) error {
	if err := f.check(&f.output); err != nil {
		return err
	}
	sweep, sharded := f.model.set.size() > 1, f.shard.part != nil
	switch {
	case sweep && (f.resume || sharded):
		return usagef("a sweep can be neither resumed nor sharded; give each value of --set a run of its own, with its own -o FILE")
	case sharded && f.options.Precision > 0:
		return usagef("--precision cannot be sharded: it stops on what all replications so far give together, and a shard sees only its own; " +
			"give -n instead, of which four times as many halve an interval")
	}
	finish := func(ctx context.Context, e *estimation) (*output.Answer, error) {
		switch {
		case sharded:
			return nil, e.writeShard(ctx, c, &f.runFlags, &f.output)
		case f.output.toFile() && !sweep:
			return nil, e.save(ctx, c, &f.runFlags, &f.output)
		}
		answer, err := e.answer(ctx, c)
		if answer != nil {
			sayDoubts(c, &f.output, answer)
		}
		return answer, err
	}
	f.ofHeap = func(ctx context.Context, heap *heaps.Heap) (*output.Answer, error) {
		e, err := f.growth(ctx, model, heap)
		if err != nil {
			return nil, err
		}
		return finish(ctx, e)
	}
	return f.answer(ctx, model, c, func(ctx context.Context, net *petri.Net, notices console) (*output.Answer, error) {
		e, err := f.estimate(ctx, model, net, notices)
		if err != nil {
			return nil, err
		}
		return finish(ctx, e)
	})
}

func (f *estimateFlags) estimate(ctx context.Context, model string, net *petri.Net, c console) (*estimation, error) {
	start := time.Now()
	f.keepEngine(ctx, &f.output, net, &f.budget.options)
	sampler, err := f.budget.newSampler(ctx, net)
	if err != nil {
		return nil, err
	}
	if verdict := sampler.Verdict(); verdict.Status == coalesce.Transient {
		c.notice(verdict.Explanation())
	}
	prepared := (*plan.Prepared)(sampler)
	return f.prepare(ctx, prepared, f.head(model, saved.Fingerprint(net), sampler.Engine(), prepared.Sampler().Describe().Order, saved.Run{Kind: saved.Estimates}), start)
}

func (f *estimateFlags) growth(ctx context.Context, model string, heap *heaps.Heap) (*estimation, error) {
	start := time.Now()
	sampler, err := coalesce.NewHeapSampler(heap, f.budget.options)
	if err != nil {
		return nil, err
	}
	phase.Begin(ctx, phase.Replications)
	return f.prepare(ctx, (*plan.PreparedHeap)(sampler), f.head(model, saved.HeapFingerprint(heap), plan.MaxPlus, nil, saved.Run{Kind: saved.Growth}), start)
}

// estimable is a net or a heap that is ready to be sampled.
type estimable interface {
	Job(ctx context.Context, seed uint64, o estimate.Options) (*estimate.Job, error)
}

// prepare finds the length of the runs, and completes the head.
func (f *estimateFlags) prepare(ctx context.Context, sampler estimable, head *saved.Head, start time.Time) (*estimation, error) {
	setUp, options := time.Now(), f.options
	options.Distributions = f.distributions
	job, err := sampler.Job(ctx, f.seed, options)
	if err != nil {
		return nil, err
	}
	run := &head.Run
	run.N, run.Confidence, run.Distributions = job.Most(), job.Level(), job.Distributions
	run.Precision, run.Precise = job.Precision, slices.Compact(slices.Sorted(slices.Values(job.Precise)))
	run.SetLength(job.Summary.Length)
	head.Layout.Quantities, head.Layout.Outline = job.Summary.Columns, job.Summary.Outline
	return &estimation{job, head, start, setUp}, nil
}

// fraction is a flag such as 0.01 or 1%.
type fraction float64

func (f *fraction) String() string { return "" }
func (f *fraction) Type() string   { return "PART" }

func (f *fraction) Set(argument string) error {
	number, percent := strings.CutSuffix(strings.TrimSpace(argument), "%")
	if percent {
		number = strings.TrimSpace(number) + "e-2"
	}
	value, err := strconv.ParseFloat(number, 64)
	if err != nil || !(value > 0 && value < 1) {
		return errors.New("give a part between 0 and 1, or a percentage with its % sign")
	}
	*f = fraction(value)
	return nil
}
