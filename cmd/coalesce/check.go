package main

import (
	"context"
	"io"

	"github.com/spf13/cobra"

	"github.com/coalesce-spn/coalesce"
	"github.com/coalesce-spn/coalesce/cmd/coalesce/internal/output"
	"github.com/coalesce-spn/coalesce/petri"
)

func checkCommand(c console) *cobra.Command {
	var f analysisFlags
	command := &cobra.Command{
		Use:   "check MODEL",
		Short: "Count the markings, and say whether there is one steady state and which methods apply",
		Example: `  coalesce check phil:500
  coalesce check project.PNPRO --net Server --set N=8 --format json`,
		Args: oneModel,
		RunE: func(command *cobra.Command, args []string) error {
			f.model.options.AnyTiming = true
			return f.withModel(command.Context(), args[0], c, func(ctx context.Context, net *petri.Net) error {
				verdict, err := coalesce.Check(ctx, net, f.budget.options)
				if err != nil {
					return err
				}
				return f.output.write(c, func(w io.Writer, format output.Format) error {
					return output.WriteVerdict(w, format, args[0], net, verdict)
				})
			})
		},
	}
	f.register(command.Flags())
	return command
}
