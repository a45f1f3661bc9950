package andl

import (
	"cmp"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/format/draft"
	"github.com/coalesce-spn/coalesce/internal/format/formula"
	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/petri"
)

// timing reads the function. With tests, the transition needs tokens that it does not
// take, or has a guard.
func (r *reader) timing(t *draft.Transition, s transition, timed, tests bool) (err error) {
	if t.Immediate = s.kind == "immediate"; t.Immediate {
		t.Rate, t.Priority = 1, 1
	} else if timed || s.function != nil {
		t.Servers = 1
	}
	switch {
	case s.kind == "deterministic":
		return r.delay(t, s)
	case s.function == nil:
		t.Untimed = !t.Immediate
		return nil
	}
	massAction := func(e *formula.Expr) (*petri.Formula, error) {
		if len(t.VariableInputs) > 0 {
			return nil, source.Fail(e.Line, "MassAction cannot go with a decrease that depends on the marking", "write the rate out")
		}
		if tests && len(r.net.Doubts) == 0 {
			r.net.Doubts = append(r.net.Doubts, source.Fail(e.Line, "it is unclear whether MassAction counts the places that "+source.Quote(t.Name)+" only tests",
				"write the rate out, as in k*A*B"))
		}
		return e.Args[0].Compile(r.resolve)
	}
	// Binomials are falling factorials only where every weight is 1.
	single := !slices.ContainsFunc(t.Inputs, func(a petri.Arc) bool { return a.Weight > 1 })
	if f := s.function; f.Op == formula.Name && len(f.Args) > 0 && single && !t.Immediate {
		t.MassAction = len(t.Inputs) > 0
		t.RateFormula, err = massAction(f)
		return err
	}
	var product *petri.Formula
	t.RateFormula, err = s.function.Compile(func(e *formula.Expr) (*petri.Formula, error) {
		if len(e.Args) == 0 {
			return r.resolve(e)
		}
		k, err := massAction(e)
		if err != nil {
			return nil, err
		}
		if product == nil {
			product = binomials(t.Inputs)
		}
		return petri.Mul.Of(k, product), nil
	})
	return err
}

func binomials(inputs []petri.Arc) *petri.Formula {
	if len(inputs) == 0 {
		return petri.NumberOf(1)
	}
	factors := make([]*petri.Formula, len(inputs))
	for i, a := range inputs {
		if factors[i] = petri.TokensOf(a.Place); a.Weight > 1 {
			factors[i] = petri.Binomial.Of(factors[i], petri.NumberOf(float64(a.Weight)))
		}
	}
	return petri.Mul.Of(factors...)
}

func (r *reader) delay(t *draft.Transition, s transition) error {
	time, err := cmp.Or(s.function, &formula.Expr{}).Compile(r.resolve)
	if err != nil {
		return err
	}
	if time.Op != petri.Number || time.Value <= 0 {
		return source.Fail(t.Line, "the delay of the deterministic transition "+source.Quote(t.Name)+" is not a positive constant", "give it one, or make the transition immediate")
	}
	t.Delay, t.Servers = &petri.Delay{Law: petri.Constant, Parameters: []float64{time.Value}}, 1
	return nil
}
