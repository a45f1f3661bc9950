package order

// Sifting (Rudell, 1993) polishes an order: each vertex in turn moves to the
// nearby position at which a cost is least. A move is a chain of swaps of
// neighbours, so the cost need only be known up to the change of one swap.

import (
	"context"
	"slices"
)

// arrangement is an order together with the extent of each edge.
type arrangement struct {
	*hypergraph
	order, position []int
	first, last     []int // positions, by edge
	shared          []int // by edge, scratch for swap
	swaps           int
}

func (h *hypergraph) arrange(order []int) *arrangement {
	a := &arrangement{
		hypergraph: h, order: slices.Clone(order), position: positions(order),
		first: make([]int, len(h.edges)), last: make([]int, len(h.edges)), shared: make([]int, len(h.edges)),
	}
	for e, edge := range h.edges {
		a.first[e], a.last[e] = extent(edge, a.position)
	}
	return a
}

// swap exchanges the vertices at positions i and i+1, and returns the change in
// the number of edges that pass between the two, which is the change in span.
func (a *arrangement) swap(i int) (change int) {
	u, v := a.order[i], a.order[i+1]
	a.order[i], a.order[i+1], a.position[u], a.position[v] = v, u, i+1, i
	// An edge that has both keeps its extent.
	a.swaps++
	for _, e := range a.incident[u] {
		a.shared[e] = a.swaps
	}
	for _, e := range a.incident[v] {
		if a.shared[e] == a.swaps {
			a.shared[e] = 0
		} else {
			change += a.shift(e, i+1, i)
		}
	}
	for _, e := range a.incident[u] {
		if a.shared[e] != 0 {
			change += a.shift(e, i, i+1)
		}
	}
	return change
}

// shift moves one vertex of an edge to a neighbouring position that no other has.
func (a *arrangement) shift(e, from, to int) (change int) {
	switch from {
	case a.first[e]:
		a.first[e] = to
		return from - to
	case a.last[e]:
		a.last[e] = to
		return to - from
	}
	return 0
}

// sifting says how to sift.
type sifting struct {
	swap    func(i int) (change int) // calls the arrangement's swap
	reach   int                      // positions each way
	slack   func(v int) int          // how far above its least the cost may go on v's way
	spent   func() bool
	tooDear func(i int) bool // if not nil, whether to shun a swap; undoing one costs the same
}

// sift goes over the vertices until that gains nothing, or the work is spent.
func (a *arrangement) sift(s sifting) {
	const rounds = 8
	for range rounds {
		gain := 0
		for _, v := range slices.Clone(a.order) {
			if s.spent() {
				return
			}
			gain += a.place(v, s)
		}
		if gain == 0 {
			return
		}
	}
}

// place moves a vertex to its best position within reach, and returns the gain.
func (a *arrangement) place(v int, s sifting) int {
	home, slack := a.position[v], s.slack(v)
	best, least, cost := home, 0, 0
	// towards returns the swap that takes v one position towards a goal.
	towards := func(goal int) int {
		if goal < a.position[v] {
			return a.position[v] - 1
		}
		return a.position[v]
	}
	for _, goal := range []int{max(home-s.reach, 0), min(home+s.reach, len(a.order)-1)} {
		for a.position[v] != home {
			cost += s.swap(towards(home))
		}
		for a.position[v] != goal && cost-least <= slack && (s.tooDear == nil || !s.tooDear(towards(goal))) {
			if cost += s.swap(towards(goal)); cost < least {
				best, least = a.position[v], cost
			}
		}
	}
	for a.position[v] != best {
		s.swap(towards(best))
	}
	return -least
}

// siftSpan returns an order with a smaller span.
func (h *hypergraph) siftSpan(ctx context.Context, order []int) []int {
	const reach, slackPerEdge, workPerPin = 64, 4, 400
	a, work := h.arrange(order), 1<<20
	for _, edge := range h.edges {
		work += workPerPin * len(edge)
	}
	a.sift(sifting{
		swap: func(i int) int {
			work -= len(h.incident[a.order[i]]) + len(h.incident[a.order[i+1]])
			return a.swap(i)
		},
		reach: reach,
		slack: func(v int) int { return slackPerEdge * len(h.incident[v]) },
		spent: func() bool { return work < 0 || ctx.Err() != nil },
	})
	return a.order
}
