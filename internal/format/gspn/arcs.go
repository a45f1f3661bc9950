package gspn

import (
	"fmt"

	"github.com/coalesce-spn/coalesce/internal/format/colour"
	"github.com/coalesce-spn/coalesce/internal/format/draft"
	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/petri"
)

func checkParallel(arcs []Arc) error {
	lines := make(map[[2]int]int, len(arcs))
	for _, a := range arcs {
		ends := [2]int{int(a.Kind), a.Place}
		if first, taken := lines[ends]; taken {
			return source.Fail(a.Line, fmt.Sprintf("the arc is parallel to the one on line %d, which GreatSPN's editor does not allow", first), "join them into one")
		}
		lines[ends] = a.Line
	}
	return nil
}

// arc returns the step that adds an arc to each binding of its transition.
func (b *builder) arc(a Arc, at site) (step, error) {
	place := b.coloured.Places[a.Place]
	if place.Sort == colour.Dot {
		x, err := b.prepare(a.Weight, a.Line, whole, at)
		return func(t *draft.Transition, in scope) error {
			weight, _, err := b.compile(x, "", in)
			if err != nil || !in.Spend(stepsPerShare) {
				return err
			}
			if a.Kind == Inhibitor && weight.Op != petri.Number {
				// It blocks at weight 0 too, where a variable inhibitor of the draft would not.
				t.Require(petri.Less.Of(petri.TokensOf(place.Unfolded(0)), weight))
				return nil
			}
			return connect(t, a, place.Unfolded(0), weight)
		}, err
	}
	m, err := b.parseMultiset(a.Weight, a.Line, place.Sort, at)
	return func(t *draft.Transition, in scope) error {
		shares, err := m.shares(in)
		in.Spend(stepsPerShare * len(shares))
		for i := 0; err == nil && in.Err() == nil && i < len(shares); i++ {
			err = connect(t, a, place.Unfolded(shares[i].colour), shares[i].count)
		}
		return err
	}, err
}

// connect adds an arc to a place of the unfolded net. A formula that comes to 0 moves
// nothing, but a plain 0 is an error to the solvers.
func connect(t *draft.Transition, a Arc, place int, weight *petri.Formula) error {
	if weight.Op != petri.Number {
		list := [...]*[]draft.VariableArc{Input: &t.VariableInputs, Output: &t.VariableOutputs, Inhibitor: &t.VariableInhibitors}[a.Kind]
		*list = append(*list, draft.VariableArc{Place: place, Weight: weight})
		return nil
	}
	if weight.Value == 0 && a.Kind != Inhibitor && !isDigits(a.Weight) {
		return nil
	}
	count, err := draft.Count(weight.Value, 1, a.Line, "the weight")
	list := [...]*[]petri.Arc{Input: &t.Inputs, Output: &t.Outputs, Inhibitor: &t.Inhibitors}[a.Kind]
	*list = append(*list, petri.Arc{Place: place, Weight: count})
	return err
}
