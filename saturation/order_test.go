package saturation

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/structure"
	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/internal/testnet"
	"github.com/coalesce-spn/coalesce/petri"
	"github.com/coalesce-spn/coalesce/saturation/internal/order"
)

func chosen(t *testing.T, net *petri.Net) []int {
	t.Helper()
	flows := structure.PSemiflows(t.Context(), net)
	choice, err := order.Choose(t.Context(), net, flows, newTrials(net, settings{Bounds: structure.PlaceBounds(net, flows), Lookout: &lookout{}}))
	testnet.Must(t, err)
	places := choice.Places
	if !slices.Equal(slices.Sorted(slices.Values(places)), testnet.Declared(net)) {
		t.Fatalf("%s: %v is not an order of the places", net.Name, places)
	}
	return places
}

// swept counts, for each transition, the edges in the levels that it spans.
func swept(t *testing.T, net *petri.Net, places []int) (edges int) {
	system := event.New(net, places)
	trial, err := new(trials).Probe(t.Context(), system, nil, -1, false)
	testnet.Must(t, err)
	for _, e := range system.Events {
		_, spanned := trial.Set[e.Terms[0].Level : e.Terms[len(e.Terms)-1].Level+1].Size()
		edges += spanned
	}
	return edges
}

// The built-in nets declare their places in a good order.
func TestAShuffledNetCostsAtMostTwiceTheWellOrderedOne(t *testing.T) {
	for _, spec := range []string{"phil:60", "rphil:30", "slot:8", "contention:20,10", "loop:30,10", "bimodal:20"} {
		net := testnet.BuiltIn(t, spec)
		good := swept(t, net, nil)
		for seed := range uint64(3) {
			shuffled, _ := testnet.Shuffled(net, seed)
			rand.New(rand.NewPCG(seed, 5)).Shuffle(len(net.Transitions), func(i, j int) {
				shuffled.Transitions[i], shuffled.Transitions[j] = shuffled.Transitions[j], shuffled.Transitions[i]
			})
			if cost := swept(t, shuffled, chosen(t, shuffled)); cost > 2*good {
				t.Errorf("%s, shuffle %d: steps sweep %d edges, and %d in the declared order", spec, seed, cost, good)
			}
		}
	}
}

func TestTheListingOfPlacesDoesNotChangeTheOrder(t *testing.T) {
	for _, spec := range []string{"rphil:12", "slot:4", "loop:10,50"} {
		net := testnet.BuiltIn(t, spec)
		shuffled, moved := testnet.Shuffled(net, 1)
		if !slices.EqualFunc(chosen(t, net), chosen(t, shuffled), func(p, q int) bool { return moved[p] == q }) {
			t.Errorf("%s: the orders differ", spec)
		}
	}
}
