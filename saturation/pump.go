package saturation

import (
	"math/rand/v2"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/internal/structure/flat"
	"github.com/coalesce-spn/coalesce/mdd"
)

// pump proves a net unbounded. After prefix, loop can fire, takes from no place
// on balance, and adds to the place at level. Nothing in it can be stopped by a
// place that it adds to, so it can fire for ever.
type pump struct {
	prefix, loop path
	level        int32
}

// search is the work allowed for seeking a pump.
type search struct{ steps, attempts, visits int }

var (
	quickSearch    = search{steps: 100, attempts: 30, visits: 60}
	thoroughSearch = search{steps: 10_000, attempts: 100, visits: 5_000}
)

// attemptWork caps one attempt on a large net.
const attemptWork = 20_000_000

// pumpByWalking seeks a pump along a few random walks.
func (x *explorer) pumpByWalking(effort search) *pump {
	const walks = 3 // one alone might end in a dead marking
	if !slices.ContainsFunc(x.system.Events, func(e event.Event) bool { return x.feeds(&e) }) {
		return nil
	}
	random := rand.New(rand.NewPCG(3, 3))
	effort.attempts /= walks
	for range walks {
		trail := x.walk(random, slices.Clone(x.system.Initial), effort.steps+4*len(x.system.Events))
		if proof := x.pumpAlong(trail, effort); proof != nil {
			return proof
		}
	}
	return nil
}

// pumpBeyond seeks a pump on the way to the fullest markings of places that met
// their caps. The set is Empty if the saturation did not finish.
func (x *explorer) pumpBeyond(set mdd.Node, within *fence) *pump {
	const placesTried = 4
	if set == mdd.Empty {
		return x.pumpByWalking(thoroughSearch)
	}
	f := x.forest
	bounds, tried := flat.Of(f, set).Bounds(), 0
	for level, clipped := range within.clipped {
		if !clipped || tried == placesTried {
			continue
		}
		tried++
		mark := f.Begin()
		f.Push(bounds[level], mdd.Full)
		fullest := f.Apply(mdd.Intersection, set, f.Finish(mark, int32(level), mdd.Empty))
		if proof := x.pumpAlong(x.pathTo(fullest), thoroughSearch); proof != nil {
			return proof
		}
	}
	return nil
}

// feeds reports whether an event adds to a place with no proven bound.
func (x *explorer) feeds(e *event.Event) bool {
	return slices.ContainsFunc(e.Terms, func(t event.Term) bool { return t.Delta > 0 && !x.bounded(t.Level) })
}

// pumpAlong tries firings of a sequence as the start of a loop: the 1st, 2nd,
// 4th and so on of each event that feeds a place.
func (x *explorer) pumpAlong(trail path, effort search) *pump {
	events := x.system.Events
	marking := slices.Clone(x.system.Initial)
	fired := make([]int, len(events))
	work := min(effort.visits*(len(events)+len(marking)), attemptWork)
	for i, e := range trail {
		if fired[e]++; fired[e]&(fired[e]-1) == 0 && x.feeds(&events[e]) {
			if loop, level := x.loopFrom(marking, e, work); loop != nil {
				return &pump{x.shortened(trail[:i], marking), loop, level}
			}
			if effort.attempts--; effort.attempts == 0 {
				break
			}
		}
		events[e].Add(marking, 1)
	}
	return nil
}

// loopFrom fires an event and steers back to a marking that covers the start.
func (x *explorer) loopFrom(start []int32, first int32, work int) (loop path, level int32) {
	from := slices.Clone(start)
	x.system.Events[first].Add(from, 1)
	x.steer(from, start, work, func(marking []int32, trail func() path) bool {
		level = -1
		for l, tokens := range marking {
			if tokens < start[l] {
				return false
			}
			if tokens > start[l] {
				level = int32(l)
			}
		}
		if level < 0 {
			return false
		}
		if candidate := append(path{first}, trail()...); x.repeatable(candidate, start, marking) {
			loop = candidate
		}
		return loop != nil
	})
	return loop, level
}

// repeatable reports whether more tokens, where the loop adds them, can never
// stop it: by an inhibitor arc, a formula, or a transition of higher priority.
func (x *explorer) repeatable(loop path, before, after []int32) bool {
	grows := func(t event.Term) bool { return after[t.Level] > before[t.Level] }
	marking := slices.Clone(before)
	staysDisabled := func(e *event.Event) bool {
		return !e.Enabled(marking) && !slices.ContainsFunc(e.Terms, grows) ||
			slices.ContainsFunc(e.Terms, func(t event.Term) bool { return marking[t.Level] > t.Max || !grows(t) && marking[t.Level] < t.Min })
	}
	for _, i := range loop {
		e := &x.system.Events[i]
		byDegree := x.system.Transition(e).RateByDegree != nil
		if slices.ContainsFunc(e.Terms, func(t event.Term) bool { return grows(t) && (t.Max != event.NoMax || byDegree && t.Min > 0) }) {
			return false
		}
		for term := range e.Condition.Places() {
			if grows(e.Terms[term]) {
				return false
			}
		}
		for u := range x.urgent {
			if rival := &x.urgent[u]; rival.Priority > e.Priority && !staysDisabled(rival) {
				return false
			}
		}
		e.Add(marking, 1)
	}
	return true
}

// shortened returns a way to a marking that is no longer than the given one.
func (x *explorer) shortened(trail path, end []int32) path {
	arrived := func(marking []int32, _ func() path) bool { return slices.Equal(marking, end) }
	if direct := x.steer(x.system.Initial, end, attemptWork/10, arrived); direct != nil && len(direct) <= len(trail) {
		return direct
	}
	return append(path{}, trail...)
}
