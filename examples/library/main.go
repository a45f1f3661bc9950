// Library shows a whole program on the library: it estimates the mean tokens of a
// model, and sets them beside the exact ones.
//
//	go run ./examples/library examples/repair.spn
package main

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/coalesce-spn/coalesce"
)

func main() {
	if len(os.Args) != 2 {
		log.Fatal("give one model: a file, or a built-in net such as kanban:3,2")
	}
	if err := compare(context.Background(), os.Args[1]); err != nil {
		log.Fatal(err)
	}
}

func compare(ctx context.Context, model string) error {
	net, err := coalesce.Load(model, coalesce.LoadOptions{Notice: func(message string) { log.Print(message) }})
	if err != nil {
		return err
	}
	sampler, err := coalesce.NewSampler(ctx, net, coalesce.Options{})
	if err != nil {
		return err
	}
	const seed = 1
	estimates, err := sampler.Estimate(ctx, seed, coalesce.EstimateOptions{})
	if err != nil {
		return err
	}
	exact, err := coalesce.Solve(ctx, net, coalesce.SolveOptions{}, coalesce.Options{})
	if err != nil {
		return err
	}
	for i, mean := range estimates.MeanTokens {
		fmt.Printf("%s: exactly %.3f, estimated in [%.3f, %.3f]\n", mean.Name, exact.MeanTokens[i].Value, mean.Low, mean.High)
	}
	return nil
}
