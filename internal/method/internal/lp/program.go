// Package lp bounds linear functions over sparse linear programs.
//
// The simplex method only proposes multipliers for the rows. Each bound is then proved
// from those by weak duality, with allowance for rounding, so a failure of the solver
// can widen a bound but cannot make it wrong.
package lp

import (
	"math"
	"slices"
)

// Tags is a set of reasons, which are the caller's to define. A bound has the tags of
// all that its proof uses.
type Tags uint32

// Term is a multiple of a variable.
type Term struct {
	Variable int
	Factor   float64
}

// Variable lies from Low, which is finite and at least 0, to High, which may be infinite.
type Variable struct {
	Low, High         float64
	LowTags, HighTags Tags

	// Implied hides High from the simplex method. It still serves as a scale, and to
	// bound the effect of rounding.
	Implied bool

	Label int // the caller's
}

// Row keeps a sum, in which a variable occurs at most once, from Low to High. Either
// may be infinite.
type Row struct {
	Terms     []Term
	Low, High float64
	Tags      Tags
	Label     int // the caller's
}

// Program is a set of constraints. Programs that are made from it share its rows' terms.
type Program struct {
	Variables []Variable
	Rows      []Row
}

// Add adds a variable, and returns its index.
func (p *Program) Add(v Variable) int {
	p.Variables = append(p.Variables, v)
	return len(p.Variables) - 1
}

// Clone returns a copy whose variables and list of rows may be changed.
func (p *Program) Clone() *Program {
	return &Program{slices.Clone(p.Variables), slices.Clone(p.Rows)}
}

// Without returns the program less the constraints that have any of some tags.
func (p *Program) Without(tags Tags) *Program {
	q := p.Clone()
	q.Rows = slices.DeleteFunc(q.Rows, func(r Row) bool { return r.Tags&tags != 0 })
	for j := range q.Variables {
		v := &q.Variables[j]
		v.Implied = v.Implied || v.HighTags&tags != 0
		if v.LowTags&tags != 0 {
			v.Low, v.LowTags = 0, 0
		}
	}
	return q
}

// Constraints counts the rows, and the bounds on variables that the simplex method sees.
func (p *Program) Constraints() int {
	count := len(p.Rows)
	for _, v := range p.Variables {
		if v.Low > 0 {
			count++
		}
		if !v.Implied && finite(v.High) {
			count++
		}
	}
	return count
}

// Bytes estimates the memory that the program and a solver for it take.
func (p *Program) Bytes() int64 {
	bytes := 400 * int64(len(p.Rows)+len(p.Variables))
	for _, r := range p.Rows {
		bytes += 200 * int64(len(r.Terms))
	}
	return bytes
}

// Merged sorts terms by variable, in place, adds up those of one variable and drops zeros.
func Merged(terms []Term) []Term {
	slices.SortStableFunc(terms, func(a, b Term) int { return a.Variable - b.Variable })
	merged := terms[:0]
	for _, t := range terms {
		if last := len(merged) - 1; last >= 0 && merged[last].Variable == t.Variable {
			merged[last].Factor += t.Factor
		} else {
			merged = append(merged, t)
		}
	}
	return slices.DeleteFunc(merged, func(t Term) bool { return t.Factor == 0 })
}

// entry is an element of a sparse vector.
type entry struct {
	index int
	value float64
}

// columns returns, by variable, the rows in which it occurs.
func (p *Program) columns() [][]entry {
	counts, total := make([]int, len(p.Variables)), 0
	for _, r := range p.Rows {
		for _, t := range r.Terms {
			counts[t.Variable]++
		}
		total += len(r.Terms)
	}
	columns, room := make([][]entry, len(p.Variables)), make([]entry, total)
	for j, count := range counts {
		columns[j], room = room[:0:count], room[count:]
	}
	for i, r := range p.Rows {
		for _, t := range r.Terms {
			columns[t.Variable] = append(columns[t.Variable], entry{i, t.Factor})
		}
	}
	return columns
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }
