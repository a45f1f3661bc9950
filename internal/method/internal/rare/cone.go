package rare

// The part of a net on which a target depends.

import (
	"slices"

	"github.com/coalesce-spn/coalesce/internal/method/internal/simulate"
	"github.com/coalesce-spn/coalesce/internal/method/measure"
	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/petri"
)

// cone has the places that the target reads, the transitions that change those, the places that
// these read, and so on. Nothing else can affect it, so it is a Markov chain of its own, with the
// steady state that it has within the whole net.
type cone struct {
	net    *petri.Net
	model  *simulate.Model
	target Target
	places []int // of the whole net

	distance []int // by place: the transitions between it and the target

	timed, immediate []int32
	woke             [][]int32 // by transition: the immediate ones that it may enable
	counted          []bool    // by transition: it is among the target's
}

func newCone(net *petri.Net, target Target) *cone {
	declared, changers := event.New(net, nil), make([][]int, len(net.Places))
	for t := range net.Transitions {
		if _, changed := declared.Touches(t); !net.Transitions[t].Disabled {
			for _, p := range changed {
				changers[p] = append(changers[p], t)
			}
		}
	}
	c := &cone{net: &petri.Net{}}
	index, taken := slices.Repeat([]int{-1}, len(net.Places)), make([]bool, len(net.Transitions))
	addPlaces := func(places []int, distance int) {
		for _, p := range places {
			if index[p] < 0 {
				index[p] = len(c.places)
				c.places = append(c.places, p)
				c.distance = append(c.distance, distance)
				c.net.Places = append(c.net.Places, net.Places[p])
			}
		}
	}
	addTransitions := func(transitions []int, distance int) {
		for _, t := range transitions {
			if !taken[t] {
				taken[t] = true
				read, _ := declared.Touches(t)
				addPlaces(read, distance)
			}
		}
	}
	addPlaces(slices.Collect(target.Formula.Places()), 0)
	addTransitions(target.Immediates, 0)
	for done := 0; done != len(c.places); done++ { // the list grows meanwhile
		addTransitions(changers[c.places[done]], c.distance[done]+1)
	}
	c.target = Target{Name: target.Name, Formula: renumbered(target.Formula, index), Low: target.Low, High: target.High}
	for t, isTaken := range taken {
		if isTaken {
			c.net.Transitions = append(c.net.Transitions, restricted(net.Transitions[t], index))
			c.counted = append(c.counted, slices.Contains(target.Immediates, t))
		}
	}
	for t := range int32(len(c.net.Transitions)) {
		if c.net.Transitions[t].Immediate {
			c.immediate = append(c.immediate, t)
		} else {
			c.timed = append(c.timed, t)
		}
	}
	c.model = simulate.NewModel(&measure.Request{Net: c.net})
	c.woke = c.model.Woken()
	return c
}

func renumbered(f *petri.Formula, index []int) *petri.Formula {
	if f == nil {
		return nil
	}
	return f.Replace(func(p int) *petri.Formula { return petri.TokensOf(index[p]) })
}

// restricted returns a transition on the places that have an index. Only outputs can lack one.
func restricted(t petri.Transition, index []int) petri.Transition {
	arcs := func(all []petri.Arc) (kept []petri.Arc) {
		for _, a := range all {
			if index[a.Place] >= 0 {
				kept = append(kept, petri.Arc{Place: index[a.Place], Weight: a.Weight})
			}
		}
		return kept
	}
	t.Inputs, t.Outputs, t.Inhibitors = arcs(t.Inputs), arcs(t.Outputs), arcs(t.Inhibitors)
	t.Guard, t.RateFormula = renumbered(t.Guard, index), renumbered(t.RateFormula, index)
	t.Assignments = slices.Clone(t.Assignments)
	for i, a := range t.Assignments {
		t.Assignments[i] = petri.Assignment{Place: index[a.Place], Tokens: renumbered(a.Tokens, index)}
	}
	return t
}

// project returns the cone's part of a marking of the whole net.
func (c *cone) project(marking []int) []int {
	part := make([]int, len(c.places))
	for i, p := range c.places {
		part[i] = marking[p]
	}
	return part
}
