package lp

// Colour refinement splits the rows and the variables into classes until all members of a
// class have the same factors towards every other class. The mean of a class of rows is
// then a row in the means of the classes of variables, so the folded program holds
// wherever the whole one does, and has the same optima. No symmetry is taken on trust.

import (
	"cmp"
	"context"
	"encoding/binary"
	"math"
	"math/big"
	"slices"
)

// maxRounds ends the refinement of a long ring with a flaw, which would fold little.
const maxRounds = 40

// classes numbers things in the order of their first members.
type classes struct {
	of    []int
	first []int
}

// split returns the classes of things with the same signature.
func split(count int, signature func(i int, key []byte) []byte) classes {
	c, numbers := classes{of: make([]int, count)}, map[string]int{}
	var key []byte
	for i := range count {
		key = signature(i, key[:0])
		number, known := numbers[string(key)]
		if !known {
			number, c.first = len(c.first), append(c.first, i)
			numbers[string(key)] = number
		}
		c.of[i] = number
	}
	return c
}

func appendNumbers(key []byte, numbers ...float64) []byte {
	for _, x := range numbers {
		key = binary.LittleEndian.AppendUint64(key, math.Float64bits(max(x, 0)+min(x, 0))) // never -0
	}
	return key
}

func (c classes) refined(entries [][]entry, others classes) classes {
	var seen []entry
	return split(len(c.of), func(i int, key []byte) []byte {
		seen = seen[:0]
		for _, e := range entries[i] {
			seen = append(seen, entry{others.of[e.index], e.value})
		}
		slices.SortFunc(seen, func(a, b entry) int { return cmp.Or(a.index-b.index, cmp.Compare(a.value, b.value)) })
		key = appendNumbers(key, float64(c.of[i]))
		for _, e := range seen {
			key = appendNumbers(key, float64(e.index), e.value)
		}
		return key
	})
}

// Fold returns a program with one variable and one row for each class of like ones, and
// the objectives in its variables. A class has the label of its first member.
func (p *Program) Fold(ctx context.Context, objectives [][]Term) (*Program, [][]Term) {
	all := p.Clone()
	for _, terms := range objectives {
		all.Rows = append(all.Rows, Row{Terms: terms})
	}
	byVariable, byRow := all.columns(), make([][]entry, len(all.Rows))
	for j, column := range byVariable {
		for _, e := range column {
			byRow[e.index] = append(byRow[e.index], entry{j, e.value})
		}
	}
	rows := split(len(all.Rows), func(i int, key []byte) []byte {
		r := all.Rows[i]
		return appendNumbers(key, r.Low, r.High, float64(r.Tags), float64(max(i+1-len(p.Rows), 0)))
	})
	variables := split(len(p.Variables), func(j int, key []byte) []byte {
		if v := p.Variables[j]; !v.Implied {
			key = appendNumbers(key, v.High, float64(v.HighTags))
		}
		return appendNumbers(key, p.Variables[j].Low, float64(p.Variables[j].LowTags))
	})
	for round, before := 0, -1; before < len(rows.first)+len(variables.first); round++ {
		if round == maxRounds || ctx.Err() != nil {
			return p, objectives
		}
		before = len(rows.first) + len(variables.first)
		variables = variables.refined(byVariable, rows)
		rows = rows.refined(byRow, variables)
	}
	folded := &Program{}
	for _, j := range variables.first {
		folded.Add(p.Variables[j])
	}
	for j, v := range p.Variables {
		class := &folded.Variables[variables.of[j]]
		class.High, class.HighTags = max(class.High, v.High), class.HighTags|v.HighTags
	}
	var foldedObjectives [][]Term
	for _, i := range rows.first {
		r := all.Rows[i]
		if r.Terms = variables.sum(r.Terms); i < len(p.Rows) {
			folded.Rows = append(folded.Rows, r)
		} else {
			foldedObjectives = append(foldedObjectives, r.Terms)
		}
	}
	return folded, foldedObjectives
}

// sum adds up the factors of each class, with one rounding.
func (c classes) sum(terms []Term) (folded []Term) {
	sums := map[int]*big.Rat{}
	for _, t := range terms {
		class, factor := c.of[t.Variable], new(big.Rat).SetFloat64(t.Factor)
		if sums[class] == nil {
			sums[class], folded = factor, append(folded, Term{Variable: class})
		} else {
			sums[class].Add(sums[class], factor)
		}
	}
	for k := range folded {
		folded[k].Factor = nearest(sums[folded[k].Variable])
	}
	return Merged(folded)
}
