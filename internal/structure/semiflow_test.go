package structure_test

import (
	"slices"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/structure"
	"github.com/coalesce-spn/coalesce/internal/testnet"
)

func TestSemiflowsAndBoundsHoldInEveryMarking(t *testing.T) {
	for seed := range uint64(300) {
		net := testnet.Random(seed)
		flows := structure.PSemiflows(t.Context(), net)
		bounds := structure.PlaceBounds(net, flows)
		for _, marking := range testnet.Explore(net).Markings {
			for _, flow := range flows {
				var drift int64
				for _, x := range flow {
					drift += x.Value * int64(marking[x.Index]-net.Places[x.Index].Tokens)
				}
				if drift != 0 {
					t.Fatalf("seed %d: %v is not constant", seed, flow)
				}
			}
			// The generator conserves the tokens of every place but its buffer.
			for p, tokens := range marking {
				if net.Places[p].Name != "buffer" && tokens > bounds[p] {
					t.Fatalf("seed %d: place %d has %d tokens and bound %d", seed, p, tokens, bounds[p])
				}
			}
		}
	}
}

func TestOnlyMinimalSemiflowsAreListed(t *testing.T) {
	// One for each philosopher, and one for each fork.
	flows := structure.PSemiflows(t.Context(), testnet.BuiltIn(t, "phil:300"))
	if len(flows) != 600 || slices.ContainsFunc(flows, func(f structure.Vector) bool { return len(f) != 3 }) {
		t.Errorf("%d semiflows, want 600 of three places each", len(flows))
	}
}

func TestExponentiallyManySemiflowsDoNotHang(t *testing.T) {
	net := testnet.Parse(t, `
		for i in 0..59 {
			place A[i], B[i]
			transition t[i]: A[i] + B[i] -> A[(i+1) % 60] + B[(i+1) % 60] rate 1
		}`)
	for _, flow := range structure.PSemiflows(t.Context(), net) {
		if len(flow) != 60 {
			t.Fatalf("a semiflow has %d places, want one of each pair", len(flow))
		}
	}
}
