package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os/exec"

	"github.com/spf13/cobra"

	"github.com/coalesce-spn/coalesce/bench"
	"github.com/coalesce-spn/coalesce/cmd/coalesce/internal/output"
	"github.com/coalesce-spn/coalesce/internal/plan"
	"github.com/coalesce-spn/coalesce/internal/run/limit"
)

// quickBaseline keeps a default run to about a minute: the baseline runs where
// the paper's machine took no more seconds than this.
const quickBaseline = 1

type benchFlags struct {
	settings bench.Settings
	full     bool
	budget   budgetFlags
	output   outputFlags
}

func benchCommand(c console) *cobra.Command {
	var f benchFlags
	command := &cobra.Command{
		Use:   "bench [ROW...]",
		Short: "Rerun the 2015 paper's experiments, and compare with a baseline",
		Long: `Rerun Table VI of Balsamo, Marin and Stojic (2015), and time the mdd engine against
a baseline that must draw the same markings: the mxd engine, or an outside program.

A ROW is a row of the table (phil:500, loop:10,50/inf, bimodal:100/two), a family
(loop), the word headline, or any other model. With no ROW all of the table runs,
but the baseline only on its quick rows. "bench ring" is the experiment of Bouillard
and Gaujal.`,
		Example: `  coalesce bench
  coalesce bench headline --peer ./algorithm5
  coalesce bench kanban.pnml -n 5`,
		Args: cobra.ArbitraryArgs,
		RunE: func(command *cobra.Command, args []string) error {
			if !command.Flags().Changed("samples") {
				f.settings.Samples = -1
			} else if f.settings.Samples < 0 {
				return usagef("-n is %d; give 0 or more samples", f.settings.Samples)
			}
			return f.run(command.Context(), args, c)
		},
	}
	flags := command.Flags()
	flags.SortFlags = false
	flags.StringVar(&f.settings.Peer, "peer", "", "the baseline is the program at `PATH`; see docs/benchmarks.md")
	flags.BoolVar(&f.full, "full", false, "run the baseline on the slow rows too, which takes many minutes")
	flags.BoolVar(&f.settings.Alone, "alone", false, "run no baseline")
	flags.IntVarP(&f.settings.Samples, "samples", "n", 0, "time `N` samples a row (default: each row's own number)")
	flags.IntVar(&f.settings.Draws, "draws", 10, "average the iterations over `N` draws of the rates")
	f.budget.register(flags)
	f.output.register(flags)
	command.MarkFlagsMutuallyExclusive("alone", "peer")
	command.MarkFlagsMutuallyExclusive("alone", "full")
	command.AddCommand(ringCommand(c))
	return command
}

func (f *benchFlags) run(ctx context.Context, words []string, c console) error {
	if f.settings.Draws < 0 {
		return usagef("--draws is %d; give 0 or more", f.settings.Draws)
	}
	if err := f.output.check(append(words, f.settings.Peer)...); err != nil {
		return err
	}
	baseline := plan.MxD
	if f.settings.Peer != "" {
		if _, err := exec.LookPath(f.settings.Peer); err != nil {
			return usagef("--peer: %w; give the path of a program, such as ./algorithm5", err)
		}
		baseline = "peer"
	}
	rows, err := bench.Select(words)
	if err != nil {
		return err
	}
	if len(words) == 0 && !f.full && !f.settings.Alone {
		f.settings.BaselineUpTo = quickBaseline
		c.notice("the baseline runs on the quick rows only; name rows, or add --full")
	}
	f.settings.Memory, f.settings.MaxTokens = f.budget.memory().Bytes, f.budget.options.MaxTokens
	ctx, cancel := f.budget.within(ctx)
	defer cancel()
	results, stopped := f.measure(ctx, rows, newProgress(c.err, io.Discard, "rows", len(rows)))
	return f.output.write(c, func(w io.Writer, format output.Format) error {
		return errors.Join(output.WriteBench(w, format, baseline, results, stopped == nil), stopped)
	})
}

// measure returns the rows that were finished before any error.
func (f *benchFlags) measure(ctx context.Context, rows []bench.Row, bar *progress) (results []bench.Result, err error) {
	defer bar.close()
	for _, row := range rows {
		var result bench.Result
		if err := bar.advance(func() (err error) {
			result, err = limit.Await(ctx, func() (bench.Result, error) { return bench.Run(ctx, row, f.settings) })
			return err
		}); err != nil {
			return results, fmt.Errorf("%s: %w", row.Name, err)
		}
		results = append(results, result)
	}
	return results, nil
}
