package order

// A long chain or ring of small parts has a thin diagram under the plainest heuristics. To race and
// sift would then cost ten times the saturation, and gain a few percent.

import (
	"slices"

	"github.com/coalesce-spn/coalesce/internal/structure"
	"github.com/coalesce-spn/coalesce/petri"
)

// thin tries the shortest of three plain orders, and takes it if its diagram has few edges a level.
// A net that may have a product form is left to the race, since its samples follow the order.
func (r *race) thin(net *petri.Net) (result, bool) {
	const leastPlaces, workPerNode, edgesPerLevel = 128, 80, 10
	if len(net.Places) < leastPlaces || slices.ContainsFunc(net.Transitions, immediate) || !slices.Equal(r.net.Places, net.Places) || structure.WeaklyReversible(net) {
		return result{}, false
	}
	h := r.transitions
	plain := [][]int{h.sloan(classic), h.sloan(greedy), identity(len(net.Places))}
	order := slices.MinFunc(plain, func(a, b []int) int { return h.span(a) - h.span(b) })
	trial, err := r.probe(order, workPerNode*r.size())
	if _, edges := trial.Set.Size(); err != nil || !trial.Complete || edges > edgesPerLevel*len(order) {
		return result{}, false
	}
	return result{order: order, reachable: trial.Set}, true
}
