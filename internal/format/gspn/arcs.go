package gspn

import (
	"fmt"

	"github.com/coalesce-spn/coalesce/internal/format/draft"
	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/petri"
)

func checkParallel(arcs []Arc) error {
	lines := make(map[Arc]int, len(arcs))
	for _, a := range arcs {
		ends := Arc{Kind: a.Kind, Place: a.Place}
		if first, taken := lines[ends]; taken {
			return source.Fail(a.Line, fmt.Sprintf("the arc is parallel to the one on line %d, and tools disagree on what that means", first), "join them into one")
		}
		lines[ends] = a.Line
	}
	return nil
}

func (b *builder) arc(t *draft.Transition, a Arc, in *scope) error {
	x, err := b.prepare(a.Weight, a.Line, whole)
	if err != nil {
		return err
	}
	weight, _, err := b.compile(x, "", in)
	if err != nil {
		return err
	}
	return b.connect(t, a, a.Place, weight)
}

// connect adds an arc to a place of the unfolded net. A formula that comes to 0 moves
// nothing. A plain 0 is an error to the solvers; an inhibitor arc of weight 0 blocks
// in DSPN-Tool and does not in the editor.
func (b *builder) connect(t *draft.Transition, a Arc, place int, weight *petri.Formula) error {
	if weight.Op != petri.Number {
		if a.Kind == Inhibitor {
			b.inhibited.add(t.Name)
			weight = petri.If.Of(weight, weight, petri.NumberOf(-1)) // a negative weight has no value
		}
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
