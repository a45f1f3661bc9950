package saturation

// A cheap way to narrow down where a net ends up. Rank the places, and call an event descending
// if it takes from the highest place that it changes. Each such firing lowers the marking in the
// lexicographic order, so they cannot go on for ever. Every marking therefore leads to a sink:
// one that enables no descending event. That holds for any ranking, and a good one leaves few sinks.

import (
	"slices"

	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/internal/structure/flat"
	"github.com/coalesce-spn/coalesce/mdd"
	"github.com/coalesce-spn/coalesce/petri"
)

// sinksLeadHome reports whether it can show that every reachable marking leads to the initial one:
// the sinks are few, and a firing sequence is found from each. Its work is in proportion to the
// diagram's size. It does not try a net with immediate transitions, which may undo a descent.
func (x *explorer) sinksLeadHome(reachable mdd.Node, layers flat.Layers) bool {
	const few, workPerEdge, workPerTerm = 32, 32, 128
	if len(x.urgent) > 0 {
		return false
	}
	_, edges := layers.Size()
	work := workPerEdge * edges
	for _, e := range x.system.Events {
		work += workPerTerm * len(e.Terms)
	}
	sinks := mdd.Empty
	x.attempt(int64(work), func() { sinks = x.sinks(reachable) })
	var listed [][]int32
	for marking := range x.forest.All(sinks) {
		if len(listed) == few {
			return false
		}
		listed = append(listed, slices.Clone(marking))
	}
	home := x.system.Initial
	arrived := func(marking []int32, _ func() path) bool { return slices.Equal(marking, home) }
	lost := func(sink []int32) bool { return x.steer(sink, home, work/len(listed), arrived) == nil }
	return listed != nil && !slices.ContainsFunc(listed, lost)
}

// sinks returns the markings of a set that enable no descending event.
func (x *explorer) sinks(set mdd.Node) mdd.Node {
	rank := ranksTowards(x.system.Events, x.system.Initial)
	var descending []event.Event
	for _, e := range x.system.Events {
		highest, falls := -1, false
		for _, t := range e.Terms {
			if t.Delta != 0 && rank[t.Level] > highest {
				highest, falls = rank[t.Level], t.Delta < 0
			}
		}
		if falls {
			descending = append(descending, e)
		}
	}
	return x.newImager(descending, x.capped(petri.MaxTokens)).dead(set)
}

// ranksTowards gives the levels distinct ranks, lowest for those that a marking fills. The others
// follow by how many firings their tokens need to get there.
func ranksTowards(events []event.Event, home []int32) []int {
	const unranked = -1
	rank, queue := slices.Repeat([]int{unranked}, len(home)), make([]int32, 0, len(home))
	add := func(level int32) {
		if rank[level] == unranked {
			rank[level], queue = len(queue), append(queue, level)
		}
	}
	addInputs := func(e *event.Event) {
		for _, t := range e.Terms {
			if t.Delta < 0 {
				add(t.Level)
			}
		}
	}
	for level, tokens := range home {
		if tokens > 0 {
			add(int32(level))
		}
	}
	feeders, outputsLeft := make([][]int, len(home)), make([]int, len(events))
	for i := range events {
		for _, t := range events[i].Terms {
			if t.Delta > 0 {
				feeders[t.Level] = append(feeders[t.Level], i)
				outputsLeft[i]++
			}
		}
		if outputsLeft[i] == 0 {
			addInputs(&events[i])
		}
	}
	spare := int32(0)
	for next := range home {
		for ; next == len(queue); spare++ {
			add(spare)
		}
		for _, i := range feeders[queue[next]] {
			if outputsLeft[i]--; outputsLeft[i] == 0 {
				addInputs(&events[i])
			}
		}
	}
	return rank
}
