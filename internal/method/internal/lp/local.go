package lp

// What can be had from a few rows at a time.

import (
	"math"
	"slices"
)

// withImplied returns generous upper bounds that single rows imply, to serve as scales. In
// the program returned they are the implied bounds of variables that had none, which
// spares proofs the rational arithmetic.
func (p *Program) withImplied() (*Program, []float64) {
	q, sizes := &Program{slices.Clone(p.Variables), p.Rows}, make([]float64, len(p.Variables))
	q.sweep(1e-3, func(v *Variable, _, high float64, tags Tags) bool {
		if !(high < v.High/2) || high < v.Low {
			return false
		}
		v.High, v.HighTags, v.Implied = high, tags, true
		return true
	})
	for j, v := range p.Variables {
		if sizes[j] = q.Variables[j].High; finite(v.High) {
			q.Variables[j] = v
		}
	}
	return q, sizes
}

// Tighten narrows the bounds of the variables by what single rows imply.
func (p *Program) Tighten() {
	const gain = 1e-3 // of the range; less is not worth another sweep
	p.sweep(1e-12, func(v *Variable, low, high float64, tags Tags) (changed bool) {
		if high >= v.Low && high-v.Low < (1-gain)*(v.High-v.Low) {
			v.High, v.HighTags, changed = high, tags, true
		}
		if low <= v.High && low > v.Low+gain*min(v.High-v.Low, low) {
			v.Low, v.LowTags, changed = low, tags, true
		}
		v.Implied = false
		return changed
	})
}

// sweep offers each variable the range that each row leaves it, widened by a share of the
// row's terms, a few times over.
func (p *Program) sweep(margin float64, offer func(v *Variable, low, high float64, tags Tags) bool) {
	const sweeps = 8
	for round, changed := 0, true; changed && round < sweeps; round++ {
		changed = false
		for i := range p.Rows {
			r := &p.Rows[i]
			if round%2 == 1 {
				r = &p.Rows[len(p.Rows)-1-i]
			}
			changed = p.offerSide(r, 1, r.High, margin, offer) || changed
			changed = p.offerSide(r, -1, -r.Low, margin, offer) || changed
		}
	}
}

// offerSide works from sign × the row's sum <= limit.
func (p *Program) offerSide(r *Row, sign, limit, margin float64, offer func(*Variable, float64, float64, Tags) bool) (changed bool) {
	if !finite(limit) {
		return false
	}
	least := func(t Term) (float64, Tags) {
		v := &p.Variables[t.Variable]
		if sign*t.Factor > 0 {
			return sign * t.Factor * v.Low, v.LowTags
		}
		return sign * t.Factor * v.High, v.HighTags
	}
	room, size, tags, open := limit, math.Abs(limit), r.Tags, 0
	for _, t := range r.Terms {
		if term, more := least(t); finite(term) {
			room, size, tags = room-term, size+math.Abs(term), tags|more
		} else {
			open++
		}
	}
	room += (margin + float64(len(r.Terms))*epsilon) * size
	for _, t := range r.Terms {
		term, _ := least(t)
		if !finite(term) && open == 1 {
			term = 0
		} else if open > 0 {
			continue
		}
		low, high := 0.0, (room+term)/(sign*t.Factor)
		if sign*t.Factor < 0 {
			low, high = high, math.Inf(1)
		}
		changed = offer(&p.Variables[t.Variable], low, high, tags) || changed
	}
	return changed
}

// Cutter cuts small programs out of a large one. What holds for a part holds for the whole.
type Cutter struct {
	program *Program
	columns [][]entry
}

// Cutter returns one for the program, which must not change while it is in use.
func (p *Program) Cutter() *Cutter { return &Cutter{p, p.columns()} }

// Around returns the rows nearest to some terms, short rows only, as a program. The map
// gives its variables, which are numbered by rising distance.
func (c *Cutter) Around(terms []Term, rows int) (*Program, map[int]int) {
	part, number, taken := &Program{}, map[int]int{}, map[int]bool{}
	var queue []int
	renumbered := func(terms []Term) []Term {
		local := make([]Term, len(terms))
		for k, t := range terms {
			j, known := number[t.Variable]
			if !known {
				j = part.Add(c.program.Variables[t.Variable])
				number[t.Variable], queue = j, append(queue, t.Variable)
			}
			local[k] = Term{j, t.Factor}
		}
		return local
	}
	renumbered(terms)
	for next := 0; next < len(queue) && len(part.Rows) < rows; next++ {
		column := c.columns[queue[next]]
		for _, e := range column[:min(len(column), rows/4)] {
			if r := c.program.Rows[e.index]; !taken[e.index] && len(r.Terms) <= rows/4 {
				r.Terms, taken[e.index] = renumbered(r.Terms), true
				part.Rows = append(part.Rows, r)
			}
		}
	}
	return part, number
}
