package draft

import (
	"fmt"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/petri"
)

// Capacity disables any firing after which the places would hold more than Most
// tokens together.
type Capacity struct {
	Places []int
	Most   int
	Line   int
}

// applyCapacities restates the capacities. It follows lower.
func (n *Net) applyCapacities() error {
	at := make(map[int][]int) // capacities, by place
	for i, c := range n.Capacities {
		tokens := 0
		for _, p := range c.Places {
			at[p], tokens = append(at[p], i), tokens+n.Places[p].Tokens
		}
		if tokens > c.Most {
			return source.Fail(c.Line, fmt.Sprintf("%s starts with %d tokens, above its capacity of %d", source.Quote(n.Places[c.Places[0]].Name), tokens, c.Most),
				"raise the capacity or take tokens out")
		}
	}
	for i := range n.Transitions {
		t := &n.Transitions[i]
		var touched []int
		for _, a := range t.Outputs {
			touched = append(touched, at[a.Place]...)
		}
		for _, a := range t.Assignments {
			touched = append(touched, at[a.Place]...)
		}
		if slices.Sort(touched); len(touched) > 0 {
			if err := n.respect(t, slices.Compact(touched)); err != nil {
				return err
			}
		}
	}
	n.Capacities = nil
	return nil
}

// respect keeps a transition within some of the capacities. They all hold before it fires.
func (n *Net) respect(t *Transition, capacities []int) error {
	inputs, outputs, assigned := weights(t.Inputs), weights(t.Outputs), t.assigned()
	var conditions []*petri.Formula
	t.Inhibitors = slices.Clone(t.Inhibitors) // bindings may share the list
	for _, i := range capacities {
		c := n.Capacities[i]
		terms, gain, plain := make([]*petri.Formula, len(c.Places)), 0, true
		for j, p := range c.Places {
			if terms[j] = assigned[p]; terms[j] != nil {
				plain = false
			} else {
				terms[j], gain = petri.TokensOf(p), gain+outputs[p]-inputs[p]
			}
		}
		switch blocking := c.Most - gain + 1; {
		case plain && gain <= 0:
		case !plain || len(c.Places) > 1:
			conditions = append(conditions, petri.Less.Of(petri.Add.Of(terms...), petri.NumberOf(float64(blocking))))
		case blocking < 1:
			t.Disabled = true
		default:
			t.Inhibitors = append(t.Inhibitors, petri.Arc{Place: c.Places[0], Weight: blocking})
		}
	}
	t.Require(conditions...)
	_, err := t.JoinArcs(n.Places)
	return err
}
