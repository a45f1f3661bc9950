package main

import (
	"context"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/coalesce-spn/coalesce"
	"github.com/coalesce-spn/coalesce/cmd/coalesce/internal/guarantee"
	"github.com/coalesce-spn/coalesce/cmd/coalesce/internal/output"
	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/internal/text"
	"github.com/coalesce-spn/coalesce/petri"
)

func solveCommand(c console) *cobra.Command {
	var f answerFlags
	var method, vector string
	command := &cobra.Command{
		Use:   "solve MODEL",
		Short: "Give mean tokens, throughputs and measures exactly",
		Example: `  coalesce solve loop:100,100
  coalesce solve repair.spn --distribution Broken --set Crews=1..4`,
		Args: oneModel,
		RunE: func(command *cobra.Command, args []string) error {
			if vector != "" && f.model.set.size() > 1 {
				return usagef("--vector writes the markings of one net, and --set makes a sweep; give each value a run of its own")
			}
			if err := checkSideFile("--vector", vector, f.output.path, []string{args[0], f.model.ratesFile}); err != nil {
				return err
			}
			options := coalesce.SolveOptions{Method: method, Distributions: f.distributions, Vector: vector != ""}
			return f.answer(command.Context(), args[0], c, func(ctx context.Context, net *petri.Net, _ console) (*output.Answer, error) {
				s, err := limit.Await(ctx, func() (*coalesce.Solution, error) { // a sweep has earlier points to write
					return coalesce.Solve(ctx, net, options, f.budget.options)
				})
				if err != nil {
					return nil, err
				}
				if vector != "" {
					err = (&outputFlags{path: vector}).write(c, func(w io.Writer, _ output.Format) error { return output.WriteVector(ctx, w, net, s.Vector()) })
				}
				return solved(args[0], s), err
			})
		},
	}
	flags := command.Flags()
	flags.StringVar(&method, "method", "auto", "the method's `NAME`: auto, product, numerical, direct or iterative")
	flags.StringVar(&method, "engine", "auto", "the same as --method `NAME`")
	flags.IntVar(&f.budget.options.Workers, "workers", 0, "use `W` cores; never changes the result (default: all cores)")
	flags.StringVar(&vector, "vector", "", "also write every marking with its probability to `FILE`, as CSV")
	f.register(flags)
	return command
}

func solved(model string, s *coalesce.Solution) *output.Answer {
	a := &output.Answer{Results: s.Results, Guarantee: guarantee.Exact, Heading: text.Name(model) + ": exact, ", Facts: output.With(nil, "method", s.Method)}
	if s.States == nil {
		a.Heading, a.Facts = a.Heading+"an open net, ", output.With[*string](a.Facts, "states", nil)
	} else {
		a.Heading, a.Facts = a.Heading+text.Count(s.States)+" markings, ", output.With(a.Facts, "states", s.States.String())
	}
	if s.Method == "product" {
		a.Heading += fmt.Sprintf("product form, normalising constant e^%.10g", s.LogConstant)
		a.Notes = s.Description[:1]
		a.Facts = output.With(output.With(a.Facts, "log_normalising_constant", s.LogConstant), "description", s.Description)
		return a
	}
	if a.Heading += s.Method + " method, "; s.Iterations > 0 {
		a.Heading += fmt.Sprintf("%d iterations, ", s.Iterations)
	}
	a.Heading += fmt.Sprintf("residual %.2g", s.Residual)
	a.Facts = output.With(output.With(a.Facts, "iterations", s.Iterations), "residual", s.Residual)
	return a
}
