package tina

// Priorities are a partial order: the transitive closure of the pr declarations.
// A transition waits while one above it is enabled, which is a guard.

import (
	"fmt"

	"github.com/coalesce-spn/coalesce/internal/format/draft"
	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/petri"
)

// maxSteps bounds the pairs visited in closing the order, and the arcs that the
// guards test.
const maxSteps = 2_000_000

// rule is one side of a pr declaration: the transitions that come first.
type rule struct {
	higher []int
	line   int
}

type order struct {
	above map[int][]rule // by transition
	steps int
}

func (o *order) add(higher, lower []int, line int) {
	if o.above == nil {
		o.above = map[int][]rule{}
	}
	for _, t := range lower {
		o.above[t] = append(o.above[t], rule{higher, line})
	}
}

func (o *order) impose(net *draft.Net) error {
	if o.above == nil {
		return nil
	}
	idle := make([]*petri.Formula, len(net.Transitions))
	for i := range idle {
		idle[i] = notEnabled(&net.Transitions[i].Transition)
	}
	for i := range net.Transitions {
		higher, err := o.closure(net, i, idle)
		if err != nil {
			return err
		}
		t := &net.Transitions[i]
		var conditions []*petri.Formula
		for _, u := range higher {
			if f := idle[u]; f.Op == petri.Less {
				t.Inhibitors = append(t.Inhibitors, petri.Arc{Place: f.Args[0].Place, Weight: int(f.Args[1].Value)})
			} else {
				conditions = append(conditions, f)
			}
		}
		if len(conditions) == 1 {
			t.Require(conditions[0])
		} else if len(conditions) > 1 {
			t.Require(petri.And.Of(conditions...))
		}
		if _, err := t.JoinArcs(net.Places); err != nil {
			return err
		}
	}
	net.Notef("a transition waits while the arcs enable one of higher priority, whatever the rates")
	return nil
}

// closure returns all the transitions above one.
func (o *order) closure(net *draft.Net, lowest int, idle []*petri.Formula) ([]int, error) {
	found, seen := []int{lowest}, map[int]bool{}
	for i := 0; i < len(found); i++ {
		for _, r := range o.above[found[i]] {
			for _, u := range r.higher {
				if u == lowest {
					return nil, source.Fail(r.line, "the priorities put "+source.Quote(net.Transitions[u].Name)+" above itself", "break the cycle")
				}
				if !seen[u] {
					found, seen[u] = append(found, u), true
					o.steps += len(idle[u].Args)
				}
				if o.steps++; o.steps > maxSteps {
					return nil, source.Fail(r.line, fmt.Sprintf("the priorities exceed the limit of %d pairs and arcs", maxSteps), "order fewer transitions")
				}
			}
		}
	}
	return found[1:], nil
}

// notEnabled returns the condition that the arcs disable a transition.
func notEnabled(t *petri.Transition) *petri.Formula {
	var reasons []*petri.Formula
	for _, a := range t.Inputs {
		reasons = append(reasons, petri.Less.Of(petri.TokensOf(a.Place), petri.NumberOf(float64(a.Weight))))
	}
	for _, a := range t.Inhibitors {
		reasons = append(reasons, petri.GreaterEq.Of(petri.TokensOf(a.Place), petri.NumberOf(float64(a.Weight))))
	}
	switch len(reasons) {
	case 0:
		return petri.NumberOf(0)
	case 1:
		return reasons[0]
	}
	return petri.Or.Of(reasons...)
}
