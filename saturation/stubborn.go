package saturation

// A stubborn walk lists the events in a random order, and always
// fires the first that it can. So it drains places, or fills them, where a random walk would hover,
// and it soon meets a dead marking or repeats itself.

import (
	"iter"
	"math/rand/v2"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/structure/event"
)

// stubbornWalks yields walks from the initial marking with their ends, for about that much work.
// The first are short, and the later ones ever longer.
func (x *explorer) stubbornWalks(work int64) iter.Seq2[path, []int32] {
	const firstSteps, walksPerLength, mostSteps = 256, 16, 1 << 18
	return func(yield func(path, []int32) bool) {
		events, random, end := x.system.Events, rand.New(rand.NewPCG(5, 5)), x.forest.Work()+work
		for walks := 0; x.forest.Work() < end; walks++ {
			steps := min(firstSteps<<min(2*(walks/walksPerLength), 16), mostSteps)
			liking, marking, trail := random.Perm(len(events)), slices.Clone(x.system.Initial), path{}
			x.forest.Spend(len(events) + len(marking))
			for len(trail) < steps && x.forest.Work() < end {
				priority := x.urgency(marking)
				first := slices.IndexFunc(liking, func(i int) bool { return fireable(&events[i], marking, priority) })
				if first < 0 {
					break
				}
				x.forest.Spend(first + len(x.urgent) + 1)
				events[liking[first]].Add(marking, 1)
				trail = append(trail, int32(liking[first]))
			}
			if !yield(trail, marking) {
				return
			}
		}
	}
}

// stubbornPump returns a proof that the net is unbounded, or nil.
func (x *explorer) stubbornPump(work int64) *pump {
	if !slices.ContainsFunc(x.system.Events, func(e event.Event) bool { return x.feeds(&e) }) {
		return nil
	}
	for trail := range x.stubbornWalks(work) {
		if proof := x.pumpAlong(trail, quickSearch); proof != nil {
			return proof
		}
	}
	return nil
}

// stubbornDeadlock returns a firing sequence that ends in a dead marking, or nil. The net must have
// no assignments.
func (x *explorer) stubbornDeadlock(work int64) path {
	for trail, end := range x.stubbornWalks(work) {
		if !slices.ContainsFunc(x.system.Events, func(e event.Event) bool { return e.Enabled(end) }) {
			return x.shortened(trail, end)
		}
	}
	return nil
}

// surelyBounded reports whether no firing adds to the sum of the places that no semiflow bounds.
// It says no for a net with assignments, whose events are not all known yet.
func (x *explorer) surelyBounded() bool {
	if assigns(x.system.Net) {
		return false
	}
	return !slices.ContainsFunc(x.system.Events, func(e event.Event) bool {
		gain := 0
		for _, t := range e.Terms {
			if !x.bounded(t.Level) {
				gain += int(t.Delta)
			}
		}
		return gain > 0
	})
}

// surelyTimed reports whether the structure proves that every cascade ends.
func (x *explorer) surelyTimed() bool {
	if len(x.urgent) == 0 {
		return true
	}
	links, err := event.NewCascades(x.system.Net)
	return err == nil && !slices.ContainsFunc(x.urgent, func(e event.Event) bool { return links.MayLoop[e.Transition] })
}
