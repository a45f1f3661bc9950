package main

import (
	"bytes"
	"context"
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/coalesce-spn/coalesce"
	"github.com/coalesce-spn/coalesce/cmd/coalesce/internal/output"
	"github.com/coalesce-spn/coalesce/internal/format"
	"github.com/coalesce-spn/coalesce/internal/run/phase"
)

type convertFlags struct {
	model  modelFlags
	budget budgetFlags
	output outputFlags
	to     string
}

func convertCommand(c console) *cobra.Command {
	var f convertFlags
	command := &cobra.Command{
		Use:   "convert MODEL",
		Short: "Write the net in another format, or draw it",
		Example: `  coalesce convert project.PNPRO --net Server --set N=8 -o server.spn
  coalesce convert phil:3 --to dot | dot -Tsvg > phil.svg`,
		Args: oneModel,
		RunE: func(command *cobra.Command, args []string) error { return f.convert(command.Context(), args[0], c) },
	}
	flags := command.Flags()
	flags.SortFlags = false
	flags.StringVar(&f.to, "to", "", "the `FORMAT` to write: "+writable()+" (default: as -o's name ends, or spn)")
	flags.StringVar(&f.to, "format", "", "the same as --to `FORMAT`")
	flags.StringVarP(&f.output.path, "output", "o", "", "write the net to `FILE`")
	f.model.register(flags)
	f.budget.registerProcess(flags)
	command.MarkFlagsMutuallyExclusive("to", "format")
	return command
}

func writable() string { return strings.Join(format.Writable(), ", ") }

func (f *convertFlags) convert(ctx context.Context, model string, c console) error {
	target, err := f.target()
	if err != nil {
		return err
	}
	if err := f.output.check(append(modelFiles(model), f.model.ratesFile)...); err != nil {
		return err
	}
	ctx, cancel := f.budget.within(ctx)
	defer cancel()
	net, err := f.model.load(ctx, model, c)
	if err != nil {
		return err
	}
	phase.Begin(ctx, phase.Writing)
	var converted bytes.Buffer // so that a refusal leaves no file behind
	if err := coalesce.Write(&converted, net, target, coalesce.WriteOptions{Notice: c.notice}); err != nil {
		return err
	}
	if err := context.Cause(ctx); err != nil {
		return err
	}
	return f.output.write(c, func(w io.Writer, _ output.Format) error {
		_, err := converted.WriteTo(w)
		return err
	})
}

// target returns the name of the format to write.
func (f *convertFlags) target() (string, error) {
	ending := strings.TrimPrefix(filepath.Ext(f.output.path), ".")
	switch {
	case f.to != "" && format.WriterFor(f.to) == nil:
		return "", usagef("cannot convert to %q; choose among %s", f.to, writable())
	case f.to != "":
		return f.to, nil
	case f.output.path == "" || f.output.path == "-":
		return "spn", nil
	case strings.EqualFold(ending, "gv"):
		return "dot", nil
	case format.WriterFor(ending) == nil:
		return "", usagef("the name %s does not tell the format; add --to with one of %s", f.output.path, writable())
	}
	return ending, nil
}

// modelFiles returns the files that a model may be read from. A GreatSPN .net has a
// second one.
func modelFiles(model string) []string {
	if model == "-" {
		return []string{"/dev/stdin"}
	}
	stem := strings.TrimSuffix(model, filepath.Ext(model))
	return []string{model, stem + ".def", stem + ".DEF"}
}
