package main

import (
	"context"
	"io"

	"github.com/spf13/cobra"

	"github.com/coalesce-spn/coalesce"
	"github.com/coalesce-spn/coalesce/cmd/coalesce/internal/output"
	"github.com/coalesce-spn/coalesce/petri"
)

type boundsFlags struct {
	analysisFlags
	options coalesce.BoundOptions
	assume  []string
}

func boundsCommand(c console) *cobra.Command {
	var f boundsFlags
	command := &cobra.Command{
		Use:   "bounds MODEL",
		Short: "Bound mean tokens and throughputs from the structure alone",
		Example: `  coalesce bounds examples/repair.spn
  coalesce bounds phil:500 --only take0 --format json
  coalesce bounds line.pnml --any-distribution --measure 'wip=Queue+Busy'`,
		Args: oneModel,
		RunE: func(command *cobra.Command, args []string) error {
			return f.withModel(command.Context(), args[0], c, func(ctx context.Context, net *petri.Net) error { return f.run(ctx, args[0], net, c) })
		},
	}
	flags := command.Flags()
	flags.StringArrayVar(&f.options.Only, "only", nil, "bound just the place, transition or measure with this `NAME` (repeatable)")
	flags.StringArrayVar(&f.model.options.Measures, "measure", nil, "also bound the mean of a linear formula, as `NAME=FORMULA` (repeatable)")
	flags.BoolVar(&f.options.AnyDistribution, "any-distribution", false, "take exponential times to be known only by their means")
	flags.StringSliceVar(&f.assume, "assume", nil, "also use results that need `live|stable|resume` (repeatable)")
	f.register(flags)
	flags.Lookup("max-tokens").Hidden = true // no marking is listed
	return command
}

func (f *boundsFlags) run(ctx context.Context, model string, net *petri.Net, c console) error {
	for _, name := range f.assume {
		f.options.Assume = append(f.options.Assume, coalesce.Assumption(name))
	}
	bounds, err := coalesce.Bounds(ctx, net, f.options, f.budget.options)
	if err != nil {
		return err
	}
	for _, notice := range bounds.Notices {
		c.notice(notice)
	}
	return f.output.write(c, func(w io.Writer, format output.Format) error { return output.WriteBounds(w, format, model, bounds) })
}
