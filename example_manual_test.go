package coalesce_test

// The code that docs/library.md quotes.

import (
	"context"
	"errors"
	"fmt"
	"log"
	"strings"

	"github.com/coalesce-spn/coalesce"
)

// An estimate beside the exact answer.
func Example_averages() {
	ctx := context.Background()
	net, err := coalesce.Load("examples/repair.spn", coalesce.LoadOptions{
		Set:      map[string]float64{"Crews": 1},
		Measures: []string{"down=Broken > 0"},
	})
	if err != nil {
		log.Fatal(err)
	}
	sampler, err := coalesce.NewSampler(ctx, net, coalesce.Options{})
	if err != nil {
		log.Fatal(err)
	}
	estimates, err := sampler.Estimate(ctx, 1, coalesce.EstimateOptions{Precision: 0.01})
	if err != nil {
		log.Fatal(err)
	}
	exact, err := coalesce.Solve(ctx, net, coalesce.SolveOptions{}, coalesce.Options{})
	if err != nil {
		log.Fatal(err)
	}
	down := estimates.Measures[0]
	fmt.Printf("%.3f, estimated in [%.3f, %.3f]\n", exact.Measures[0].Value, down.Low, down.High)
	// Output: 0.531, estimated in [0.528, 0.533]
}

// A refusal has its evidence.
func Example_refusal() {
	ctx := context.Background()
	model := strings.NewReader("place Fuel = 2\ntransition burn: Fuel -> 0 rate 1")
	net, err := coalesce.Read("stove", model, coalesce.LoadOptions{})
	if err != nil {
		log.Fatal(err)
	}
	_, err = coalesce.NewSampler(ctx, net, coalesce.Options{})
	if refusal, ok := errors.AsType[*coalesce.SteadyStateError](err); ok {
		fmt.Println(refusal.Verdict.Status, refusal.Verdict.Witness)
	}
	// Output: deadlock [burn burn]
}
