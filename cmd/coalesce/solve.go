package main

import (
	"context"
	"fmt"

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
	var method string
	command := &cobra.Command{
		Use:   "solve MODEL",
		Short: "Give mean tokens, throughputs and measures exactly",
		Example: `  coalesce solve loop:100,100
  coalesce solve repair.spn --distribution Broken --set Crews=1..4`,
		Args: oneModel,
		RunE: func(command *cobra.Command, args []string) error {
			return f.answer(command.Context(), args[0], c, func(ctx context.Context, net *petri.Net, _ console) (*output.Answer, error) {
				s, err := limit.Await(ctx, func() (*coalesce.Solution, error) { // a sweep has earlier points to write
					return coalesce.Solve(ctx, net, coalesce.SolveOptions{Method: method, Distributions: f.distributions}, f.budget.options)
				})
				if err != nil {
					return nil, err
				}
				return solved(args[0], s), nil
			})
		},
	}
	flags := command.Flags()
	flags.StringVar(&method, "method", "auto", "the method's `NAME`: auto, product, numerical, direct or iterative")
	flags.StringVar(&method, "engine", "auto", "the same as --method `NAME`")
	flags.IntVar(&f.budget.options.Workers, "workers", 0, "has no effect: solving takes one core")
	flags.Lookup("workers").Hidden = true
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
