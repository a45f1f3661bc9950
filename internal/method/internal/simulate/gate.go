package simulate

import (
	"math/bits"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/structure/event"
)

// gate is a timed transition that has one rate while some places are within their ranges. Its rate
// is 0 if the transition is of any other kind.
type gate struct {
	rate   float64
	ranges []event.Term
}

func newGate(declared *event.System, transition int) gate {
	t := &declared.Net.Transitions[transition]
	e, possible := declared.Variant(transition, nil)
	if !possible || e.Condition != nil || t.Disabled || t.Immediate || t.Servers > 1 || t.RateFormula != nil || t.MassAction || t.RateByDegree != nil {
		return gate{}
	}
	return gate{t.Rate, slices.DeleteFunc(e.Terms, func(term event.Term) bool { return term.Min == 0 && term.Max == event.NoMax })}
}

// open returns 1 or 0. It takes no branch on the marking, since none could be predicted.
func (g *gate) open(marking []int) int {
	room := 0
	for _, r := range g.ranges {
		tokens := marking[r.Level]
		room |= (tokens - int(r.Min)) | (int(r.Max) - tokens)
	}
	return 1 + room>>(bits.UintSize-1)
}
