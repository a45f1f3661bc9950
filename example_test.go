package coalesce_test

import (
	"context"
	"fmt"
	"log"
	"strings"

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

const repairShop = `
place Working = 3, Broken
transition fail:   Working -> Broken  rate 1  servers inf
transition repair: Broken -> Working  rate 3`

func readRepairShop(measures ...string) *petri.Net {
	net, err := coalesce.Read("shop.spn", strings.NewReader(repairShop), coalesce.LoadOptions{Measures: measures})
	if err != nil {
		log.Fatal(err)
	}
	return net
}

func ExampleSolve() {
	solution, err := coalesce.Solve(context.Background(), readRepairShop("down=Working == 0"), coalesce.SolveOptions{}, coalesce.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: all are down for %.0f/13 of the time\n", solution.Method, 13*solution.Measures[0].Value)
	// Output: product: all are down for 1/13 of the time
}

func ExampleSampler_Estimate() {
	sampler, err := coalesce.NewSampler(context.Background(), readRepairShop(), coalesce.Options{})
	if err != nil {
		log.Fatal(err)
	}
	estimates, err := sampler.Estimate(context.Background(), 1, coalesce.EstimateOptions{Precision: 0.005})
	if err != nil {
		log.Fatal(err)
	}
	repairs := estimates.Throughput[1]
	fmt.Printf("%s fires about %.1f times in unit time\n", repairs.Name, repairs.Value)
	// Output: repair fires about 2.0 times in unit time
}

func ExampleParseFormula() {
	net := readRepairShop()
	guard, err := coalesce.ParseFormula(net, "Broken >= 2")
	if err != nil {
		log.Fatal(err)
	}
	net.Transitions[1].Guard = guard // the crew waits for a second failure
	verdict, err := coalesce.Check(context.Background(), net, coalesce.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(verdict.Explanation())
	// Output: the steady state lies on 3 of the 4 markings; the others are left for good
}

func ExampleModes() {
	net, err := coalesce.Load("bimodal:50", coalesce.LoadOptions{})
	if err != nil {
		log.Fatal(err)
	}
	diagnosis, err := coalesce.Modes(context.Background(), net, 1, coalesce.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(len(diagnosis.Survivors), "modes, joined by", diagnosis.Joining)
	// Output: 2 modes, joined by [crossLR crossRL]
}
