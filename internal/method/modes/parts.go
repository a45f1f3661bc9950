package modes

// Parts of a net that do not act on one another are diagnosed apart, each on its own scale of
// time. Otherwise a fast cycle in one would make every marking of another look like a mode.

import (
	"context"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/engine/ruleset"
	"github.com/coalesce-spn/coalesce/internal/plan"
	"github.com/coalesce-spn/coalesce/internal/run/phase"
	"github.com/coalesce-spn/coalesce/internal/structure"
	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/petri"
)

// part is a net of its own, ready to couple.
type part struct {
	*plan.Plan
	budget              plan.Budget
	places, transitions []int // their indices in the whole net, rising
}

// split returns the transitions of each part. Two belong together if they touch the same place,
// and its tokens vary in the steady state. One that never changes a marking belongs to none.
func split(whole *plan.Plan) (parts [][]int) {
	system := whole.Table.System
	net := system.Net
	varies, moves := make([]bool, len(net.Places)), make([]bool, len(net.Transitions))
	for level := range whole.Analysis.Passed {
		least, most := whole.Analysis.Passed[level].Range()
		varies[system.Place[level]] = least < most
	}
	for i := range whole.Table.Rules {
		rule := &whole.Table.Rules[i]
		moves[rule.Transition] = moves[rule.Transition] || rule.Moves()
	}
	linked := structure.NewPartition(len(net.Transitions) + len(net.Places))
	for t := range net.Transitions {
		for _, p := range touched(&net.Transitions[t]) {
			if moves[t] && varies[p] {
				linked.Join(t, len(net.Transitions)+p)
			}
		}
	}
	index := map[int]int{}
	for t := range net.Transitions {
		if !moves[t] {
			continue
		}
		first := linked.First(t)
		if _, known := index[first]; !known {
			index[first], parts = len(parts), append(parts, nil)
		}
		parts[index[first]] = append(parts[index[first]], t)
	}
	return parts
}

// touched returns the places that a transition reads or changes, repeats included.
func touched(t *petri.Transition) []int {
	places := event.FormulaPlaces(t)
	for _, a := range slices.Concat(t.Inputs, t.Outputs, t.Inhibitors) {
		places = append(places, a.Place)
	}
	return places
}

// newPart makes a net of some transitions and the places that they touch, which start with
// their tokens in a marking of the steady state. The whole net serves if it has no other
// transitions, or if none is given.
func newPart(ctx context.Context, whole *plan.Plan, budget plan.Budget, transitions, marking []int) (*part, error) {
	p, net := &part{Plan: whole, budget: budget}, whole.Table.System.Net
	foreign := func(rule ruleset.Rule) bool {
		_, own := slices.BinarySearch(transitions, rule.Transition)
		return !own
	}
	if transitions == nil || !slices.ContainsFunc(whole.Table.Rules, foreign) {
		p.places, p.transitions = indices(len(net.Places)), indices(len(net.Transitions))
		return p, nil
	}
	for _, t := range transitions {
		p.places = append(p.places, touched(&net.Transitions[t])...)
	}
	slices.Sort(p.places)
	p.places, p.transitions = slices.Compact(p.places), transitions
	own := &petri.Net{Name: net.Name}
	for _, place := range p.places {
		own.Places = append(own.Places, petri.Place{Name: net.Places[place].Name, Tokens: marking[place]})
	}
	for _, t := range transitions {
		own.Transitions = append(own.Transitions, p.renumbered(net.Transitions[t]))
	}
	var err error
	p.Plan, err = (&plan.Planner{Net: own, Budget: budget}).WholeSet(ctx, plan.MDD)
	phase.Begin(ctx, phase.Modes)
	return p, err
}

func indices(n int) []int {
	list := make([]int, n)
	for i := range list {
		list[i] = i
	}
	return list
}

// renumbered returns a copy of a transition of the whole net, on the part's own places.
func (p *part) renumbered(t petri.Transition) petri.Transition {
	number := func(place int) int {
		i, _ := slices.BinarySearch(p.places, place)
		return i
	}
	formula := func(f *petri.Formula) *petri.Formula {
		if f == nil {
			return nil
		}
		return f.Replace(func(place int) *petri.Formula { return petri.TokensOf(number(place)) })
	}
	for _, arcs := range []*[]petri.Arc{&t.Inputs, &t.Outputs, &t.Inhibitors} {
		*arcs = slices.Clone(*arcs)
		for i, a := range *arcs {
			(*arcs)[i].Place = number(a.Place)
		}
	}
	t.Guard, t.RateFormula, t.Assignments = formula(t.Guard), formula(t.RateFormula), slices.Clone(t.Assignments)
	for i, a := range t.Assignments {
		t.Assignments[i] = petri.Assignment{Place: number(a.Place), Tokens: formula(a.Tokens)}
	}
	return t
}
