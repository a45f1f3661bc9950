package main

import (
	"context"
	"io"

	"github.com/spf13/cobra"

	"github.com/coalesce-spn/coalesce"
	"github.com/coalesce-spn/coalesce/internal/output"
)

type checkFlags struct {
	model  modelFlags
	budget budgetFlags
	output outputFlags
}

func checkCommand(c console) *cobra.Command {
	var f checkFlags
	command := &cobra.Command{
		Use:   "check MODEL",
		Short: "Count the markings, and say whether there is one steady state",
		Example: `  coalesce check phil:500
  coalesce check project.PNPRO --net Server --set N=8 --format json`,
		Args: oneModel,
		RunE: func(command *cobra.Command, args []string) error { return f.run(command.Context(), args[0], c) },
	}
	flags := command.Flags()
	flags.SortFlags = false
	f.model.register(flags)
	f.budget.register(flags)
	f.output.register(flags)
	return command
}

func (f *checkFlags) run(ctx context.Context, model string, c console) error {
	if err := f.output.check(model, f.model.ratesFile); err != nil {
		return err
	}
	ctx, cancel := f.budget.within(ctx)
	defer cancel()
	net, err := f.model.load(ctx, model, c)
	if err != nil {
		return err
	}
	verdict, err := coalesce.Check(ctx, net, f.budget.options)
	if err != nil {
		return err
	}
	return f.output.write(c, func(w io.Writer, format output.Format) error {
		return output.WriteVerdict(w, format, model, net, verdict)
	})
}
