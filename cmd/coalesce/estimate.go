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
	setup, options := time.Since(start), f.options
	options.Distributions, options.Progress = f.distributions, func() { _ = bar.advance(func() error { return nil }) }
	e, stopped := sampler.Estimate(ctx, f.seed, options)
	if e == nil {
		return nil, stopped
	}
	a := &output.Answer{Results: e.Results, Intervals: true, Heading: fmt.Sprintf("%s: engine %s, seed %d, %d replications of %.4g time units, %.4g%% intervals",
		text.Name(model), sampler.Engine(), f.seed, e.Replications, e.Duration, 100*e.Confidence)}
	a.Facts = output.With(output.With(output.With(nil, "engine", sampler.Engine()), "seed", f.seed), "confidence", e.Confidence)
	a.Facts = output.With(output.With(output.With(a.Facts, "replications", e.Replications), "run_time", e.Duration), "run_steps", e.Steps)
	a.Facts = output.With(output.With(a.Facts, "complete", stopped == nil), "stats",
		map[string]float64{"setup_seconds": setup.Seconds(), "sampling_seconds": (time.Since(start) - setup).Seconds()})
	if stopped != nil {
		a.Heading += "; incomplete"
		stopped = fmt.Errorf("incomplete after %d replications: %w", e.Replications, stopped)
	}
	return a, stopped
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
