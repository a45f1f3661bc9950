package petri_test

import (
	"fmt"

	"github.com/coalesce-spn/coalesce/petri"
)

func Example() {
	const queue, done = 0, 1
	net := &petri.Net{
		Places: []petri.Place{{Name: "Queue", Tokens: 5}, {Name: "Done"}},
		Transitions: []petri.Transition{{
			Name:    "serve",
			Inputs:  []petri.Arc{{Place: queue, Weight: 1}},
			Outputs: []petri.Arc{{Place: done, Weight: 1}},
			Guard:   petri.Less.Of(petri.TokensOf(done), petri.NumberOf(1)),
			Rate:    1.5,
			Servers: 2,
		}},
	}
	serve, marking := &net.Transitions[0], net.InitialMarking()
	fmt.Println(net.Validate(), marking, serve.RateIn(marking))
	serve.Fire(marking)
	fmt.Println(marking, serve.RateIn(marking))
	// Output:
	// <nil> [5 0] 3
	// [4 1] 0
}
