package saturation

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/structure"
	"github.com/coalesce-spn/coalesce/internal/testnet"
	"github.com/coalesce-spn/coalesce/petri"
)

func TestPruningChangesNoVerdict(t *testing.T) {
	for seed := range uint64(300) {
		net, random := testnet.RandomGSPN(seed, seed%2 == 0), rand.New(rand.NewPCG(seed, 12))
		constant, starved := len(net.Places), len(net.Places)+1
		net.Places = append(net.Places, petri.Place{Name: "constant", Tokens: 2}, petri.Place{Name: "starved"})
		for i := range net.Transitions {
			if read := (petri.Arc{Place: constant, Weight: 1 + random.IntN(9)/4}); random.IntN(2) == 0 {
				net.Transitions[i].Inputs = append(slices.Clip(net.Transitions[i].Inputs), read)
				net.Transitions[i].Outputs = append(slices.Clip(net.Transitions[i].Outputs), read)
			}
		}
		never := petri.Transition{Name: "never", Rate: 1, Inputs: testnet.Arcs(starved), Outputs: testnet.Arcs(0, constant)}
		if seed%3 == 0 {
			never.Immediate, never.Priority = true, 1+random.IntN(3)
		}
		net.Transitions = append(net.Transitions, never)
		a, err := Analyse(t.Context(), net, Options{})
		testnet.Must(t, err)
		chain, facts := testnet.Explore(net), a.facts()
		got, want := fmt.Sprint(facts.Status, " ", facts.States), fmt.Sprint(chain.Status(), " ", chain.States())
		if got != want || facts.System.Net != net || structure.Pruned(net) == net {
			t.Errorf("seed %d: got %s, want %s, of the net itself", seed, got, want)
		}
	}
}
