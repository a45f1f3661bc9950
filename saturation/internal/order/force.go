package order

import (
	"cmp"
	"context"
	"slices"
)

// force is FORCE (Aloul, Markov and Sakallah, 2003): each vertex moves to the
// mean of the centres of its edges, until the span stops falling.
func (h *hypergraph) force(ctx context.Context, start []int) []int {
	const rounds, patience = 100, 3
	order := slices.Clone(start)
	best, bestSpan := start, h.span(start)
	centre, pull := make([]float64, len(h.edges)), make([]float64, len(order))
	for round, idle := 0, 0; round < rounds && idle < patience && ctx.Err() == nil; round++ {
		position := positions(order)
		for e, edge := range h.edges {
			sum := 0
			for _, v := range edge {
				sum += position[v]
			}
			centre[e] = float64(sum) / float64(len(edge))
		}
		for v, edges := range h.incident {
			pull[v] = float64(position[v])
			if len(edges) > 0 {
				sum := 0.0
				for _, e := range edges {
					sum += centre[e]
				}
				pull[v] = sum / float64(len(edges))
			}
		}
		slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(pull[a], pull[b]) })
		idle++
		if span := h.span(order); span < bestSpan {
			if span < bestSpan-bestSpan/200 {
				idle = 0
			}
			best, bestSpan = slices.Clone(order), span
		}
	}
	return best
}
