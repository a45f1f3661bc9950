package ruleset

// The rules of a transition that fires at one rate for each busy server.

import (
	"fmt"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/petri"
)

// maxRules bounds a table, which has a rule for each server that can be busy.
const maxRules = 1 << 22

// Room fails if the table cannot take so many more rules for a transition.
func (table *Table) Room(t *petri.Transition, count int) error {
	if count <= maxRules-len(table.Rules) {
		return nil
	}
	return &limit.Error{
		Cause:  fmt.Sprintf("with the %d different rates of transition %q, the net needs more than %d update rules", count, t.Name, maxRules),
		Remedy: "use fewer servers or fewer tokens",
	}
}

// AddServers lists a rule for each server of an event that can be busy, up to an enabling degree.
func (table *Table) AddServers(variant, degree int) error {
	e := &table.System.Events[variant]
	t := table.System.Transition(e)
	count := min(degree, max(t.Servers, 1))
	if err := table.Room(t, count); err != nil {
		return err
	}
	for k := 1; k <= count; k++ {
		table.Rules = append(table.Rules, Rule{Event: atDegree(e, k), Width: t.Rate, Degree: k, Variant: int32(variant)})
	}
	return nil
}

// atDegree returns the event with the condition that its degree be at least k.
func atDegree(e *event.Event, k int) event.Event {
	if k == 1 {
		return *e
	}
	terms := slices.Clone(e.Terms)
	for i := range terms {
		terms[i].Min *= int32(k)
	}
	return event.Event{Transition: e.Transition, Terms: terms}
}

// WithinBounds lists the rules of a net with no immediate transition and no formula, for every
// enabling degree that some bounds on the tokens allow. The bounds are by level.
func WithinBounds(system *event.System, bounds []int32) (*Table, error) {
	table := &Table{System: system, Bounds: bounds}
	for i, e := range system.Events {
		degree := petri.Infinite
		for _, t := range e.Terms {
			most := min(t.Max, bounds[t.Level]-max(t.Delta, 0))
			if most < t.Min {
				degree = 0
			} else if t.Min > 0 {
				degree = min(degree, int(most/t.Min))
			}
		}
		if err := table.AddServers(i, degree); err != nil {
			return nil, err
		}
	}
	table.Timed = len(table.Rules)
	return table, table.Finish()
}
