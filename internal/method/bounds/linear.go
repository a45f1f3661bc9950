package bounds

import (
	"math"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/method/internal/lp"
	"github.com/coalesce-spn/coalesce/petri"
)

// form is a linear function of the variables of a program. Variable p is the tokens of
// place p in all of them, so it also serves as a function of the marking.
type form struct {
	terms    []lp.Term
	constant float64
	tags     lp.Tags // what it takes for the form to mean what it stands for
}

func variable(j int) form     { return form{terms: []lp.Term{{Variable: j, Factor: 1}}} }
func constant(x float64) form { return form{constant: x} }

// add adds factor × g. The form must not share its terms.
func (f *form) add(factor float64, g form) {
	for _, t := range g.terms {
		f.terms = append(f.terms, lp.Term{Variable: t.Variable, Factor: factor * t.Factor})
	}
	f.constant, f.tags = f.constant+factor*g.constant, f.tags|g.tags
}

// plus returns f + factor × g.
func (f form) plus(factor float64, g form) form {
	f.terms = slices.Clone(f.terms)
	f.add(factor, g)
	return f
}

func (f form) times(factor float64) form { return form{}.plus(factor, f) }

func (f form) finite() bool {
	odd := func(x float64) bool { return !(math.Abs(x) < inf) }
	return !odd(f.constant) && !slices.ContainsFunc(f.terms, func(t lp.Term) bool { return odd(t.Factor) })
}

// linear returns a formula as a form, if it is one. If whole is set, it must also be
// computed in whole numbers throughout.
func linear(f *petri.Formula, whole bool) (sum form, ok bool) {
	switch f.Op {
	case petri.Number:
		return constant(f.Value), !whole || f.Value == math.Trunc(f.Value) && math.Abs(f.Value) < exactBelow
	case petri.Tokens:
		return variable(f.Place), true
	case petri.Add, petri.Sub, petri.Neg, petri.Mul, petri.Div:
	default:
		return form{}, false
	}
	for i, arg := range f.Args {
		next, ok := linear(arg, whole)
		switch {
		case !ok:
			return form{}, false
		case f.Op == petri.Neg, f.Op == petri.Sub && i > 0:
			sum.add(-1, next)
		case f.Op == petri.Add, i == 0:
			sum.add(1, next)
		case f.Op == petri.Mul && len(sum.terms) == 0:
			sum = next.times(sum.constant)
		case f.Op == petri.Mul && len(next.terms) == 0:
			sum = sum.times(next.constant)
		case f.Op == petri.Div && len(next.terms) == 0 && !whole:
			sum = sum.times(1 / next.constant)
		default:
			return form{}, false
		}
	}
	const greatestFactor = 1 << 16
	sum.terms = lp.Merged(sum.terms)
	large := math.Abs(sum.constant) >= exactBelow || slices.ContainsFunc(sum.terms, func(t lp.Term) bool { return math.Abs(t.Factor) > greatestFactor })
	return sum, sum.finite() && (!whole || !large)
}

// condition says that a whole sum of places is at least some number.
type condition struct {
	terms []lp.Term
	least float64
}

// from returns the condition that a whole form is at least some number.
func (f form) from(least float64) condition {
	return condition{lp.Merged(slices.Clone(f.terms)), least - f.constant}
}

func (c condition) not() condition { return form{terms: c.terms}.times(-1).from(1 - c.least) }

// narrowed yields what a condition leaves of the spans of its places, where that is less.
func (c condition) narrowed(b box, yield func(place int, s span)) {
	top := func(t lp.Term) float64 { return b(t.Variable).times(point(t.Factor)).high }
	spare, size, open := -c.least, 0.0, 0
	for _, t := range c.terms {
		if most := top(t); most < inf {
			spare, size = spare+most, size+math.Abs(most)
		} else {
			open++
		}
	}
	if size >= exactBelow || open > 1 {
		return
	}
	for _, t := range c.terms {
		least, s := -spare, b(t.Variable)
		if open == 0 {
			least += top(t)
		} else if top(t) < inf {
			continue
		}
		if t.Factor > 0 {
			s.low = max(s.low, math.Ceil(least/t.Factor))
		} else {
			s.high = min(s.high, math.Floor(least/t.Factor))
		}
		if s != b(t.Variable) {
			yield(t.Variable, s)
		}
	}
}

// where narrows a box by conditions. It reports false if no marking is left.
func (b box) where(conditions ...condition) (box, bool) {
	narrower, possible := map[int]span{}, true
	within := box(func(p int) span {
		if s, ok := narrower[p]; ok {
			return s
		}
		return b(p)
	})
	for _, c := range conditions {
		if possible = possible && within.sum(c.terms).high >= c.least; possible {
			c.narrowed(within, func(p int, s span) { narrower[p], possible = s, possible && !s.empty() })
		}
	}
	return within, possible
}

// conditions returns what must hold in a box for a formula to be true, and whether that
// is also enough.
func (b box) conditions(f *petri.Formula) (all []condition, enough bool) {
	switch s := b.formula(f); {
	case s.nonZero():
		return nil, true
	case s == span{}:
		return []condition{{least: 1}}, true
	}
	op, left, right := petri.NotEqual, f, petri.NumberOf(0)
	switch {
	case f.Op == petri.And:
		enough = true
		for _, arg := range f.Args {
			some, ok := b.conditions(arg)
			all, enough = append(all, some...), enough && ok
		}
		return all, enough
	case f.Op == petri.Not:
		if inner, ok := b.conditions(f.Args[0]); ok && len(inner) == 1 {
			return []condition{inner[0].not()}, true
		}
		return nil, false
	case petri.Less <= f.Op && f.Op <= petri.NotEqual:
		op, left, right = f.Op, f.Args[0], f.Args[1]
	}
	excess, ok := linear(petri.Sub.Of(left, right), true)
	if !ok {
		return nil, false
	}
	s, lack := b.sum(excess.terms).plus(point(excess.constant)), excess.times(-1)
	switch {
	case op == petri.Greater, op == petri.NotEqual && s.low >= 0:
		return []condition{excess.from(1)}, true
	case op == petri.Less, op == petri.NotEqual && s.high <= 0:
		return []condition{lack.from(1)}, true
	case op == petri.GreaterEq:
		return []condition{excess.from(0)}, true
	case op == petri.LessEq:
		return []condition{lack.from(0)}, true
	case op == petri.Equal:
		return []condition{excess.from(0), lack.from(0)}, true
	}
	return nil, false
}
