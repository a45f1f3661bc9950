package coalesce_test

import (
	"context"
	"fmt"
	"log"

	"github.com/coalesce-spn/coalesce"
	"github.com/coalesce-spn/coalesce/petri"
)

// Four jobs go round three stations.
func Example() {
	at := func(place int) []petri.Arc { return []petri.Arc{{Place: place, Weight: 1}} }
	net := &petri.Net{
		Places: []petri.Place{{Name: "cpu", Tokens: 4}, {Name: "disk"}, {Name: "link"}},
		Transitions: []petri.Transition{
			{Name: "compute", Inputs: at(0), Outputs: at(1), Rate: 2.209},
			{Name: "read", Inputs: at(1), Outputs: at(2), Rate: 8.627},
			{Name: "send", Inputs: at(2), Outputs: at(0), Rate: 7.874},
		},
	}
	ctx := context.Background()
	sampler, err := coalesce.NewSampler(ctx, net, coalesce.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for marking, err := range sampler.Samples(ctx, 1, 5) {
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(marking)
	}
	// Output:
	// [3 0 1]
	// [4 0 0]
	// [4 0 0]
	// [4 0 0]
	// [2 0 2]
}

func ExampleCheck() {
	net, err := coalesce.Load("phil:20", coalesce.LoadOptions{})
	if err != nil {
		log.Fatal(err)
	}
	verdict, err := coalesce.Check(context.Background(), net, coalesce.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(verdict.States, verdict.Status)
	// Output: 536754176 ergodic
}
