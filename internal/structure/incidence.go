package structure

import (
	"cmp"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/internal/structure/residual"
	"github.com/coalesce-spn/coalesce/petri"
)

// incidence returns, for each place, what each transition adds to it, and the number of
// columns. The gain of an assignment is a constant and a sum of terms. Each term gets a
// column after those of the transitions, as if it could take any value.
func incidence(net *petri.Net) (rows []Vector, columns int) {
	rows, columns = make([]Vector, len(net.Places)), len(net.Transitions)
	gains, m := make([]int64, len(net.Places)), residual.New(nil)
	for i := range net.Transitions {
		t := &net.Transitions[i]
		if t.Disabled {
			continue
		}
		for _, a := range t.Inputs {
			gains[a.Place] -= int64(a.Weight)
		}
		for _, a := range t.Outputs {
			gains[a.Place] += int64(a.Weight)
		}
		columnOf := map[residual.State]int{}
		for _, a := range t.Assignments {
			gain := m.Compile(event.Gain(a), func(place int) int32 { return int32(place) })
			constant, terms := m.Terms(gain)
			if large(constant) || slices.ContainsFunc(terms, func(term residual.Term) bool { return large(term.Factor) }) {
				constant, terms = 0, []residual.Term{{Factor: 1, State: gain}}
			}
			for _, term := range terms {
				if _, known := columnOf[term.State]; !known {
					columnOf[term.State], columns = columns, columns+1
				}
				rows[a.Place] = append(rows[a.Place], Entry{columnOf[term.State], int64(term.Factor)})
			}
			if gains[a.Place] = 0; constant != 0 {
				rows[a.Place] = append(rows[a.Place], Entry{i, int64(constant)})
			}
		}
		for _, arcs := range [][]petri.Arc{t.Inputs, t.Outputs} {
			for _, a := range arcs {
				if gains[a.Place] != 0 {
					rows[a.Place], gains[a.Place] = append(rows[a.Place], Entry{i, gains[a.Place]}), 0
				}
			}
		}
	}
	for _, row := range rows {
		slices.SortFunc(row, func(a, b Entry) int { return cmp.Compare(a.Index, b.Index) })
	}
	return rows, columns
}

func large(x float64) bool { return max(x, -x) > maxCoefficient }
