package saturation

// Searches over single markings. They only look for examples, so they may be
// incomplete; what they find is a real firing sequence.

import (
	"math/rand/v2"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/pqueue"
	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/petri"
)

// urgency returns the priority of the events that may fire in a marking.
func (x *explorer) urgency(marking []int32) (priority int32) {
	for i := range x.urgent {
		if e := &x.urgent[i]; e.Priority > priority && e.Enabled(marking) {
			priority = e.Priority
		}
	}
	return priority
}

// fireable reports whether an event is enabled, has the priority and keeps the tokens
// in range.
func fireable(e *event.Event, marking []int32, priority int32) bool {
	if e.Priority != priority {
		return false
	}
	for _, t := range e.Terms {
		if v := marking[t.Level]; !t.Admits(v) || v+t.Delta > petri.MaxTokens {
			return false
		}
	}
	return e.Condition == nil || e.Enabled(marking)
}

// walk fires up to that many random events, in place, and returns them.
func (x *explorer) walk(random *rand.Rand, marking []int32, steps int) path {
	events := x.system.Events
	var fired path
	for len(fired) < steps && len(events) > 0 {
		i, tried, priority := random.IntN(len(events)), 0, x.urgency(marking)
		for ; tried < len(events) && !fireable(&events[i], marking, priority); tried++ {
			i = (i + 1) % len(events)
		}
		if x.forest.Spend(tried + len(x.urgent) + 1); tried == len(events) {
			break
		}
		events[i].Add(marking, 1)
		fired = append(fired, int32(i))
	}
	return fired
}

// steering is a best-first search that prefers markings near a target, by the
// sum of the differences. It holds one marking, and moves it about the tree.
type steering struct {
	events  []event.Event
	target  []int32
	marking []int32
	at      int32 // the visit that marking belongs to
	visits  []visit
	seen    map[uint64]bool // by hash; a collision only hides a marking
	keys    []uint64        // what each event adds to the hash
}

type visit struct {
	parent, event, depth int32
	hash                 uint64
	distance             int64
}

// lead is a visit that may have unseen successors, none nearer than distance.
type lead struct {
	visit    int32
	distance int64
}

const maxVisits = 1 << 21

// steer looks for a sequence from a marking to one that is good enough, with
// about that much work. The test gets a marking and a function that gives the
// sequence to it. The result is nil if none was found.
func (x *explorer) steer(from, target []int32, work int, good func([]int32, func() path) bool) path {
	s := newSteering(x.system.Events, from, target)
	leads := pqueue.New(func(a, b lead) bool {
		return a.distance < b.distance || a.distance == b.distance && a.visit > b.visit
	})
	trail := s.trail
	if good(s.marking, trail) {
		return trail()
	}
	leads.Push(lead{0, s.visits[0].distance})
	cost := len(s.events) + len(from)
	for ; leads.Len() > 0 && work > 0 && len(s.visits) < maxVisits; work -= cost {
		x.forest.Spend(cost)
		parent := leads.Pop().visit
		work -= s.moveTo(parent)
		next, ok := s.nearestUnseen(x.urgency(s.marking))
		if !ok {
			continue
		}
		s.visits, s.seen[next.hash] = append(s.visits, next), true
		s.moveTo(int32(len(s.visits) - 1))
		if good(s.marking, trail) {
			return trail()
		}
		leads.Push(lead{parent, next.distance})
		leads.Push(lead{s.at, next.distance})
	}
	return nil
}

func newSteering(events []event.Event, from, target []int32) *steering {
	s := &steering{events: events, target: target, marking: slices.Clone(from), seen: map[uint64]bool{0: true}}
	random := rand.NewPCG(2, 2)
	weights := make([]uint64, len(from))
	var distance int64
	for level := range from {
		weights[level] = random.Uint64()
		distance += gap(from[level], target[level])
	}
	s.visits, s.keys = []visit{{distance: distance}}, make([]uint64, len(events))
	for i, e := range events {
		for _, t := range e.Terms {
			s.keys[i] += uint64(t.Delta) * weights[t.Level]
		}
	}
	return s
}

func gap(a, b int32) int64 { return int64(max(a-b, b-a)) }

func (s *steering) nearestUnseen(priority int32) (best visit, found bool) {
	here := s.visits[s.at]
	for i := range s.events {
		if !fireable(&s.events[i], s.marking, priority) {
			continue
		}
		distance := here.distance
		for _, t := range s.events[i].Terms {
			v, want := s.marking[t.Level], s.target[t.Level]
			distance += gap(v+t.Delta, want) - gap(v, want)
		}
		if hash := here.hash + s.keys[i]; (!found || distance < best.distance) && !s.seen[hash] {
			best, found = visit{s.at, int32(i), here.depth + 1, hash, distance}, true
		}
	}
	return best, found
}

// moveTo changes the marking to that of another visit, and returns the number
// of firings that took.
func (s *steering) moveTo(to int32) (firings int) {
	from := s.at
	for s.at = to; from != to; firings++ {
		if a, b := s.visits[from], s.visits[to]; a.depth > b.depth {
			s.events[a.event].Add(s.marking, -1)
			from = a.parent
		} else {
			s.events[b.event].Add(s.marking, 1)
			to = b.parent
		}
	}
	return firings
}

func (s *steering) trail() path {
	trail := make(path, s.visits[s.at].depth)
	for v := s.visits[s.at]; v.depth > 0; v = s.visits[v.parent] {
		trail[v.depth-1] = v.event
	}
	return trail
}
