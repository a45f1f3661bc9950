package reach

import (
	"slices"

	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/internal/structure/flat"
	"github.com/coalesce-spn/coalesce/mdd"
	"github.com/coalesce-spn/coalesce/petri"
)

// MaxDegree returns an event's greatest enabling degree in a non-empty set. Its
// transition must have no formula. It reads only the levels between the event's first
// and last condition.
func MaxDegree(set flat.Layers, e *event.Event) int {
	terms := slices.DeleteFunc(slices.Clone(e.Terms), func(t event.Term) bool { return t.Min == 0 && t.Max == event.NoMax })
	if len(terms) == 0 {
		return petri.Infinite
	}
	var below, here []int // the greatest degree that each node's suffixes allow
	for level := terms[len(terms)-1].Level; len(terms) > 0; level-- {
		term := event.Term{Max: event.NoMax}
		if last := len(terms) - 1; terms[last].Level == level {
			term, terms = terms[last], terms[:last]
		}
		here = here[:0]
		for n := range set[level].Width() {
			best := 0
			for _, edge := range set[level].Node(mdd.Node(n)) {
				degree := petri.Infinite
				switch {
				case !term.Admits(edge.Value):
					continue
				case term.Min > 0:
					degree = int(edge.Value / term.Min)
				}
				if below != nil {
					degree = min(degree, below[edge.Child])
				}
				best = max(best, degree)
			}
			here = append(here, best)
		}
		below, here = here, below
	}
	return slices.Max(below)
}
