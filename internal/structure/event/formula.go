package event

import (
	"math"
	"slices"

	"github.com/coalesce-spn/coalesce/petri"
)

// HasFormula reports whether a transition has a guard, a rate formula or assignments.
func HasFormula(t *petri.Transition) bool {
	return t.Guard != nil || t.RateFormula != nil || len(t.Assignments) > 0
}

// ByServers reports whether arcs alone enable a transition, and it fires at one rate
// for each busy server.
func ByServers(t *petri.Transition) bool {
	return !HasFormula(t) && !t.MassAction && t.RateByDegree == nil
}

// FormulaPlaces returns the places that a transition's formulas read or assign,
// repeats included.
func FormulaPlaces(t *petri.Transition) []int {
	if !HasFormula(t) {
		return nil
	}
	places := slices.AppendSeq(slices.Collect(t.Guard.Places()), t.RateFormula.Places())
	for _, a := range t.Assignments {
		places = slices.AppendSeq(append(places, a.Place), a.Tokens.Places())
	}
	return places
}

// Gain returns what an assignment adds to its place.
func Gain(a petri.Assignment) *petri.Formula { return petri.Sub.Of(a.Tokens, petri.TokensOf(a.Place)) }

// Rate returns, for markings whose arcs enable a transition, a formula and a function
// that takes its value to Transition.RateIn, bit for bit.
func Rate(t *petri.Transition) (*petri.Formula, func(value float64) float64) {
	f, rate := busyServers(t), func(value float64) float64 { return value }
	switch {
	case t.RateByDegree != nil:
		rate = func(degree float64) float64 {
			if degree > 0 {
				return t.RateAt(int(degree))
			}
			return degree
		}
	case t.RateFormula != nil:
		f = petri.Mul.Of(t.RateFormula, f)
	default:
		f = petri.Mul.Of(petri.NumberOf(t.Rate), f)
	}
	if t.Guard != nil {
		f = petri.If.Of(t.Guard, f, petri.NumberOf(0))
	}
	return f, rate
}

// busyServers returns what the rate of one server is multiplied by.
func busyServers(t *petri.Transition) *petri.Formula {
	parts := []*petri.Formula{petri.NumberOf(float64(max(t.Servers, 1)))}
	switch {
	case t.MassAction:
		for _, a := range t.Inputs {
			for taken := range a.Weight {
				parts = append(parts, petri.Sub.Of(petri.TokensOf(a.Place), petri.NumberOf(float64(taken))))
			}
		}
		return petri.Mul.Of(parts...)
	case t.RateByDegree != nil:
		parts[0] = petri.NumberOf(petri.MaxTokens)
	case t.Servers <= 1:
		return parts[0]
	}
	for _, a := range t.Inputs {
		parts = append(parts, petri.Floor.Of(petri.Div.Of(petri.TokensOf(a.Place), petri.NumberOf(float64(a.Weight)))))
	}
	return petri.Min.Of(parts...)
}

// conjuncts splits a condition, which may be nil.
func conjuncts(f *petri.Formula) (parts []*petri.Formula) {
	if f == nil {
		return nil
	}
	if f.Op != petri.And {
		return []*petri.Formula{f}
	}
	for _, arg := range f.Args {
		parts = append(parts, conjuncts(arg)...)
	}
	return parts
}

// factors returns formulas that are all true where a rate has a positive value. One
// is false where the rate is 0, unless that is by underflow.
func factors(f *petri.Formula) (parts []*petri.Formula) {
	switch {
	case f == nil:
	case f.Op == petri.Mul, f.Op == petri.Min:
		for _, arg := range f.Args {
			parts = append(parts, factors(arg)...)
		}
	case f.Op == petri.Div, f.Op == petri.Sqrt:
		return factors(f.Args[0])
	default:
		return conjuncts(f)
	}
	return parts
}

// Conditions returns what must all hold, beside the arcs, for a transition's guard and rate to
// enable it. A constant factor of the rate is left out, unless it is 0.
func Conditions(t *petri.Transition) []*petri.Formula {
	holds := func(f *petri.Formula) bool { return f.Op == petri.Number && f.Value != 0 && !math.IsNaN(f.Value) }
	return slices.DeleteFunc(slices.Concat(conjuncts(t.Guard), factors(t.RateFormula)), holds)
}

// Concession returns a formula that is 0 where the events of a transition take it to
// be disabled by its guard or its rate.
func Concession(t *petri.Transition) *petri.Formula {
	return petri.And.Of(slices.Concat([]*petri.Formula{petri.NumberOf(1)}, conjuncts(t.Guard), factors(t.RateFormula))...)
}
