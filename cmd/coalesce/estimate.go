package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/coalesce-spn/coalesce"
	"github.com/coalesce-spn/coalesce/heaps"
	"github.com/coalesce-spn/coalesce/internal/output"
	"github.com/coalesce-spn/coalesce/internal/text"
	"github.com/coalesce-spn/coalesce/petri"
)

type estimateFlags struct {
	answerFlags
	seed    uint64
	options coalesce.EstimateOptions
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
			f.ofHeap = func(ctx context.Context, heap *heaps.Heap) (*output.Answer, error) {
				bar := newProgress(c.err, nil, "replications", f.expected())
				defer bar.close()
				return f.growth(ctx, args[0], heap, bar)
			}
			return f.answer(command.Context(), args[0], c, func(ctx context.Context, net *petri.Net, notices console) (*output.Answer, error) {
				bar := newProgress(c.err, nil, "replications", f.expected())
				defer bar.close()
				return f.estimate(ctx, args[0], net, notices, bar)
			})
		},
	}
	flags := command.Flags()
	flags.IntVarP(&f.options.Replications, "replications", "n", 0, "make `N` replications (default 100); with --precision, at most N")
	flags.Var((*fraction)(&f.options.Precision), "precision", "go on until each interval is within this part of its value, such as 1%")
	flags.StringArrayVar(&f.options.Precise, "precise", nil, "ask the precision only of the place, transition or measure `NAME` (repeatable)")
	flags.Var((*fraction)(&f.options.Confidence), "confidence", "the level of the intervals (default 95%)")
	flags.Uint64Var(&f.seed, "seed", 1, "the seed `S` of the runs")
	f.budget.registerCoupling(flags)
	f.register(flags)
	return command
}

// expected returns the number of replications, or -1 if it is not known.
func (f *estimateFlags) expected() int {
	if f.options.Precision > 0 {
		return -1
	}
	return cmp.Or(f.options.Replications, 100)
}

func (f *estimateFlags) estimate(ctx context.Context, model string, net *petri.Net, c console, bar *progress) (*output.Answer, error) {
	start := time.Now()
	sampler, err := coalesce.NewSampler(ctx, net, f.budget.options)
	if err != nil {
		return nil, err
	}
	if verdict := sampler.Verdict(); verdict.Status == coalesce.Transient {
		c.notice(verdict.Explanation())
	}
	setup := time.Since(start)
	e, stopped := sampler.Estimate(ctx, f.seed, f.withProgress(bar))
	if e == nil {
		return nil, stopped
	}
	a, length := &output.Answer{Results: e.Results}, output.With(output.With(nil, "run_time", e.Duration), "run_steps", e.Steps)
	r := replications{sampler.Engine(), e.Replications, e.Confidence, fmt.Sprintf("%.4g time units", e.Duration), length, start, setup}
	return a, f.describe(a, model, r, stopped)
}

func (f *estimateFlags) withProgress(bar *progress) coalesce.EstimateOptions {
	options := f.options
	options.Distributions, options.Progress = f.distributions, func() { _ = bar.advance(func() error { return nil }) }
	return options
}

// replications says how an estimate was made.
type replications struct {
	engine     string
	count      int
	confidence float64
	length     string        // of each, for people
	lengthJSON output.Object // and for JSON
	start      time.Time
	setup      time.Duration
}

// describe gives an answer its heading and its facts, and says how far it got if it was stopped.
func (f *estimateFlags) describe(a *output.Answer, model string, r replications, stopped error) error {
	a.Intervals, a.Heading = true, fmt.Sprintf("%s: engine %s, seed %d, %d replications of %s, %.4g%% intervals",
		text.Name(model), r.engine, f.seed, r.count, r.length, 100*r.confidence)
	a.Facts = output.With(output.With(output.With(nil, "engine", r.engine), "seed", f.seed), "confidence", r.confidence)
	a.Facts = append(output.With(a.Facts, "replications", r.count), r.lengthJSON...)
	a.Facts = output.With(output.With(a.Facts, "complete", stopped == nil), "stats",
		map[string]float64{"setup_seconds": r.setup.Seconds(), "sampling_seconds": (time.Since(r.start) - r.setup).Seconds()})
	if stopped == nil {
		return nil
	}
	a.Heading += "; incomplete"
	return fmt.Errorf("incomplete after %d replications: %w", r.count, stopped)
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
