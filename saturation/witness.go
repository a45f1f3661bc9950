package saturation

import (
	"math"
	"math/rand/v2"
	"slices"
	"sort"

	"github.com/coalesce-spn/coalesce/internal/structure/flat"
	"github.com/coalesce-spn/coalesce/mdd"
	"github.com/coalesce-spn/coalesce/petri"
)

// Work allowed for one firing sequence: a few seconds for each method.
const (
	steeringWork = 600_000_000
	chainingWork = 200_000_000
)

// glanceWork is allowed for steering where another method is likelier to succeed.
const glanceWork = 10_000_000

// pathTo returns a firing sequence from the initial marking into a non-empty
// set of reachable markings, or nil if both searches reach their limits.
func (x *explorer) pathTo(goal mdd.Node) path {
	if p := x.pathBySteering(goal, steeringWork); p != nil {
		return p
	}
	return x.pathByChaining(goal)
}

// pathToClass is pathTo for a closed class, which must be kept, as must the reachable markings.
// Steering is easily lured into another class, from which there is no way back.
func (x *explorer) pathToClass(class, reachable mdd.Node) path {
	if len(x.urgent) > 0 {
		return x.pathTo(class)
	}
	if p := x.pathBySteering(class, glanceWork); p != nil {
		return p
	}
	var found path
	x.attempt(chainingWork, func() {
		basin := x.newSaturator(backward, everyEvent, x.capped(petri.MaxTokens)).closure(class, reachable)
		found = x.pathByDrifting(class, basin)
	})
	if found != nil {
		return found
	}
	return x.pathTo(class)
}

// pathByDrifting walks at random among the markings that lead to a goal, its basin, and so is
// bound to arrive. It gives up, with nil, if the path grows too long to be of use. Each enabled
// event has the same chance, whereas walk hardly ever takes one that is listed just after another.
func (x *explorer) pathByDrifting(goal, basin mdd.Node) path {
	const longest = 1 << 20
	f, events, random := x.forest, x.system.Events, rand.New(rand.NewPCG(4, 4))
	marking, trail := slices.Clone(x.system.Initial), path{}
	for len(trail) < longest {
		if f.Contains(goal, marking) {
			return x.shortened(trail, marking)
		}
		i := random.IntN(len(events))
		for ; !fireable(&events[i], marking, 0); i = random.IntN(len(events)) {
			f.Spend(1)
		}
		f.Spend(len(marking))
		events[i].Add(marking, 1)
		if f.Contains(basin, marking) {
			trail = append(trail, int32(i))
		} else {
			events[i].Add(marking, -1)
		}
	}
	return nil
}

// attempt runs a search with an allowance of work. If that or the memory runs out, it only ends
// the search.
func (x *explorer) attempt(work int64, search func()) {
	x.forest.LimitWork(work)
	err := x.forest.Try(x.ctx, search)
	x.forest.LimitWork(-1)
	if x.ctx.Err() != nil && err != nil {
		mdd.Abort(err)
	}
}

func (x *explorer) pathBySteering(goal mdd.Node, work int) path {
	f, initial := x.forest, x.system.Initial
	inGoal := func(marking []int32, _ func() path) bool { return f.Contains(goal, marking) }
	return x.steer(initial, nearest(flat.Of(f, goal), initial), work, inGoal)
}

// nearest returns a marking of the set with the least sum of differences from
// the given one.
func nearest(set flat.Layers, to []int32) []int32 {
	choice := make([][]mdd.Edge, len(set))
	below := []int64{0}
	for level := len(set) - 1; level >= 0; level-- {
		here := make([]int64, set[level].Width())
		choice[level] = make([]mdd.Edge, len(here))
		for n := range here {
			here[n] = math.MaxInt64
			for _, e := range set[level].Node(mdd.Node(n)) {
				if d := gap(e.Value, to[level]) + below[e.Child]; d < here[n] {
					here[n], choice[level][n] = d, e
				}
			}
		}
		below = here
	}
	marking, n := make([]int32, len(set)), mdd.Node(0)
	for level := range marking {
		marking[level], n = choice[level][n].Value, choice[level][n].Child
	}
	return marking
}

// pathByChaining grows the set of reached markings one event at a time until it
// meets the goal, and keeps every stage. The stage at which a marking first
// appears then names the event that led to it. It does not collect.
func (x *explorer) pathByChaining(goal mdd.Node) path {
	f, events := x.forest, x.system.Events
	type stage struct {
		reached mdd.Node
		event   int32
	}
	var found path
	x.attempt(chainingWork, func() {
		s := x.newSettler(forward, everyEvent, x.capped(petri.MaxTokens))
		reached := f.Singleton(x.system.Initial)
		stages := []stage{{reached: reached}}
		for f.Apply(mdd.Intersection, reached, goal) == mdd.Empty {
			for i := range events {
				if more := f.Unite(reached, s.legalFirings(i, reached)); more != reached {
					reached, stages = more, append(stages, stage{more, int32(i)})
				}
			}
			f.Spend(len(events) + 1)
		}
		marking, back := f.First(f.Apply(mdd.Intersection, reached, goal)), path{}
		for {
			first := sort.Search(len(stages), func(i int) bool { return f.Contains(stages[i].reached, marking) })
			if first == 0 {
				break
			}
			back = append(back, stages[first].event)
			events[stages[first].event].Add(marking, -1)
		}
		slices.Reverse(back)
		found = back
	})
	return found
}
