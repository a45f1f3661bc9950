package order

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/structure"
	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/internal/testnet"
	"github.com/coalesce-spn/coalesce/mdd"
	"github.com/coalesce-spn/coalesce/petri"
	"github.com/coalesce-spn/coalesce/saturation"
)

func choose(t *testing.T, net *petri.Net) []int {
	t.Helper()
	order, err := Choose(t.Context(), net, structure.PSemiflows(t.Context(), net), mdd.Config{})
	testnet.Must(t, err)
	if !slices.Equal(slices.Sorted(slices.Values(order)), identity(len(net.Places))) {
		t.Fatalf("%s: %v is not an order of the places", net.Name, order)
	}
	return order
}

func measureNet(t *testing.T, net *petri.Net, order []int) *measured {
	t.Helper()
	set, _, err := saturation.Probe(t.Context(), event.New(net, order), saturation.Options{}, -1)
	testnet.Must(t, err)
	return newHypergraph(len(order), transitionGroups(net, identity(len(order)))).measure(order, set)
}

// The built-in nets declare their places in a good order.
func TestAShuffledNetCostsAtMostTwiceTheWellOrderedOne(t *testing.T) {
	for _, spec := range []string{"phil:60", "rphil:30", "slot:8", "contention:20,10", "loop:30,10", "bimodal:20"} {
		net := testnet.BuiltIn(t, spec)
		good := measureNet(t, net, identity(len(net.Places))).cost()
		for seed := range uint64(3) {
			shuffled, _ := testnet.Shuffled(net, seed)
			rand.New(rand.NewPCG(seed, 5)).Shuffle(len(net.Transitions), func(i, j int) {
				shuffled.Transitions[i], shuffled.Transitions[j] = shuffled.Transitions[j], shuffled.Transitions[i]
			})
			if cost := measureNet(t, shuffled, choose(t, shuffled)).cost(); cost > 2*good {
				t.Errorf("%s, shuffle %d: steps sweep %d edges, and %d in the declared order", spec, seed, cost, good)
			}
		}
	}
}

func TestTheListingOfPlacesDoesNotChangeTheOrder(t *testing.T) {
	for _, spec := range []string{"rphil:12", "slot:4", "loop:10,50"} {
		net := testnet.BuiltIn(t, spec)
		shuffled, moved := testnet.Shuffled(net, 1)
		if !slices.EqualFunc(choose(t, net), choose(t, shuffled), func(p, q int) bool { return moved[p] == q }) {
			t.Errorf("%s: the orders differ", spec)
		}
	}
}

func TestSiftingKeepsItsBooks(t *testing.T) {
	for seed := range uint64(200) {
		net := testnet.Random(seed)
		choose(t, net)
		start := rand.New(rand.NewPCG(seed, 6)).Perm(len(net.Places))
		m := measureNet(t, net, start)
		before := m.cost()
		m.polish(t.Context())
		fresh, f := measureNet(t, net, m.order), mdd.New(len(start), mdd.Config{})
		if m.cost() > before || m.cost() != fresh.cost() || f.Import(m.set) != f.Import(fresh.set) {
			t.Fatalf("seed %d: the cost went from %d to %d; saturating again gives %d", seed, before, m.cost(), fresh.cost())
		}
		if m.span(m.siftSpan(t.Context(), start)) > m.span(start) {
			t.Fatalf("seed %d: the span rose", seed)
		}
	}
}
