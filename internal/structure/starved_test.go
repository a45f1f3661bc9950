package structure

import (
	"slices"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/testnet"
)

func TestWhatIsStarvedNeverHappens(t *testing.T) {
	found := 0
	for seed := range uint64(500) {
		net := testnet.RandomGSPN(seed, true)
		net.Places[0].Tokens = 0
		chain := testnet.Explore(net)
		places, transitions := Starved(net)
		for i, marking := range chain.Markings {
			for p, tokens := range marking {
				if places[p] && tokens > 0 {
					t.Fatalf("seed %d: place %d has tokens", seed, p)
				}
			}
			for _, move := range chain.Moves[i] {
				if transitions[move.Transition] {
					t.Fatalf("seed %d: transition %d fires", seed, move.Transition)
				}
			}
		}
		if slices.Contains(places, true) && slices.Contains(transitions, false) {
			found++
		}
	}
	if found == 0 {
		t.Error("no net was starved in part")
	}
}
