package order

import "slices"

// bySemiflows keeps the places of each small semiflow together, since their
// tokens depend on one another. Each place joins the first of the supports that
// has it. Sloan's method orders those clusters, and the guide the places within.
func (h *hypergraph) bySemiflows(supports [][]int, weights sloanWeights, guide []int) []int {
	const alone = -1
	cluster := slices.Repeat([]int{alone}, len(h.incident))
	clusters := 0
	for _, support := range supports {
		used := false
		for _, v := range support {
			if cluster[v] == alone {
				cluster[v], used = clusters, true
			}
		}
		if used {
			clusters++
		}
	}
	for v := range cluster {
		if cluster[v] == alone {
			cluster[v] = clusters
			clusters++
		}
	}
	groups := make([][]int, len(h.edges))
	for e, edge := range h.edges {
		groups[e] = make([]int, len(edge))
		for i, v := range edge {
			groups[e][i] = cluster[v]
		}
	}
	rank := positions(newHypergraph(clusters, groups).sloan(weights))
	order := slices.Clone(guide)
	slices.SortStableFunc(order, func(a, b int) int { return rank[cluster[a]] - rank[cluster[b]] })
	return order
}
