package saturation

import (
	"fmt"
	"math"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/event"
	"github.com/coalesce-spn/coalesce/internal/mdd"
	"github.com/coalesce-spn/coalesce/petri"
)

// MaxDegree returns an event's greatest enabling degree in a non-empty set. It
// reads only the levels between the event's first and last condition.
func MaxDegree(set mdd.Layers, e *event.Event) int {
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

// RateError reports a rate function that is not positive and finite at a degree
// that its transition can reach. Reachability takes for granted that it is.
type RateError struct {
	Transition string
	Degree     int
	Rate       float64
}

func (e *RateError) Error() string {
	return fmt.Sprintf("transition %q has rate %v at enabling degree %d; make its rate positive and finite, and use an inhibitor arc to stop it",
		e.Transition, e.Rate, e.Degree)
}

func checkRate(t *petri.Transition, degree int) {
	if rate := t.RateAt(degree); !(rate > 0) || math.IsInf(rate, 0) {
		mdd.Abort(&RateError{t.Name, degree, rate})
	}
}

func (x *explorer) checkRates(reachable mdd.Layers) {
	for i := range x.system.Events {
		e := &x.system.Events[i]
		if t := x.system.Transition(e); t.RateByDegree != nil {
			for degree := range MaxDegree(reachable, e) {
				x.forest.Spend(1)
				checkRate(t, degree+1)
			}
		}
	}
}

func (x *explorer) checkRatesAlong(paths ...path) {
	marking := x.system.Net.InitialMarking()
	for _, i := range slices.Concat(paths...) {
		t := x.system.Transition(&x.system.Events[i])
		if t.RateByDegree != nil {
			checkRate(t, t.Degree(marking))
		}
		t.Fire(marking)
	}
}
