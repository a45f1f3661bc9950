package ruleset

import (
	"slices"

	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/petri"
)

// Rule fires one event where a condition holds, and leaves every other marking
// alone. The condition is that every term admits its level's tokens, and that the
// guard, if there is one, holds. The event's own Condition is nil.
type Rule struct {
	event.Event
	Guard *Guard

	// Width is the rule's share of the uniformization rate or, for an immediate rule,
	// the rate of its clock.
	Width float64

	// The rule as the paper states it, for engines that work from the net: fire
	// where the enabling degree is at least Degree and the rate at least Rate.
	Degree int
	Rate   float64

	// Variant is the index of the system's event that the rule belongs to.
	Variant int32
}

// Fires reports whether the rule fires in a marking given by level.
func (r *Rule) Fires(marking []int32) bool {
	return r.Enabled(marking) && (r.Guard == nil || r.Guard.Holds(marking))
}

// FiresAt reports whether the rule fires at an enabling degree of its transition,
// whose rate must depend on nothing else.
func (r *Rule) FiresAt(t *petri.Transition, degree int) bool {
	return degree >= r.Degree && (r.Rate == 0 || t.RateAt(degree) >= r.Rate)
}

// FiresIn is Fires by the net's own definitions, for a marking in declared order.
func (r *Rule) FiresIn(system *event.System, marking []int) bool {
	t := system.Transition(&r.Event)
	if t.Degree(marking) < r.Degree || r.Rate > 0 && t.RateIn(marking) < r.Rate {
		return false
	}
	return slices.EqualFunc(t.Assignments, system.Effect(&r.Event), func(a petri.Assignment, gain int32) bool {
		return a.Tokens.At(marking) == float64(marking[a.Place]+int(gain))
	})
}

// Within makes a copy of the rule, in room, that also needs a term to admit the marking.
func (r *Rule) Within(cut event.Term, room *Rule) *Rule {
	terms := slices.Insert(room.Terms[:0], 0, r.Terms...)
	i, found := slices.BinarySearchFunc(terms, cut.Level, func(t event.Term, level int32) int { return int(t.Level - level) })
	if found {
		terms[i].Min, terms[i].Max = max(terms[i].Min, cut.Min), min(terms[i].Max, cut.Max)
	} else {
		terms = slices.Insert(terms, i, cut)
	}
	*room = *r
	room.Terms = terms
	return room
}
