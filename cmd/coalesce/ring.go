package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/coalesce-spn/coalesce/bench"
	"github.com/coalesce-spn/coalesce/cmd/coalesce/internal/chart"
	"github.com/coalesce-spn/coalesce/cmd/coalesce/internal/output"
)

type ringFlags struct {
	samples int
	tokens  []int
	full    bool
	plot    outputFlags
	budget  budgetFlags
	output  outputFlags
}

func ringCommand(c console) *cobra.Command {
	var f ringFlags
	command := &cobra.Command{
		Use:   "ring",
		Short: "Compare the blocking and maxplus engines on a ring of 40 servers",
		Long: `Rerun the experiment of Bouillard and Gaujal (2006): the iterations and the time that a sample
takes, by blocking markings and by the (max,plus) recurrence, on a ring of 40 servers with 1 to 80 tokens.`,
		Example: "  coalesce bench ring --plot ring.svg\n  coalesce bench ring --full -n 200 -o ring.csv",
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) > 0 {
				return usagef("bench ring takes no rows, but got %q; run those apart", args[0])
			}
			return nil
		},
		RunE: func(command *cobra.Command, _ []string) error { return f.run(command.Context(), c) },
	}
	flags := command.Flags()
	flags.SortFlags = false
	flags.IntVarP(&f.samples, "samples", "n", 20, "average each point over `N` samples")
	flags.IntSliceVar(&f.tokens, "tokens", []int{1, 2, 5, 10, 20, 30, 40, 50, 60, 70, 80}, "the numbers of tokens, as a `LIST`")
	flags.BoolVar(&f.full, "full", false, "take every number of tokens from 1 to 80")
	flags.StringVar(&f.plot.path, "plot", "", "draw the iterations and the times in `FILE`.svg")
	f.budget.register(flags)
	f.output.register(flags)
	command.MarkFlagsMutuallyExclusive("full", "tokens")
	return command
}

func (f *ringFlags) check() error {
	if f.samples < 1 {
		return usagef("-n is %d; give 1 or more samples", f.samples)
	}
	if path := f.plot.path; path != "" && (!strings.EqualFold(filepath.Ext(path), ".svg") || filepath.Clean(path) == filepath.Clean(f.output.path)) {
		return usagef("--plot %s: name a file of its own that ends in .svg", path)
	}
	return errors.Join(f.output.check(), f.plot.check(f.output.path))
}

func (f *ringFlags) run(ctx context.Context, c console) error {
	if err := f.check(); err != nil {
		return err
	}
	if f.full {
		f.tokens = nil
		for tokens := range bench.RingTokens {
			f.tokens = append(f.tokens, tokens+1)
		}
	}
	for _, tokens := range f.tokens {
		if tokens < 1 || tokens > 1_000_000 {
			return usagef("--tokens has %d; give numbers from 1 to 1000000", tokens)
		}
	}
	ctx, cancel := f.budget.within(ctx)
	defer cancel()
	points, stopped := f.measure(ctx, newProgress(c.err, io.Discard, "points", len(f.tokens)))
	if err := f.output.write(c, func(w io.Writer, format output.Format) error {
		return errors.Join(output.WriteRing(w, format, f.samples, points, stopped == nil), stopped)
	}); err != nil || f.plot.path == "" {
		return err
	}
	return f.plot.write(c, func(w io.Writer, _ output.Format) error { return chart.Ring(w, points) })
}

// measure returns the points that were finished before any error.
func (f *ringFlags) measure(ctx context.Context, bar *progress) (points []bench.RingPoint, err error) {
	defer bar.close()
	for _, tokens := range f.tokens {
		point, err := bench.Ring(ctx, tokens, f.samples, bench.Settings{Memory: f.budget.memory().Bytes})
		if err != nil {
			return points, fmt.Errorf("%d tokens: %w", tokens, err)
		}
		_ = bar.advance(func() error { points = append(points, point); return nil })
	}
	return points, nil
}
