package andl

import (
	"math"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/format/draft"
	"github.com/coalesce-spn/coalesce/internal/format/formula"
	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/petri"
)

var mirrored = map[petri.Op]petri.Op{
	petri.Less: petri.Greater, petri.LessEq: petri.GreaterEq, petri.Greater: petri.Less, petri.GreaterEq: petri.LessEq,
	petri.Equal: petri.Equal, petri.NotEqual: petri.NotEqual,
}

// conditions makes arcs of the constant bounds where it can, and a guard of the
// rest. It follows updates, and reports whether it made more than inhibitor arcs.
func (r *reader) conditions(t *draft.Transition, conditions []*formula.Expr) (tests bool, err error) {
	moved := map[int]bool{}
	for _, a := range slices.Concat(t.Inputs, t.Outputs) {
		moved[a.Place] = true
	}
	for _, a := range slices.Concat(t.VariableInputs, t.VariableOutputs) {
		moved[a.Place] = true
	}
	var rest []*petri.Formula
	for _, e := range conditions {
		f, err := e.Compile(r.resolve)
		switch {
		case err != nil:
			return false, err
		case e.Op == formula.Name && f.Op != petri.Tokens:
			return false, source.Fail(e.Line, source.Quote(e.Text)+" is not a place", conditionShape)
		case e.Op == formula.Name: // a modifier only lets the rate use the place
			continue
		}
		place, least, most, ok := bounds(f)
		if !ok || least > 0 && moved[place] {
			rest, tests = append(rest, f), true
			continue
		}
		if most < petri.MaxTokens {
			t.Inhibitors = append(t.Inhibitors, petri.Arc{Place: place, Weight: most + 1})
		}
		if read := (petri.Arc{Place: place, Weight: least}); least > 0 {
			t.Inputs, t.Outputs, moved[place], tests = append(t.Inputs, read), append(t.Outputs, read), true, true
		}
	}
	if len(rest) == 1 {
		t.Require(rest[0])
	} else if len(rest) > 1 {
		t.Require(petri.And.Of(rest...))
	}
	return tests, nil
}

// bounds returns the token counts that a comparison of a place with a number allows,
// if they make one range.
func bounds(f *petri.Formula) (place, least, most int, ok bool) {
	if f.Op == petri.Number {
		return 0, 0, 0, false
	}
	op, tokens, number := f.Op, f.Args[0], f.Args[1]
	if tokens.Op == petri.Number {
		op, tokens, number = mirrored[op], number, tokens
	}
	if tokens.Op != petri.Tokens || number.Op != petri.Number || op == petri.NotEqual {
		return 0, 0, 0, false
	}
	low, high := math.Ceil(number.Value), math.Floor(number.Value)
	switch op {
	case petri.Less:
		low, high = 0, low-1
	case petri.LessEq:
		low = 0
	case petri.Greater:
		low, high = high+1, petri.MaxTokens
	case petri.GreaterEq:
		high = petri.MaxTokens
	}
	if low, high = max(low, 0), min(high, petri.MaxTokens); low > high {
		return 0, 0, 0, false
	}
	return tokens.Place, int(low), int(high), true
}
