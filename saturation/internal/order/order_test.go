package order

import (
	"math/rand/v2"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/structure/flat"
	"github.com/coalesce-spn/coalesce/internal/testnet"
	"github.com/coalesce-spn/coalesce/mdd"
	"github.com/coalesce-spn/coalesce/petri"
)

// measureNet builds the diagram from a list of the markings.
func measureNet(net *petri.Net, markings [][]int, order []int) *measured {
	f, set := mdd.New(len(order), mdd.Config{}), mdd.Empty
	for _, marking := range markings {
		byLevel := make([]int32, len(order))
		for level, place := range order {
			byLevel[level] = int32(marking[place])
		}
		set = f.Unite(set, f.Singleton(byLevel))
	}
	return newHypergraph(len(order), transitionGroups(net, identity(len(order)))).measure(order, flat.Of(f, set))
}

func TestSiftingKeepsItsBooks(t *testing.T) {
	for seed := range uint64(200) {
		net := testnet.Random(seed)
		markings := testnet.Explore(net).Markings
		start := rand.New(rand.NewPCG(seed, 6)).Perm(len(net.Places))
		m := measureNet(net, markings, start)
		before := m.cost()
		m.polish(t.Context())
		fresh, f := measureNet(net, markings, m.order), mdd.New(len(start), mdd.Config{})
		if m.cost() > before || m.cost() != fresh.cost() || flat.Import(f, m.set) != flat.Import(f, fresh.set) {
			t.Fatalf("seed %d: the cost went from %d to %d; building it again gives %d", seed, before, m.cost(), fresh.cost())
		}
		if m.span(m.siftSpan(t.Context(), start)) > m.span(start) {
			t.Fatalf("seed %d: the span rose", seed)
		}
	}
}
