package main

import (
	"context"
	"io"

	"github.com/spf13/cobra"

	"github.com/coalesce-spn/coalesce"
	"github.com/coalesce-spn/coalesce/cmd/coalesce/internal/output"
	"github.com/coalesce-spn/coalesce/petri"
)

type modesFlags struct {
	analysisFlags
	seed uint64
}

func modesCommand(c console) *cobra.Command {
	var f modesFlags
	command := &cobra.Command{
		Use:     "modes MODEL",
		Short:   "Say whether the net lingers in separate regions, and which",
		Example: "  coalesce modes bimodal:100 --trace plateau.svg",
		Args:    oneModel,
		RunE: func(command *cobra.Command, args []string) error {
			return f.withModel(command.Context(), args[0], c, func(ctx context.Context, net *petri.Net) error { return f.run(ctx, args[0], net, c) })
		},
	}
	command.Flags().Uint64Var(&f.seed, "seed", 1, "the seed `S` of the runs")
	f.registerCoupling(command.Flags())
	return command
}

func (f *modesFlags) run(ctx context.Context, model string, net *petri.Net, c console) error {
	diagnosis, err := coalesce.Modes(ctx, net, f.seed, f.budget.options)
	if err != nil {
		return err
	}
	err = f.output.write(c, func(w io.Writer, format output.Format) error {
		return output.WriteDiagnosis(w, format, output.Run{Model: model, Seed: f.seed, Places: placeNames(net)}, diagnosis)
	})
	if err != nil {
		return err
	}
	return f.trace.write(c, model, diagnosis.Trace)
}
