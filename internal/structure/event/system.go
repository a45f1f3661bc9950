package event

import (
	"cmp"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/structure/residual"
	"github.com/coalesce-spn/coalesce/petri"
)

// System is a net under a variable order. Goroutines may share it.
type System struct {
	Net     *petri.Net
	Place   []int   // the place at each level, top first
	Level   []int32 // by place
	Initial []int32 // by level
	Events  []Event // by transition, then by effect; without disabled transitions

	// Priorities has the distinct priorities of the immediate transitions, rising.
	Priorities []int
}

// New puts place order[l] of a valid net at level l. A nil order is the
// declared one. A transition with assignments has no event yet.
func New(net *petri.Net, order []int) *System {
	if order == nil {
		order = make([]int, len(net.Places))
		for p := range order {
			order[p] = p
		}
	}
	s := &System{Net: net, Place: order, Level: make([]int32, len(order)), Initial: make([]int32, len(order))}
	for l, p := range order {
		s.Level[p], s.Initial[l] = int32(l), int32(net.Places[p].Tokens)
	}
	for i := range net.Transitions {
		if t := &net.Transitions[i]; t.Immediate && !t.Disabled {
			s.Priorities = append(s.Priorities, t.Priority)
		}
	}
	slices.Sort(s.Priorities)
	s.Priorities = slices.Compact(s.Priorities)
	s.Events = make([]Event, 0, len(net.Transitions))
	for i := range net.Transitions {
		if t := &net.Transitions[i]; !t.Disabled && len(t.Assignments) == 0 {
			if e, possible := s.Variant(i, nil); possible {
				s.Events = append(s.Events, e)
			}
		}
	}
	return s
}

// With returns the system with more events.
func (s *System) With(variants []Event) *System {
	more := *s
	more.Events = slices.Concat(s.Events, variants)
	slices.SortStableFunc(more.Events, func(a, b Event) int {
		if a.Transition != b.Transition {
			return a.Transition - b.Transition
		}
		return slices.Compare(s.Effect(&a), s.Effect(&b))
	})
	return &more
}

// Effect returns what an event adds to the place of each of its transition's
// assignments.
func (s *System) Effect(e *Event) (deltas []int32) {
	for _, a := range s.Transition(e).Assignments {
		deltas = append(deltas, e.Terms[e.termAt(s.Level[a.Place])].Delta)
	}
	return deltas
}

func (e *Event) termAt(level int32) int {
	i, _ := slices.BinarySearchFunc(e.Terms, level, func(t Term, l int32) int { return cmp.Compare(t.Level, l) })
	return i
}

// Arcs returns a transition's event without its formulas. It has a term at each
// level that they read or assign.
func (s *System) Arcs(transition int) Event {
	t := &s.Net.Transitions[transition]
	all := make([]Term, 0, len(t.Inputs)+len(t.Outputs)+len(t.Inhibitors))
	for _, a := range t.Inputs {
		all = append(all, Term{s.Level[a.Place], int32(a.Weight), NoMax, -int32(a.Weight)})
	}
	for _, a := range t.Outputs {
		all = append(all, Term{s.Level[a.Place], 0, NoMax, int32(a.Weight)})
	}
	for _, a := range t.Inhibitors {
		all = append(all, Term{s.Level[a.Place], 0, int32(a.Weight) - 1, 0})
	}
	for _, p := range FormulaPlaces(t) {
		all = append(all, Term{Level: s.Level[p], Max: NoMax})
	}
	slices.SortFunc(all, func(a, b Term) int { return cmp.Compare(a.Level, b.Level) })
	e := Event{Transition: transition, Terms: all[:0]}
	for _, term := range all {
		if n := len(e.Terms) - 1; n >= 0 && e.Terms[n].Level == term.Level {
			last := &e.Terms[n]
			last.Min, last.Max, last.Delta = max(last.Min, term.Min), min(last.Max, term.Max), last.Delta+term.Delta
		} else {
			e.Terms = append(e.Terms, term)
		}
	}
	if t.Immediate {
		rank, _ := slices.BinarySearch(s.Priorities, t.Priority)
		e.Priority = int32(rank) + 1
	}
	return e
}

// Touches returns the places on which a transition's firing depends, repeats included, and those
// that it may change.
func (s *System) Touches(transition int) (read, changed []int) {
	t := &s.Net.Transitions[transition]
	read = FormulaPlaces(t)
	for _, term := range s.Arcs(transition).Terms {
		place := s.Place[term.Level]
		if term.Min > 0 || term.Max < NoMax {
			read = append(read, place)
		}
		if term.Delta != 0 || slices.ContainsFunc(t.Assignments, func(a petri.Assignment) bool { return a.Place == place }) {
			changed = append(changed, place)
		}
	}
	return read, changed
}

// Variant returns the event of a transition that fires where its assignments have
// the given effect; with a nil one, wherever it is enabled. It is not possible if a
// condition plainly never holds.
func (s *System) Variant(transition int, effect []int32) (_ Event, possible bool) {
	t, e := &s.Net.Transitions[transition], s.Arcs(transition)
	conditions := slices.Concat(conjuncts(t.Guard), factors(t.RateFormula))
	for i, a := range t.Assignments[:len(effect)] {
		term := &e.Terms[e.termAt(s.Level[a.Place])]
		term.Min, term.Delta = max(term.Min, -effect[i]), effect[i]
		conditions = append(conditions, petri.Equal.Of(Gain(a), petri.NumberOf(float64(effect[i]))))
	}
	if len(conditions) == 0 {
		return e, true
	}
	// What a term can say is left to it: engines test terms far faster.
	m, rest := residual.New(nil), conditions[:0]
	for _, condition := range conditions {
		state := m.Compile(condition, s.LevelOf)
		if m.Level(state) == residual.Decided {
			if !m.Holds(state) {
				return e, false
			}
		} else if level, least, most, ok := m.Interval(state); ok {
			term := &e.Terms[e.termAt(level)]
			term.Min, term.Max = max(term.Min, least), min(term.Max, most)
		} else {
			rest = append(rest, condition)
		}
	}
	if len(rest) > 0 {
		e.Condition = petri.And.Of(rest...).Replace(func(p int) *petri.Formula { return petri.TokensOf(e.termAt(s.Level[p])) })
	}
	return e, true
}

// Urgent returns an event for each immediate transition, which is enabled wherever
// that is.
func (s *System) Urgent() (events []Event) {
	for i := range s.Net.Transitions {
		if t := &s.Net.Transitions[i]; t.Immediate && !t.Disabled {
			if e, possible := s.Variant(i, nil); possible {
				events = append(events, e)
			}
		}
	}
	return events
}

// LevelOf returns the level of a place.
func (s *System) LevelOf(place int) int32 { return s.Level[place] }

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
