package main

import (
	"io"

	"github.com/spf13/cobra"

	"github.com/coalesce-spn/coalesce/cmd/coalesce/internal/output"
	"github.com/coalesce-spn/coalesce/models"
)

func modelsCommand(c console) *cobra.Command {
	var destination outputFlags
	command := &cobra.Command{
		Use:   "models",
		Short: "List the built-in nets",
		Long: `List the built-in nets: those of Balsamo, Marin and Stojic (2015), one of them with
immediate transitions, and three fork-join networks.

Their rates are drawn from [1, 10] under --rate-seed. Transitions have one server,
or as many as --servers says; those of contention always have infinitely many.`,
		Example: "  coalesce models",
		Args:    cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			if err := destination.check(); err != nil {
				return err
			}
			return destination.write(c, func(w io.Writer, format output.Format) error {
				return output.WriteFamilies(w, format, models.Families())
			})
		},
	}
	destination.register(command.Flags())
	return command
}
