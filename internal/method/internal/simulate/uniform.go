package simulate

// A net compiled for uniformized runs (ticks.go).

import (
	"math"
	"math/bits"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/structure/event"
)

const (
	// mostServers is the most steps that one transition gets, one for each server.
	mostServers = 256

	// generalCost is about what the net's own firing rule costs for one transition, in ticks.
	generalCost = 8
)

// Uniformized is a model under one clock, whose rate is the sum of the transitions' greatest
// rates. Each tick picks a transition, or one of its servers, in proportion to that rate. The
// transition fires if it is enabled, and if its rate is lower then with that much less chance.
// Goroutines may share it.
type Uniformized struct {
	*Model
	packing
	rate float64 // of the clock
	cost float64 // of a tick on average, where one that needs no sequel costs 1

	steps []step
	cells []cell // a power of two of them

	greatest     []float64 // by transition: its greatest rate
	places, woke [][]int32 // by transition: all that it reads or changes, and the immediate ones that may follow

	// An observation takes the rates of these from a step, and of the others from the firing rule.
	single  []step
	general []int32

	stride int // ticks between two observations
}

// cell is one of Walker's alias table. It gives its second step to a variate at or above its threshold.
type cell struct {
	threshold uint64 // of 63 bits
	steps     [2]int32
}

// Uniformize takes the most tokens of each place, in vanishing markings too, and the greatest rate of
// each timed transition. It returns nil if one of those rates is not finite, or none is positive.
func (m *Model) Uniformize(bounds []int, greatest []float64) *Uniformized {
	net := m.Net
	u := &Uniformized{
		Model: m, packing: newPacking(bounds), greatest: greatest,
		places: make([][]int32, len(net.Transitions)), woke: m.Woken(),
	}
	declared := event.New(net, nil)
	var rates []float64 // by step
	for i := range net.Transitions {
		for _, term := range declared.Arcs(i).Terms {
			u.places[i] = append(u.places[i], term.Level)
		}
		t := &net.Transitions[i]
		if e, possible := declared.Variant(i, nil); possible && !t.Immediate && !t.Disabled {
			rates = append(rates, u.addSteps(&e, bounds)...)
		}
	}
	for i, rate := range rates {
		u.rate += rate
		u.cost += rate
		if s := &u.steps[i]; s.sequel != nothing {
			u.cost += rate * generalCost * float64(int(s.sequel)-1+len(u.woke[s.transition]))
		}
	}
	if !(u.rate > 0) || math.IsInf(u.cost, 0) {
		return nil
	}
	u.cost /= u.rate
	u.cells = aliasTable(rates, u.rate)
	u.stride = len(net.Places) + len(u.single) + generalCost*(len(u.general)+len(net.Measures)+len(m.Distributions))
	return u
}

// Work returns what a unit of model time costs, in ticks.
func (u *Uniformized) Work() float64 { return u.rate * u.cost }

// addSteps adds the steps of a timed transition, and returns their rates.
func (u *Uniformized) addSteps(e *event.Event, bounds []int) (rates []float64) {
	t := &u.Net.Transitions[e.Transition]
	first, whole, possible := u.newStep(e.Terms)
	if !possible {
		return nil
	}
	first.transition = int32(e.Transition)
	servers := max(t.Servers, 1)
	for _, a := range t.Inputs {
		servers = min(servers, bounds[a.Place]/a.Weight)
	}
	plain := whole && e.Condition == nil && t.RateFormula == nil && len(t.Assignments) == 0 && !t.MassAction && t.RateByDegree == nil
	if !plain || servers > mostServers {
		first.sequel, first.parts[0].delta, first.parts[1].delta = everything, 0, 0
		u.steps = append(u.steps, first)
		u.general = append(u.general, first.transition)
		return []float64{u.greatest[e.Transition]}
	}
	if t.Servers > 1 {
		u.general = append(u.general, first.transition)
	} else {
		u.single = append(u.single, first)
	}
	terms := slices.Clone(e.Terms)
	for server := 1; server <= servers; server++ {
		for _, a := range t.Inputs {
			term := &terms[slices.IndexFunc(terms, func(term event.Term) bool { return int(term.Level) == a.Place })]
			term.Min = max(term.Min, int32(server*a.Weight))
		}
		s, _, possible := u.newStep(terms)
		if !possible {
			break
		}
		s.transition = first.transition
		if len(u.woke[e.Transition]) > 0 {
			s.sequel = settling
		}
		u.steps = append(u.steps, s)
		rates = append(rates, t.Rate)
	}
	return rates
}

// aliasTable fills each cell up with one step that has less than a cell's share left, and one that
// has more.
func aliasTable(rates []float64, total float64) []cell {
	cells := make([]cell, 2<<bits.Len(uint(len(rates)-1)/2))
	left := make([]float64, len(cells)) // in cells
	var small, large []int32
	for i := range int32(len(cells)) {
		if int(i) < len(rates) {
			left[i] = rates[i] / total * float64(len(cells))
		}
		// Only rounding leaves a cell as it is set here.
		cells[i].steps[1] = min(i, int32(len(rates)-1))
		if left[i] < 1 {
			small = append(small, i)
		} else {
			large = append(large, i)
		}
	}
	for len(small) > 0 && len(large) > 0 {
		less, more := small[len(small)-1], large[len(large)-1]
		small = small[:len(small)-1]
		cells[less] = cell{uint64(left[less] * (1 << 63)), [2]int32{cells[less].steps[1], more}}
		left[more] -= 1 - left[less]
		if left[more] < 1 {
			large = large[:len(large)-1]
			small = append(small, more)
		}
	}
	return cells
}
