// Package order chooses the variable order: which place goes at which level of
// the diagrams. The order changes their size by orders of magnitude, and never
// changes a coupled sample.
//
// Several heuristics each propose an order, and sifting polishes them. Then they
// race: each saturates a copy of the net with few tokens, and the one whose
// diagram promises the cheapest steps wins. Last, that diagram itself is sifted.
// If none finishes early, orders that keep the net's parts together join a knockout.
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
	// Probe fails with mdd.ErrWork if the allowance is too small. A thrifty probe saves what work it
	// can, and any other counts its work as the first release did.
	Probe(ctx context.Context, system *event.System, bounds []int, allowance int64, thrifty bool) (Trial, error)
	PlainlyUnbounded(ctx context.Context, system *event.System, bounds []int) (bool, error)

	// Doomed reports whether the net gets a verdict that needs no reachable markings, if to find
	// them would take that much work.
	Doomed(ctx context.Context, work int64) (bool, error)
}

// Trial is the outcome of one saturation.
type Trial struct {
	Set      flat.Layers
	Complete bool // Set has just the reachable markings, and no cap or formula cut them short
	Work     int64
	Found    float64 // with mdd.ErrWork, about how many markings were found until then
}

// Choice is an order, with what the trials have found under it.
type Choice struct {
	Places    []int       // top level first
	Reachable flat.Layers // nil unless a trial has found the net's own markings

	// Sift, if not nil, uses up Reachable to give an order in which steps are cheaper, with the same
	// markings. Saturation may be far dearer in that order, so it is for when none is left to do.
	Sift func() ([]int, flat.Layers)
}

// Choose orders the places of a valid net. The flows are its P-semiflows. It fails only when ctx
// ends or a trial runs out of memory.
func Choose(ctx context.Context, net *petri.Net, flows []structure.Vector, trials Trials) (Choice, error) {
	small, placeOf := withFewTokens(net), byFirstUse(net)
	vertexOf := positions(placeOf)
	r := race{
		ctx: ctx, net: small, placeOf: placeOf, transitions: newHypergraph(len(placeOf), transitionGroups(net, vertexOf)),
		trials: trials, bounds: structure.PlaceBounds(small, flows),
	}
	if thin, found := r.thin(net); found {
		return Choice{Places: r.places(thin.order), Reachable: thin.reachable}, nil
	}
	orders := propose(ctx, r.transitions, semiflowGroups(flows, vertexOf))
	if ctx.Err() != nil {
		return Choice{}, context.Cause(ctx)
	}
	var best result
	if timed := allTimed(small); timed != nil {
		r.net, r.standIn = timed, true
		best, _ = r.run(orders, vertexOf)
	}
	r.net, r.standIn, r.whole = small, false, slices.Equal(small.Places, net.Places)
	var unfinished []entrant
	if best.order == nil {
		best, unfinished = r.run(orders, vertexOf)
	}
	if unfinished != nil {
		field := byParts(ctx, net, flows)
		for _, order := range field {
			for level, p := range order {
				order[level] = vertexOf[p]
			}
		}
		rank(unfinished)
		for _, e := range unfinished[:min(2, len(unfinished))] {
			field = append(field, e.order, reversed(e.order))
		}
		best = r.knockout(field)
	}
	if best.order == nil {
		best.order = orders[0]
	}
	if err := r.stopped(); err != nil {
		return Choice{}, err
	}
	choice := Choice{Places: r.places(best.order), Reachable: best.reachable}
	if best.sift != nil {
		choice.Sift = func() ([]int, flat.Layers) {
			m := best.sift()
			return r.places(m.order), m.set
		}
	}
	return choice, nil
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

func immediate(t petri.Transition) bool { return t.Immediate }

// allTimed returns the net with its immediate transitions made timed, or nil if it has none.
// That has more markings, but ties the same places together, and is often tens of times
// quicker to try.
func allTimed(net *petri.Net) *petri.Net {
	if !slices.ContainsFunc(net.Transitions, immediate) {
		return nil
	}
	timed := &petri.Net{Places: net.Places, Transitions: slices.Clone(net.Transitions)}
	for i := range timed.Transitions {
		timed.Transitions[i].Immediate, timed.Transitions[i].Priority = false, 0
	}
	return timed
}
