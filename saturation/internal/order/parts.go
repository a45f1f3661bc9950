package order

// Orders that keep each part of a net together. The heuristics of order.go shorten the
// transitions, and so pull a process apart where many transitions join it to others. But the places
// of a process exclude one another, and a diagram must remember that for as long as they last.

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"unicode"

	"github.com/coalesce-spn/coalesce/internal/structure"
	"github.com/coalesce-spn/coalesce/petri"
)

// byParts returns orders of the places, each both ways up, for several ways to divide the net.
func byParts(ctx context.Context, net *petri.Net, flows []structure.Vector) (orders [][]int) {
	// The places that never change tie nothing together, however many transitions read them.
	changes := structure.Changing(net)
	groups := transitionGroups(net, identity(len(net.Places)))
	for i := range groups {
		groups[i] = slices.DeleteFunc(groups[i], func(p int) bool { return !changes[p] })
	}
	var changing, constants []int
	for p := range changes {
		if changes[p] {
			changing = append(changing, p)
		} else {
			constants = append(constants, p)
		}
	}
	lay := func(partOf, parts []int) {
		rank, order := positions(parts), slices.Clone(changing)
		slices.SortStableFunc(order, func(a, b int) int { return rank[partOf[a]] - rank[partOf[b]] })
		orders = append(orders, slices.Concat(order, constants), slices.Concat(reversed(order), constants))
	}
	for _, division := range []struct {
		partOf           []int
		listed, arranged bool
	}{
		{byUnit(net), true, true},
		{byColour(net, func(colours []string) string { return colours[0] }), true, false},
		{byColour(net, func(colours []string) string { return colours[len(colours)-1] }), true, false},
		{byProcess(net, flows, true), false, true},
		{byProcess(net, flows, false), false, true},
	} {
		parts := slices.Max(division.partOf) + 1
		if parts == 1 || ctx.Err() != nil {
			continue
		}
		if division.listed {
			lay(division.partOf, identity(parts))
		}
		if division.arranged {
			lay(division.partOf, arrangeParts(ctx, quotient(groups, division.partOf, parts)))
		}
	}
	return orders
}

// byUnit divides the places as the model does.
func byUnit(net *petri.Net) []int {
	units := make([]int, len(net.Places))
	for p, place := range net.Places {
		units[p] = max(place.Unit, 0)
	}
	return numbered(units, cmp.Compare)
}

// byColour divides the places by one of their colours. Those with none make a part of their own.
func byColour(net *petri.Net, choose func(colours []string) string) []int {
	chosen := make([]string, len(net.Places))
	for p, place := range net.Places {
		if colours := coloursOf(place); len(colours) > 0 {
			chosen[p] = choose(colours)
		}
	}
	return numbered(chosen, func(a, b string) int { return cmp.Or(len(a)-len(b), strings.Compare(a, b)) })
}

// coloursOf reads a place's colours from its name. A net that another program has unfolded keeps
// them only as numbers, as in Wait_2_3.
func coloursOf(place petri.Place) []string {
	words := func(name string) []string {
		return strings.FieldsFunc(name, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	}
	if colours, found := strings.CutPrefix(place.Name, place.Folded); found && place.Folded != "" {
		return words(colours)
	}
	return slices.DeleteFunc(words(place.Name), func(word string) bool { return strings.ContainsFunc(word, unicode.IsLetter) })
}

// byProcess gives each place to a semiflow with as few tokens as may be. The places of one with a
// single token exclude one another. Among those, the long ones are whole processes, but may also
// cut across many, so either the longest or the shortest take their places first.
func byProcess(net *petri.Net, flows []structure.Vector, longest bool) []int {
	type process struct {
		places structure.Vector
		tokens float64
	}
	processes := make([]process, len(flows))
	for i, flow := range flows {
		processes[i].places = flow
		for _, x := range flow {
			processes[i].tokens += float64(x.Value) * float64(net.Places[x.Index].Tokens)
		}
	}
	if longest {
		slices.Reverse(processes)
	}
	slices.SortStableFunc(processes, func(a, b process) int { return cmp.Compare(a.tokens, b.tokens) })
	leader, taken := identity(len(net.Places)), make([]bool, len(net.Places))
	for _, process := range processes {
		free := slices.DeleteFunc(slices.Clone(process.places), func(x structure.Entry) bool { return taken[x.Index] })
		for _, x := range free {
			leader[x.Index], taken[x.Index] = free[0].Index, true
		}
	}
	return numbered(leader, cmp.Compare)
}

// numbered replaces each key by its rank among the distinct ones.
func numbered[Key comparable](keys []Key, compare func(a, b Key) int) []int {
	distinct, ranks := slices.Compact(slices.SortedFunc(slices.Values(keys), compare)), make([]int, len(keys))
	for i, key := range keys {
		ranks[i], _ = slices.BinarySearchFunc(distinct, key, compare)
	}
	return ranks
}

// quotient has the parts as vertices, and one edge for each set of them that some group joins.
func quotient(groups [][]int, partOf []int, parts int) *hypergraph {
	joined := make([][]int, len(groups))
	for i, group := range groups {
		for _, p := range group {
			joined[i] = append(joined[i], partOf[p])
		}
		slices.Sort(joined[i])
		joined[i] = slices.Compact(joined[i])
	}
	slices.SortFunc(joined, slices.Compare)
	return newHypergraph(parts, slices.CompactFunc(joined, slices.Equal))
}

// arrangeParts returns the order of least span that the heuristics find.
func arrangeParts(ctx context.Context, h *hypergraph) []int {
	listed, bySloan := identity(len(h.incident)), h.sloan(classic)
	orders := [][]int{listed, h.force(ctx, listed), bySloan, h.sloan(greedy), h.force(ctx, bySloan)}
	for i := range orders {
		orders[i] = h.siftSpan(ctx, orders[i])
	}
	return slices.MinFunc(orders, func(a, b []int) int { return h.span(a) - h.span(b) })
}

func reversed(order []int) []int {
	order = slices.Clone(order)
	slices.Reverse(order)
	return order
}
