package order

// The cost of an order, read from the diagram that it gives: for each
// transition, the edges in the levels that it spans. That is what a step sweeps.

import (
	"context"

	"github.com/coalesce-spn/coalesce/internal/structure/flat"
)

// levelCost is the cost of visiting a level at all, in edges.
const levelCost = 4

// measured is an arrangement of the transitions' hypergraph with its diagram.
type measured struct {
	*arrangement
	set      flat.Layers
	crossing []int // edges of the hypergraph that pass below each position
	swapper  flat.Swapper
	work     int
}

func (h *hypergraph) measure(order []int, set flat.Layers) *measured {
	m := &measured{arrangement: h.arrange(order), set: set, crossing: make([]int, len(order))}
	for e := range h.edges {
		m.crossing[m.first[e]]++
		m.crossing[m.last[e]]--
	}
	for i := 1; i < len(order); i++ {
		m.crossing[i] += m.crossing[i-1]
	}
	return m
}

func (m *measured) costAt(level int) int {
	spanning := m.crossing[level] + 1 // a sweep often goes on beyond its transition
	for _, e := range m.incident[m.order[level]] {
		if m.last[e] == level {
			spanning++
		}
	}
	return spanning * (len(m.set[level].Edges) + levelCost)
}

func (m *measured) cost() int {
	sum := 0
	for level := range m.set {
		sum += m.costAt(level)
	}
	return sum
}

// polish sifts the diagram itself, with work in proportion to its size.
func (m *measured) polish(ctx context.Context) {
	const reach, workPerEdge, mostWork = 32, 2000, 1 << 23
	_, edges := m.set.Size()
	allowance := min(workPerEdge*edges, mostWork)
	m.sift(sifting{
		swap: func(i int) int {
			before := m.costAt(i) + m.costAt(i+1)
			m.crossing[i] += m.swap(i)
			m.work += m.set.Paths(i) + 4*levelCost
			m.swapper.Swap(m.set, i)
			return m.costAt(i) + m.costAt(i+1) - before
		},
		tooDear: func(i int) bool { return m.set.Paths(i) > allowance/64 },
		reach:   reach,
		slack:   func(v int) int { return 2 * m.costAt(m.position[v]) },
		spent:   func() bool { return m.work > allowance || ctx.Err() != nil },
	})
}
