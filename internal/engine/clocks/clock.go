package clocks

import (
	"math"

	"github.com/coalesce-spn/coalesce/petri"
)

// The clocks of a net. Bounds on the tokens only leave out clocks and rings at which nothing could
// fire, so how good those bounds are never changes a sample.

// clock rings with levels in a band of rates. It rings for one transition or, in a family, for
// whichever is enabled at its rank.
type clock struct {
	members []*transition
	rank    int
	family  *family // or nil

	id           uint64  // names its rings
	floor, width float64 // of its band
	useful       float64 // the part of the width that is heard: no rate goes beyond it
	ceiling      float64 // the rate of its rings: the least power of two that is not below the width
	cell         uint    // the logarithm of the ticks in which it rings once on average
}

// leastUseful is the share of a band that is heard even if the rates reach less of it. The search
// for the next ring in a mere sliver, such as rounding leaves, would never end.
const leastUseful = 1.0 / 16

// baseRate returns the width of a timed transition's lowest band.
func baseRate(t *petri.Transition) float64 {
	rate := t.Rate
	switch {
	case t.RateByDegree != nil:
		rate = t.RateByDegree.Rate(1)
	case t.RateFormula != nil:
		rate = t.RateFormula.Replace(func(int) *petri.Formula { return petri.NumberOf(1) }).At(nil)
	}
	if !(rate > 0) || math.IsInf(rate, 0) {
		return 1
	}
	return rate
}

// listClocks gives each transition a clock for each band: from 0 to its base rate, and from there
// on to twice, four times as much and so on. A family has clocks in place of its members' lowest.
func (e *Engine) listClocks(timed []*transition) {
	shared := map[*transition]bool{}
	giverTo := make([]*transition, len(e.net.Places)) // a member of a family, but not to its resource
	for _, f := range e.families(timed) {
		width := 0.0
		for _, t := range f.members {
			shared[t] = true
			width = max(width, t.Rate)
			for _, place := range gives(t.Transition) {
				if place != f.resource && e.tangible[place].most == 1 {
					giverTo[place] = t
				}
			}
		}
		for rank := 1; rank <= f.clocks; rank++ {
			id := uint64(f.members[0].index)<<32 | 1<<31 | uint64(rank)
			e.addClock(clock{members: f.members, rank: rank, family: f, id: id, width: width, useful: width})
		}
	}
	for _, t := range timed {
		if len(t.Inputs) == 1 {
			if giver := giverTo[t.Inputs[0].Place]; giver != nil && giver.Rate < t.Rate {
				t.refilledFrom = giver.Inputs[0].Place
			}
		}
		floor, width := 0.0, baseRate(t.Transition)
		for band := uint64(0); floor < t.peak; band++ {
			if band > 0 || !shared[t] {
				id := uint64(t.index)<<32 | band
				useful := min(width, max(t.peak-floor, leastUseful*width))
				e.addClock(clock{members: []*transition{t}, rank: 1, id: id, floor: floor, width: width, useful: useful})
			}
			floor += width
			width = floor
		}
	}
}

func (e *Engine) addClock(c clock) {
	index := int32(len(e.clocks))
	listen := func(place int) {
		if hearers := e.hearers[place]; len(hearers) == 0 || hearers[len(hearers)-1] != index {
			e.hearers[place] = append(hearers, index)
		}
	}
	for _, t := range c.members {
		for _, term := range t.terms {
			listen(int(term.Level))
		}
		if t.refilledFrom >= 0 {
			listen(t.refilledFrom)
		}
	}
	e.clocks = append(e.clocks, c)
}

// powerAbove returns the exponent of the least power of two that is not below a rate.
func powerAbove(rate float64) int {
	fraction, exponent := math.Frexp(rate)
	if fraction == 0.5 {
		exponent--
	}
	return exponent
}

// scaleClocks measures every clock against the greatest base rate.
func (e *Engine) scaleClocks() error {
	fastest := math.MinInt32
	for i := range e.net.Transitions {
		if t := &e.net.Transitions[i]; !t.Immediate && !t.Disabled {
			fastest = max(fastest, powerAbove(baseRate(t)))
		}
	}
	for i := range e.clocks {
		c := &e.clocks[i]
		exponent := powerAbove(c.width)
		cell := baseCell + fastest - exponent
		c.ceiling, c.cell = math.Ldexp(1, exponent), uint(cell)
		if cell < finestCell || cell > coarsestCell || math.IsInf(c.ceiling, 0) {
			return refuse("the rate of transition %q lies too far from the others for its clock", c.members[0].Name)
		}
	}
	return nil
}
