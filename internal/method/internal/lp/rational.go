package lp

import (
	"math/big"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/pqueue"
)

type ratio struct {
	unknown int
	factor  *big.Rat
}

// Echelon is a homogeneous linear system after exact Gaussian elimination.
type Echelon struct {
	// Each equation gives its first unknown as the sum of its other terms, in which the
	// first unknowns of earlier equations do not occur.
	equations [][]ratio
	solvedBy  []int // by unknown: 1 + its equation, or 0 if it is free
}

// Eliminate reduces equations that each set a sum to 0. It solves only for unknowns below
// solvable. It fails if the others would have to be constrained, or once it has written
// about effort machine words.
func Eliminate(equations [][]Term, unknowns, solvable, effort int) (*Echelon, bool) {
	e, occurrences := &Echelon{solvedBy: make([]int, unknowns)}, make([]int, unknowns)
	for _, terms := range equations {
		for _, t := range terms {
			occurrences[t.Variable]++
		}
	}
	equations = slices.Clone(equations)
	slices.SortStableFunc(equations, func(a, b []Term) int { return len(a) - len(b) })
	sum, due := make([]*big.Rat, unknowns), pqueue.New(func(a, b int) bool { return a < b })
	var present []int
	add := func(unknown int, factor *big.Rat) {
		if sum[unknown] != nil {
			factor.Add(factor, sum[unknown])
		} else if present = append(present, unknown); e.solvedBy[unknown] > 0 {
			due.Push(e.solvedBy[unknown] - 1)
		}
		words := len(factor.Num().Bits()) + len(factor.Denom().Bits())
		sum[unknown], effort = factor, effort-words*(1+words/8)
	}
	for _, terms := range equations {
		for _, t := range terms {
			add(t.Variable, new(big.Rat).SetFloat64(t.Factor))
			occurrences[t.Variable]--
		}
		for due.Len() > 0 {
			if effort < 0 {
				return nil, false
			}
			earlier := e.equations[due.Pop()]
			if multiple := sum[earlier[0].unknown]; multiple.Sign() != 0 {
				for _, r := range earlier[1:] {
					add(r.unknown, new(big.Rat).Mul(multiple, r.factor))
				}
			}
		}
		var rest []ratio
		pivot := -1
		for _, unknown := range present {
			if e.solvedBy[unknown] == 0 && sum[unknown].Sign() != 0 {
				if unknown < solvable && (pivot < 0 || occurrences[unknown] < occurrences[rest[pivot].unknown]) {
					pivot = len(rest)
				}
				rest = append(rest, ratio{unknown, sum[unknown]})
			}
			sum[unknown] = nil
		}
		if present = present[:0]; rest == nil {
			continue
		}
		if pivot < 0 {
			return nil, false
		}
		rest[0], rest[pivot] = rest[pivot], rest[0]
		divisor := new(big.Rat).Neg(rest[0].factor)
		for _, r := range rest[1:] {
			r.factor.Quo(r.factor, divisor)
		}
		e.equations = append(e.equations, rest)
		e.solvedBy[rest[0].unknown] = len(e.equations)
	}
	return e, true
}

// Rank returns the number of independent equations.
func (e *Echelon) Rank() int { return len(e.equations) }

// Solution returns the solution in which the free unknowns have given finite values.
func (e *Echelon) Solution(free func(unknown int) float64) []*big.Rat {
	values := make([]*big.Rat, len(e.solvedBy))
	for unknown, by := range e.solvedBy {
		if values[unknown] = new(big.Rat); by == 0 {
			values[unknown].SetFloat64(free(unknown))
		}
	}
	var product big.Rat
	for _, equation := range slices.Backward(e.equations) {
		value := values[equation[0].unknown]
		for _, r := range equation[1:] {
			value.Add(value, product.Mul(r.factor, values[r.unknown]))
		}
	}
	return values
}

// Ray returns the solution without negative elements whose greatest element is 1, if all
// solutions are multiples of it and no element underflows. Otherwise it returns nil.
func (e *Echelon) Ray() []float64 {
	if e.Rank() != len(e.solvedBy)-1 {
		return nil
	}
	exact := e.Solution(func(int) float64 { return 1 })
	greatest, ray := slices.MaxFunc(exact, (*big.Rat).Cmp), make([]float64, len(exact))
	for k, value := range exact {
		const least = 1e-290
		if ray[k] = nearest(new(big.Rat).Quo(value, greatest)); value.Sign() != 0 && ray[k] < least {
			return nil
		}
	}
	return ray
}
