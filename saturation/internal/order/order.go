// Package order chooses the variable order: which place goes at which level of
// the diagrams. The order changes their size by orders of magnitude, and never
// changes a coupled sample.
//
// Several heuristics each propose an order, and sifting polishes them. Then they
// race: each saturates a copy of the net with few tokens, and the one whose
// diagram promises the cheapest steps wins. Last, that diagram itself is sifted.
package order

import (
	"context"
	"slices"
	"strings"

	"github.com/coalesce-spn/coalesce/internal/structure"
	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/internal/structure/flat"
	"github.com/coalesce-spn/coalesce/petri"
)

// Trials saturates a net under an order. The bounds are by place.
type Trials interface {
	// Probe returns the diagram and the work that it took, or mdd.ErrWork.
	Probe(ctx context.Context, system *event.System, bounds []int, allowance int64) (set flat.Layers, work int64, err error)
	PlainlyUnbounded(ctx context.Context, system *event.System, bounds []int) (bool, error)
}

// Choose returns the places of a valid net, top level first. The flows are its
// P-semiflows. It fails only when ctx ends or a trial runs out of memory.
func Choose(ctx context.Context, net *petri.Net, flows []structure.Vector, trials Trials) ([]int, error) {
	small, placeOf := withFewTokens(net), byFirstUse(net)
	vertexOf := positions(placeOf)
	r := race{
		ctx: ctx, net: small, placeOf: placeOf, transitions: newHypergraph(len(placeOf), transitionGroups(net, vertexOf)),
		trials: trials, bounds: structure.PlaceBounds(small, flows),
	}
	orders := propose(ctx, r.transitions, semiflowGroups(flows, vertexOf))
	if ctx.Err() != nil {
		return nil, context.Cause(ctx)
	}
	var best []int
	if timed := allTimed(small); timed != nil {
		r.net = timed
		best = r.run(orders, vertexOf, firstAllowance)
	}
	if r.net = small; best == nil {
		best = r.run(orders, vertexOf, lastAllowance)
	}
	if best == nil {
		best = orders[0]
	}
	if err := r.stopped(); err != nil {
		return nil, err
	}
	return r.places(best), nil
}

// byFirstUse lists the places as the transitions come to them, and by name
// within one transition. The heuristics number their vertices so, and therefore
// give the same result however a file lists its places.
func byFirstUse(net *petri.Net) []int {
	places := identity(len(net.Places))
	use := slices.Repeat([]int{len(net.Transitions)}, len(places))
	for t, group := range transitionGroups(net, places) {
		for _, p := range group {
			use[p] = min(use[p], t)
		}
	}
	slices.SortFunc(places, func(a, b int) int {
		if use[a] != use[b] {
			return use[a] - use[b]
		}
		return strings.Compare(net.Places[a].Name, net.Places[b].Name)
	})
	return places
}

// propose returns distinct orders, by rising span.
func propose(ctx context.Context, transitions *hypergraph, supports [][]int) [][]int {
	places := len(transitions.incident)
	full := newHypergraph(places, slices.Concat(transitions.edges, supports))
	classic, greedy := sloanWeights{distance: 1, front: 2}, sloanWeights{front: 1}
	bySloan, byGreed := transitions.sloan(classic), transitions.sloan(greedy)

	type proposal struct {
		order []int
		span  int
	}
	var proposals []proposal
	for _, heuristic := range []func() []int{
		func() []int { return identity(places) },
		func() []int { return bySloan },
		func() []int { return byGreed },
		func() []int { return full.force(ctx, bySloan) },
		func() []int { return transitions.bySemiflows(supports, classic, bySloan) },
		func() []int { return transitions.bySemiflows(supports, greedy, byGreed) },
	} {
		order := full.siftSpan(ctx, heuristic())
		if !slices.ContainsFunc(proposals, func(p proposal) bool { return slices.Equal(p.order, order) }) {
			proposals = append(proposals, proposal{order, full.span(order)})
		}
		if ctx.Err() != nil {
			break
		}
	}
	slices.SortStableFunc(proposals, func(a, b proposal) int { return a.span - b.span })
	var orders [][]int
	for _, p := range proposals {
		if p.span <= 2*proposals[0].span {
			orders = append(orders, p.order)
		}
	}
	return orders
}

// withFewTokens returns the net with its large initial markings cut down, so
// that trials are quick. Arcs keep enough tokens to fire.
func withFewTokens(net *petri.Net) *petri.Net {
	few := 8
	for i := range net.Transitions {
		for _, a := range net.Transitions[i].Inputs {
			few = max(few, 2*a.Weight)
		}
	}
	small := &petri.Net{Places: slices.Clone(net.Places), Transitions: net.Transitions}
	for i := range small.Places {
		small.Places[i].Tokens = min(small.Places[i].Tokens, few)
	}
	return small
}

// allTimed returns the net with its immediate transitions made timed, or nil if it has none.
// That has more markings, but ties the same places together, and is often tens of times
// quicker to try.
func allTimed(net *petri.Net) *petri.Net {
	if !slices.ContainsFunc(net.Transitions, func(t petri.Transition) bool { return t.Immediate }) {
		return nil
	}
	timed := &petri.Net{Places: net.Places, Transitions: slices.Clone(net.Transitions)}
	for i := range timed.Transitions {
		timed.Transitions[i].Immediate, timed.Transitions[i].Priority = false, 0
	}
	return timed
}
