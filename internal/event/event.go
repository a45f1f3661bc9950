// Package event restates a net for the diagram algorithms: places become
// levels, and each transition becomes a short list of terms, one a level.
package event

import (
	"cmp"
	"slices"

	"github.com/coalesce-spn/coalesce/petri"
)

// NoMax is the Max of a term that no inhibitor arc limits.
const NoMax = petri.MaxTokens

// Term is what an event asks of one level and does to it.
type Term struct {
	Level    int32
	Min, Max int32 // the event needs Min <= tokens <= Max; Min is the input weight
	Delta    int32
}

// Admits reports whether that many tokens meet the term's condition.
func (t Term) Admits(tokens int32) bool { return t.Min <= tokens && tokens <= t.Max }

// Event is a transition that can fire.
type Event struct {
	Transition int    // index into the net's transitions
	Terms      []Term // top level first
}

// Enabled reports whether the event can fire in a marking given by level.
func (e *Event) Enabled(marking []int32) bool {
	for _, t := range e.Terms {
		if !t.Admits(marking[t.Level]) {
			return false
		}
	}
	return true
}

// Add adds the event's effect to a marking that many times: 1 fires it, and -1
// takes a firing back.
func (e *Event) Add(marking []int32, times int32) {
	for _, t := range e.Terms {
		marking[t.Level] += times * t.Delta
	}
}

// Moves reports whether a firing changes the marking.
func (e *Event) Moves() bool {
	return slices.ContainsFunc(e.Terms, func(t Term) bool { return t.Delta != 0 })
}

// Reversed returns the event that takes each firing back.
func (e *Event) Reversed() Event {
	terms := make([]Term, len(e.Terms))
	for i, t := range e.Terms {
		terms[i] = Term{t.Level, t.Min + t.Delta, t.Max + t.Delta, -t.Delta}
	}
	return Event{e.Transition, terms}
}

// System is a net under a variable order. Goroutines may share it.
type System struct {
	Net     *petri.Net
	Place   []int   // the place at each level, top first
	Initial []int32 // by level
	Events  []Event // in declared order, without disabled transitions
}

// New puts place order[l] of a valid net at level l. A nil order is the
// declared one.
func New(net *petri.Net, order []int) *System {
	if order == nil {
		order = make([]int, len(net.Places))
		for p := range order {
			order[p] = p
		}
	}
	s := &System{Net: net, Place: order, Initial: make([]int32, len(order))}
	level := make([]int32, len(order))
	for l, p := range order {
		level[p], s.Initial[l] = int32(l), int32(net.Places[p].Tokens)
	}
	s.Events = make([]Event, 0, len(net.Transitions))
	for i := range net.Transitions {
		if t := &net.Transitions[i]; !t.Disabled {
			s.Events = append(s.Events, Event{i, terms(t, level)})
		}
	}
	return s
}

func terms(t *petri.Transition, level []int32) []Term {
	all := make([]Term, 0, len(t.Inputs)+len(t.Outputs)+len(t.Inhibitors))
	for _, a := range t.Inputs {
		all = append(all, Term{level[a.Place], int32(a.Weight), NoMax, -int32(a.Weight)})
	}
	for _, a := range t.Outputs {
		all = append(all, Term{level[a.Place], 0, NoMax, int32(a.Weight)})
	}
	for _, a := range t.Inhibitors {
		all = append(all, Term{level[a.Place], 0, int32(a.Weight) - 1, 0})
	}
	slices.SortFunc(all, func(a, b Term) int { return cmp.Compare(a.Level, b.Level) })
	joined := all[:0]
	for _, term := range all {
		if n := len(joined) - 1; n >= 0 && joined[n].Level == term.Level {
			last := &joined[n]
			last.Min, last.Max, last.Delta = max(last.Min, term.Min), min(last.Max, term.Max), last.Delta+term.Delta
		} else {
			joined = append(joined, term)
		}
	}
	return joined
}

// Transition returns the transition behind an event.
func (s *System) Transition(e *Event) *petri.Transition { return &s.Net.Transitions[e.Transition] }

// Marking turns a marking by level into one in the declared order of places.
func (s *System) Marking(byLevel []int32) []int {
	marking := make([]int, len(byLevel))
	for l, p := range s.Place {
		marking[p] = int(byLevel[l])
	}
	return marking
}
