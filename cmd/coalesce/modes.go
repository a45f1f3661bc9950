package main

import (
	"context"
	"errors"
	"io"

	"github.com/spf13/cobra"

	"github.com/coalesce-spn/coalesce"
	"github.com/coalesce-spn/coalesce/internal/output"
)

type modesFlags struct {
	model  modelFlags
	budget budgetFlags
	output outputFlags
	trace  traceFlag
	seed   uint64
}

func modesCommand(c console) *cobra.Command {
	var f modesFlags
	command := &cobra.Command{
		Use:     "modes MODEL",
		Short:   "Say whether the net lingers in separate regions, and which",
		Example: "  coalesce modes bimodal:100 --trace plateau.svg",
		Args:    oneModel,
		RunE:    func(command *cobra.Command, args []string) error { return f.run(command.Context(), args[0], c) },
	}
	flags := command.Flags()
	flags.SortFlags = false
	flags.Uint64Var(&f.seed, "seed", 1, "the seed `S` of the runs")
	f.trace.register(flags)
	f.model.register(flags)
	f.budget.registerCoupling(flags)
	f.budget.register(flags)
	f.output.register(flags)
	return command
}

func (f *modesFlags) run(ctx context.Context, model string, c console) error {
	if err := errors.Join(f.output.check(model, f.model.ratesFile), f.trace.check(f.output.path, model, f.model.ratesFile)); err != nil {
		return err
	}
	ctx, cancel := f.budget.within(ctx)
	defer cancel()
	net, err := f.model.load(ctx, model, c)
	if err != nil {
		return err
	}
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
