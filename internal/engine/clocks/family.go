package clocks

import (
	"slices"

	"github.com/coalesce-spn/coalesce/internal/structure/event"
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

// MostGivers returns the greatest number of transitions that give to one place.
func MostGivers(net *petri.Net) int {
	givers := make([]int, len(net.Places))
	for i := range net.Transitions {
		for _, place := range gives(&net.Transitions[i]) {
			givers[place]++
		}
	}
	return slices.Max(givers)
}

// families takes the places by falling number of givers, and then in declared order. A giver joins
// unless it has a family, or an earlier member has its input place. The family stands if it has
// more than two members, and more than two for each token that the resource and their input places
// start with.
func (e *Engine) families(timed []*transition) (list []*family) {
	candidates := make([]*family, len(e.net.Places))
	for place := range candidates {
		candidates[place] = &family{resource: place}
	}
	for _, t := range timed {
		for _, place := range gives(t.Transition) {
			candidates[place].members = append(candidates[place].members, t)
		}
	}
	slices.SortStableFunc(candidates, func(a, b *family) int { return len(b.members) - len(a.members) })
	taken := map[*transition]bool{}
	for _, f := range candidates {
		if len(f.members) <= 2 {
			break
		}
		givers, inputs, tokens := f.members, map[int]bool{}, e.net.Places[f.resource].Tokens
		f.members = nil
		for _, t := range givers {
			if input := t.Inputs[0].Place; !taken[t] && !inputs[input] {
				f.members = append(f.members, t)
				inputs[input] = true
				tokens += e.net.Places[input].Tokens
			}
		}
		if len(f.members) <= 2*max(tokens, 1) {
			continue
		}
		for _, t := range f.members {
			taken[t] = true
		}
		f.clocks = e.mostEnabled(f.members)
		e.findFlow(f)
		list = append(list, f)
	}
	return list
}

// weightIn returns the weight of a place in a flow, or 0.
func (e *Engine) weightIn(flow, place int) int64 {
	if i := slices.IndexFunc(e.flowsOf[place], func(s share) bool { return s.flow == flow }); i >= 0 {
		return e.flowsOf[place][i].weight
	}
	return 0
}

// mostEnabled bounds how many members can be enabled at once, by the flows that have them all.
func (e *Engine) mostEnabled(members []*transition) int {
	most := int64(len(members))
	for _, s := range e.flowsOf[members[0].Inputs[0].Place] {
		lightest := s.weight
		for _, t := range members {
			lightest = min(lightest, e.weightIn(s.flow, t.Inputs[0].Place))
		}
		if lightest > 0 {
			most = min(most, e.flows[s.flow].total/lightest)
		}
	}
	return int(most)
}

// findFlow looks for the semiflow of a family. It only makes the intervals narrower.
func (e *Engine) findFlow(f *family) {
	for _, s := range e.flowsOf[f.resource] {
		weightOf := func(t *transition) int64 {
			if input := t.Inputs[0]; input.Weight == 1 && e.tangible[input.Place].most <= 1 {
				return e.weightIn(s.flow, input.Place)
			}
			return 0
		}
		weight := weightOf(f.members[0])
		if weight > 0 && !slices.ContainsFunc(f.members, func(t *transition) bool { return weightOf(t) != weight }) {
			f.flow, f.resourceWeight, f.memberWeight = &e.flows[s.flow], s.weight, weight
			return
		}
	}
}
