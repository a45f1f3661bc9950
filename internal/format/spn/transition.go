package spn

// The expansion of a transition.

import (
	"math"

	"github.com/coalesce-spn/coalesce/internal/format/draft"
	"github.com/coalesce-spn/coalesce/internal/format/formula"
	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/petri"
)

func (s *transition) expand(x *expander) error {
	if !x.placed {
		return nil
	}
	t := draft.Transition{Line: s.name.Line}
	var err error
	if t.Name, err = x.name(s.name); err != nil {
		return err
	}
	t.Folded, t.Immediate, t.MassAction = s.folded, s.immediate, s.massAction
	for _, part := range []func(*expander, *draft.Transition) error{s.expandArcs, s.expandUpdates, s.expandRate, s.expandTiming, s.expandRoute} {
		if err := part(x, &t); err != nil {
			return err
		}
	}
	x.net.Transitions = append(x.net.Transitions, t)
	return x.declare(&x.transitions, t.Name, t.Line)
}

// expandArcs takes in the guard, as parts of it become inhibitor arcs.
func (s *transition) expandArcs(x *expander, t *draft.Transition) (err error) {
	if t.Inputs, t.VariableInputs, err = x.arcs(s.inputs); err != nil {
		return err
	}
	if t.Outputs, t.VariableOutputs, err = x.arcs(s.outputs); err != nil {
		return err
	}
	reads, variableReads, err := x.arcs(s.reads)
	if err != nil {
		return err
	}
	if len(variableReads) > 0 {
		return source.Fail(t.Line, "the weight of a read arc cannot depend on the marking", "write a guard, as in when A >= B")
	}
	if len(reads) > 0 {
		joined := draft.Transition{Transition: petri.Transition{Name: t.Name, Inputs: reads}, Line: t.Line}
		if _, err := joined.JoinArcs(x.net.Places); err != nil {
			return err
		}
		t.Reads = joined.Inputs
	}
	if s.guard != nil {
		guard, err := x.compile(s.guard, nil)
		if err != nil {
			return err
		}
		restrict(t, guard)
	}
	_, err = t.JoinArcs(x.net.Places)
	return err
}

// arcs leaves out terms of weight 0, whose places need not exist.
func (x *expander) arcs(terms []term) (arcs []petri.Arc, variable []draft.VariableArc, err error) {
	for _, t := range terms {
		weight, varying := 1, (*petri.Formula)(nil)
		if t.weight != nil {
			if weight, varying, err = x.tokens(t.weight, "the weight"); err != nil {
				return nil, nil, err
			}
		}
		if weight == 0 && varying == nil {
			continue
		}
		place, err := x.place(t.place)
		switch {
		case err != nil:
			return nil, nil, err
		case varying != nil:
			variable = append(variable, draft.VariableArc{Place: place, Weight: varying})
		default:
			arcs = append(arcs, petri.Arc{Place: place, Weight: weight})
		}
	}
	return arcs, variable, nil
}

// tokens returns a number of tokens, or a formula if it depends on the marking.
func (x *expander) tokens(e *formula.Expr, what string) (int, *petri.Formula, error) {
	f, err := x.compile(e, nil)
	if err != nil || f.Op != petri.Number {
		return 0, f, err
	}
	count, err := draft.Count(f.Value, 0, e.Line, what)
	return count, nil, err
}

// restrict makes an inhibitor arc of each conjunct that bounds a place from above,
// and a guard of the rest.
func restrict(t *draft.Transition, condition *petri.Formula) {
	if condition.Op == petri.And {
		for _, conjunct := range condition.Args {
			restrict(t, conjunct)
		}
		return
	}
	switch place, blocking, bounded := upperBound(condition); {
	case !bounded:
		t.Require(condition)
	case blocking < 1:
		t.Disabled = true
	case blocking <= petri.MaxTokens:
		t.Inhibitors = append(t.Inhibitors, petri.Arc{Place: place, Weight: int(blocking)})
	}
}

var mirrored = map[petri.Op]petri.Op{petri.Greater: petri.Less, petri.GreaterEq: petri.LessEq, petri.Equal: petri.Equal}

// upperBound returns the least count of a place at which a condition fails, if it is
// of a kind that holds below that count and nowhere else.
func upperBound(f *petri.Formula) (place int, blocking float64, ok bool) {
	if f.Op == petri.Not && f.Args[0].Op == petri.Tokens {
		return f.Args[0].Place, 1, true
	}
	if len(f.Args) != 2 {
		return 0, 0, false
	}
	op, left, right := f.Op, f.Args[0], f.Args[1]
	if left.Op == petri.Number {
		op, left, right = mirrored[op], right, left
	}
	switch {
	case left.Op != petri.Tokens || right.Op != petri.Number:
	case op == petri.Less:
		return left.Place, math.Ceil(right.Value), true
	case op == petri.LessEq, op == petri.Equal && right.Value == 0:
		return left.Place, math.Floor(right.Value) + 1, true
	}
	return 0, 0, false
}

// expandUpdates reads "reset" and "set".
func (s *transition) expandUpdates(x *expander, t *draft.Transition) error {
	for _, e := range s.resets {
		places, err := x.members(e)
		if err != nil {
			return err
		}
		t.Resets = append(t.Resets, places...)
	}
	if len(s.assignments) == 0 {
		return nil
	}
	filled := map[int]string{} // how, by place
	for _, a := range t.Outputs {
		filled[a.Place] = "and is among its outputs"
	}
	for _, a := range s.assignments {
		place, err := x.place(a.place)
		if err != nil {
			return err
		}
		if how := filled[place]; how != "" {
			return source.Fail(a.place.Line, source.Quote(x.net.Places[place].Name)+" is set by the transition "+how, `keep one; "set" gives all the tokens after the firing`)
		}
		filled[place] = "twice"
		count, tokens, err := x.tokens(a.tokens, "the number of tokens to set")
		if err != nil {
			return err
		}
		if tokens == nil {
			tokens = petri.NumberOf(float64(count))
		}
		t.Assignments = append(t.Assignments, petri.Assignment{Place: place, Tokens: tokens})
	}
	return nil
}
