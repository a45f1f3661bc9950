package lp

// For any multipliers y, c·v = y·(Av) + (c - yA)·v, and the bounds of the rows and of the
// variables bound each term on the right. That holds whatever produced y.
//
// Rounding leaves c - yA a little in doubt, which a variable's upper bound absorbs. Where
// a variable has none, y is corrected in rational arithmetic until its term is exactly 0.

import (
	"math"
	"math/big"
	"slices"
)

const (
	epsilon = 1.0 / (1 << 52)

	// inherited is how many roundings the numbers of a program may have been through.
	inherited = 8

	// cancelled is the share of its terms under which a reduced cost counts as 0.
	cancelled = 1e-7
)

// reducedCost is an element of c - yA, with the size and number of its terms.
type reducedCost struct {
	value, size float64
	terms       int
	exact       bool // it is known to be 0
}

func (d reducedCost) doubt() float64 { return float64(d.terms+inherited) * epsilon * d.size }

type prover struct {
	program *Program
	costs   []reducedCost // by variable
	used    []int         // the variables with terms
}

func newProver(p *Program) prover {
	return prover{program: p, costs: make([]reducedCost, len(p.Variables))}
}

// side returns the bound of a row that a multiplier calls on.
func (p *prover) side(y entry) float64 {
	if y.value > 0 {
		return p.program.Rows[y.index].High
	}
	return p.program.Rows[y.index].Low
}

func (p *prover) reduce(objective []Term, y []entry) {
	for _, j := range p.used {
		p.costs[j] = reducedCost{}
	}
	p.used = p.used[:0]
	add := func(multiple float64, terms []Term) {
		for _, t := range terms {
			d := &p.costs[t.Variable]
			if d.terms == 0 {
				p.used = append(p.used, t.Variable)
			}
			d.value, d.size, d.terms = d.value+multiple*t.Factor, d.size+math.Abs(multiple*t.Factor), d.terms+1
		}
	}
	add(1, objective)
	for _, e := range y {
		add(-e.value, p.program.Rows[e.index].Terms)
	}
}

// Corner bounds a function by the bounds of its variables alone.
func (p *Program) Corner(objective []Term) Bound {
	var b Bound
	size, whole := 0.0, true
	for _, t := range objective {
		v := &p.Variables[t.Variable]
		term, tags := t.Factor*v.Low, v.LowTags
		if t.Factor > 0 {
			term, tags = t.Factor*v.High, v.HighTags
		}
		b.Value, b.Tags, size = b.Value+term, b.Tags|tags, size+math.Abs(term)
		whole = whole && term == math.Trunc(term) && t.Factor == math.Trunc(t.Factor)
	}
	if !whole || size*epsilon > 1 {
		b.Value += float64(len(objective)+inherited) * epsilon * size
	}
	if !finite(b.Value) {
		b.Value = math.Inf(1)
	}
	return b
}

// prove returns the bound that some multipliers give, with the status Failed.
func (p *prover) prove(objective []Term, y []entry) Bound {
	y = slices.DeleteFunc(y, func(e entry) bool { return !finite(e.value) || !finite(p.side(e)) })
	p.reduce(objective, y)
	var open []int
	for _, j := range p.used {
		if d := p.costs[j]; !finite(p.program.Variables[j].High) && d.value > -cancelled*d.size {
			open = append(open, j)
		}
	}
	if open != nil {
		var ok bool
		if y, ok = p.correct(objective, y, open); !ok {
			return Bound{Value: math.Inf(1)}
		}
		p.reduce(objective, y)
		for _, j := range open {
			p.costs[j].exact = true
		}
	}
	var b Bound
	size := 0.0
	for _, e := range y {
		term := e.value * p.side(e)
		b.Value, size = b.Value+term, size+math.Abs(term)
		b.Tags, b.Rows = b.Tags|p.program.Rows[e.index].Tags, append(b.Rows, e.index)
	}
	for _, j := range p.used {
		d, v := p.costs[j], &p.program.Variables[j]
		if d.exact {
			continue
		}
		most := d.value + d.doubt()
		term, tags := most*v.Low, v.LowTags
		if most > 0 {
			term, tags = most*v.High, v.HighTags
		}
		b.Value, size = b.Value+term, size+math.Abs(term)
		if math.Abs(d.value) > cancelled*d.size {
			if b.Tags |= tags; most > 0 {
				b.Variables = append(b.Variables, j)
			}
		}
	}
	if b.Value += float64(len(y)+len(p.used)+inherited) * epsilon * size; !finite(b.Value) {
		return Bound{Value: math.Inf(1)}
	}
	return b
}

// correct returns the nearest floats to multipliers that make the reduced costs of some
// variables exactly 0.
func (p *prover) correct(objective []Term, y []entry, open []int) ([]entry, bool) {
	const effort = 2_000_000
	// The unknowns are the multipliers, and last that of the objective, which must stay 1.
	equations, number := make([][]Term, len(open)), make(map[int]int, len(open))
	for k, j := range open {
		number[j] = k
	}
	values := make([]float64, len(y)+1)
	enter := func(unknown int, value, sign float64, terms []Term) {
		values[unknown] = value
		for _, t := range terms {
			if k, ok := number[t.Variable]; ok {
				equations[k] = append(equations[k], Term{unknown, sign * t.Factor})
			}
		}
	}
	for k, e := range y {
		enter(k, e.value, 1, p.program.Rows[e.index].Terms)
	}
	enter(len(y), 1, -1, objective)
	if !slices.ContainsFunc(equations, func(terms []Term) bool { return !exactlyZero(terms, values) }) {
		return y, true
	}
	system, ok := Eliminate(equations, len(values), len(y), effort)
	if !ok {
		return nil, false
	}
	var corrected []entry
	for k, exact := range system.Solution(func(k int) float64 { return values[k] })[:len(y)] {
		if exact.Sign() != 0 {
			value := nearest(exact)
			if value == 0 {
				return nil, false
			}
			corrected = append(corrected, entry{y[k].index, value})
		}
	}
	return corrected, true
}

func nearest(x *big.Rat) float64 {
	value, _ := x.Float64()
	return value
}

// exactlyZero reports whether a sum comes to 0 with no rounding on the way.
func exactlyZero(terms []Term, values []float64) bool {
	sum := 0.0
	for _, t := range terms {
		product := float64(t.Factor * values[t.Variable])
		next := sum + product
		if math.FMA(t.Factor, values[t.Variable], -product) != 0 || next-sum != product || next-product != sum {
			return false
		}
		sum = next
	}
	return sum == 0
}
