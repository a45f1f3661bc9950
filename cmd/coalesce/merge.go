package main

import (
	"errors"
	"io"

	"github.com/spf13/cobra"

	"github.com/coalesce-spn/coalesce/cmd/coalesce/internal/merge"
	"github.com/coalesce-spn/coalesce/cmd/coalesce/internal/output"
	"github.com/coalesce-spn/coalesce/internal/run/phase"
)

func mergeCommand(c console) *cobra.Command {
	var out outputFlags
	var budget budgetFlags
	command := &cobra.Command{
		Use:   "merge FILE...",
		Short: "Join the shards of sample or estimate into the unsharded result",
		Example: `  coalesce sample phil:500 -n 1000 --shard 0/2 -o part-0.json
  coalesce sample phil:500 -n 1000 --shard 1/2 -o part-1.json
  coalesce merge part-*.json -o samples.csv`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) == 0 {
				return errors.New("merge takes the files that runs with --shard wrote, and got none")
			}
			return nil
		},
		RunE: func(command *cobra.Command, args []string) error {
			if err := out.check(args...); err != nil {
				return err
			}
			ctx, cancel := budget.within(command.Context())
			defer cancel()
			phase.Begin(ctx, phase.Merging)
			parts, err := merge.Check(ctx, args)
			if err != nil {
				return err
			}
			if parts.Mixed {
				c.notice("the shards' replications differ in length, as those of two releases can; the result is valid, but is not that of one unbroken run")
			}
			return out.write(c, func(w io.Writer, format output.Format) error { return parts.Write(ctx, w, format) })
		},
	}
	budget.registerProcess(command.Flags())
	out.register(command.Flags())
	return command
}
