package clocks

import (
	"slices"

	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/mdd"
	"github.com/coalesce-spn/coalesce/petri"
)

// Transitions that share clocks.

// family is the transitions that give tokens back to one place, the resource, each from a place of
// its own. Few of them are ever enabled at once, and the family has just so many clocks.
type family struct {
	resource int
	members  []*transition // in declared order
	clocks   int

	// A semiflow, if not nil, in which the resource is all that the members' places, of one token
	// each, are traded against.
	flow                         *flow
	resourceWeight, memberWeight int64
}

// gives returns the places to which a transition could give back a resource: it is timed, has no
// formula or inhibitor arc, and has one input arc, from another place.
func gives(t *petri.Transition) (places []int) {
	if t.Immediate || t.Disabled || !event.ByServers(t) || len(t.Inputs) != 1 || len(t.Inhibitors) > 0 {
		return nil
	}
	for _, a := range t.Outputs {
		if a.Place != t.Inputs[0].Place {
			places = append(places, a.Place)
		}
	}
	return places
}

// families takes the places by falling number of givers, and then in declared order. A giver with
// one busy server joins unless it has a family, or an earlier member has its input place. The
// family stands if it has more than twice as many members as clocks.
func (e *Engine) families(timed []*transition) (list []*family) {
	candidates := make([]*family, len(e.net.Places))
	for place := range candidates {
		candidates[place] = &family{resource: place}
	}
	for _, t := range timed {
		for _, place := range gives(t.Transition) {
			if t.peak == t.Rate {
				candidates[place].members = append(candidates[place].members, t)
			}
		}
	}
	slices.SortStableFunc(candidates, func(a, b *family) int { return len(b.members) - len(a.members) })
	taken := map[*transition]bool{}
	for _, f := range candidates {
		if len(f.members) < 3 {
			break
		}
		inputs := map[int]bool{}
		f.members = slices.DeleteFunc(f.members, func(t *transition) bool {
			leftOut := taken[t] || inputs[t.Inputs[0].Place]
			inputs[t.Inputs[0].Place] = inputs[t.Inputs[0].Place] || !leftOut
			return leftOut
		})
		f.clocks = e.mostEnabled(f.members)
		if len(f.members) <= 2*f.clocks || f.clocks == 0 {
			continue
		}
		for _, t := range f.members {
			taken[t] = true
		}
		e.findFlow(f)
		list = append(list, f)
	}
	return list
}

// mostEnabled returns how many members can be enabled in one marking of the steady state.
func (e *Engine) mostEnabled(members []*transition) int {
	if len(members) == 0 {
		return 0
	}
	set, needs := e.facts.Recurrent, map[int32]int32{}
	top, bottom := int32(len(set)), int32(0)
	for _, t := range members {
		level := e.facts.System.Level[t.Inputs[0].Place]
		needs[level] = int32(t.Inputs[0].Weight)
		top, bottom = min(top, level), max(bottom, level)
	}
	var below []int // by node: the most that are enabled further down
	for level := bottom; level >= top; level-- {
		here, need := make([]int, set[level].Width()), needs[level]
		for n := range here {
			for _, edge := range set[level].Node(mdd.Node(n)) {
				count := 0
				if below != nil {
					count = below[edge.Child]
				}
				if need > 0 && edge.Value >= need {
					count++
				}
				here[n] = max(here[n], count)
			}
		}
		below = here
	}
	return slices.Max(below)
}

// findFlow looks for the semiflow of a family. It only makes the intervals narrower.
func (e *Engine) findFlow(f *family) {
	for _, s := range e.flowsOf[f.resource] {
		weightOf := func(t *transition) int64 {
			input := t.Inputs[0]
			i := slices.IndexFunc(e.flowsOf[input.Place], func(other share) bool { return other.flow == s.flow })
			if i < 0 || input.Weight != 1 || e.tangible[input.Place].most != 1 {
				return 0
			}
			return e.flowsOf[input.Place][i].weight
		}
		weight := weightOf(f.members[0])
		if weight > 0 && !slices.ContainsFunc(f.members, func(t *transition) bool { return weightOf(t) != weight }) {
			f.flow, f.resourceWeight, f.memberWeight = &e.flows[s.flow], s.weight, weight
			return
		}
	}
}
