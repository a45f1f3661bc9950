package structure

import (
	"github.com/coalesce-spn/coalesce/internal/structure/residual"
	"github.com/coalesce-spn/coalesce/petri"
)

// Invariance returns a test for a weighted sum of places that no firing changes. A formula of
// any other shape fails it.
func Invariance(net *petri.Net) func(*petri.Formula) bool {
	rows, _ := incidence(net)
	m := residual.New(nil)
	compile := func(f *petri.Formula) residual.State {
		return m.Compile(f, func(place int) int32 { return int32(place) })
	}
	return func(f *petri.Formula) bool {
		_, terms := m.Terms(compile(f))
		change := map[int]float64{} // by column of the incidence matrix
		for _, term := range terms {
			place := int(m.Level(term.State))
			if place >= len(rows) || term.State != compile(petri.TokensOf(place)) {
				return false
			}
			for _, e := range rows[place] {
				change[e.Index] += term.Factor * float64(e.Value)
			}
		}
		for _, amount := range change {
			if amount != 0 {
				return false
			}
		}
		return true
	}
}
