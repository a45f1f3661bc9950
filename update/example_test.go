package update_test

import (
	"context"
	"fmt"

	"github.com/coalesce-spn/coalesce/mdd"
	"github.com/coalesce-spn/coalesce/models"
	"github.com/coalesce-spn/coalesce/saturation"
	"github.com/coalesce-spn/coalesce/update"
)

// The rules of a ring of three servers, and those that the last steps of a sample take.
func Example() {
	net, err := models.New("loop:3,4", models.DefaultRateSeed)
	if err != nil {
		panic(err)
	}
	ctx := context.Background()
	analysis, err := saturation.Analyse(ctx, net, saturation.Options{})
	if err != nil {
		panic(err)
	}
	rules, err := update.New(ctx, analysis, mdd.Config{})
	if err != nil {
		panic(err)
	}
	for _, rule := range rules.Rules() {
		fmt.Printf("%s with the chance %.3f\n", net.Transitions[rule.Transition].Name, rule.Width/rules.Lambda())
	}
	stream := update.NewStream(1, 0)
	fmt.Println(rules.Choose(stream, 2), rules.Choose(stream, 1), rules.Choose(stream, 0))
	// Output:
	// T0 with the chance 0.118
	// T1 with the chance 0.461
	// T2 with the chance 0.421
	// 0 1 1
}
