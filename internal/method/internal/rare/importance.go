package rare

// The flows and the importance of the sketch's cells, by Gauss-Seidel sweeps. An excursion ends in the
// base, so both have one solution. A few digits are enough.

import (
	"math"
	"slices"
)

// The arcs that the sweeps of one solution may visit.
const quickSweeps, thoroughSweeps = 1 << 20, 1 << 28

// curiosity is the share of the effort that is spread evenly over the cells, in case the sketch
// has missed a way from one of them.
const curiosity = 0.05

// iterate sweeps both ways until the values settle, or for so many arcs. The update of a cell returns
// its old and its new value. It reports whether some value above a floor is still creeping upwards.
func (s *sketch) iterate(arcs int, floor float64, update func(i int32) (before, after float64)) (creeping bool) {
	const leastSweeps, settled, steady = 4, 0.01, 0.2
	order := slices.Clone(s.open)
	for sweep := 1; sweep <= max(arcs/(s.arcs+1), leastSweeps); sweep++ {
		change := 0.0
		for _, i := range order {
			if before, after := update(i); after > floor && math.Abs(after-before) > change*after {
				change = math.Abs(after-before) / after
			}
		}
		s.work += s.arcs / 8
		// A value that still grows in proportion to the sweeps changes ever less in each.
		if sweep >= leastSweeps && change*float64(sweep) < settled {
			return false
		}
		creeping = change*float64(sweep) > steady
		slices.Reverse(order)
	}
	return creeping
}

// leaving returns the chance that a firing leaves an open cell.
func (s *sketch) leaving(i int32) (chance float64) {
	const least = 1e-6 // where none was seen to
	c := &s.cells[i]
	for _, a := range c.arcs {
		if a.to != i {
			chance += a.sum / c.looks
		}
	}
	if chance == 0 {
		return least
	}
	return chance
}

func (s *sketch) solveFlows(arcs int) {
	inflow := make([]float64, len(s.cells))
	send := func(i int32, flow float64) {
		c := &s.cells[i]
		for _, a := range c.arcs {
			if a.to != i {
				inflow[a.to] += flow / c.looks * a.sum
			}
		}
	}
	sendAll := func() {
		clear(inflow)
		for i := range s.cells {
			send(int32(i), s.cells[i].flow)
		}
	}
	sendAll()
	const beneathNotice = 1e-6 // of a flow that could be neglected if it went into a closed cell
	floor := 0.0
	if worst := s.worst(); worst > 0 {
		floor = beneathNotice * neglected * s.size / worst
	}
	s.creeping = s.iterate(arcs, floor, func(i int32) (before, after float64) {
		before, after = s.cells[i].flow, max(inflow[i], 0)/s.leaving(i)
		s.cells[i].flow = after
		send(i, after-before)
		return before, after
	})
	sendAll() // anew, since the differences lose what is small
	for i := s.base; i < len(s.cells); i++ {
		if s.cells[i].looks == 0 {
			s.cells[i].flow = inflow[i]
		}
	}
}

// ahead returns the mean importance after a firing that leaves a cell, times the chance of that.
func (s *sketch) ahead(i int32) (sum float64) {
	c := &s.cells[i]
	for _, a := range c.arcs {
		if a.to != i {
			sum += a.sum * s.cells[a.to].importance
		}
	}
	return sum / c.looks
}

// solveImportance finds the rewards that an excursion can expect from each cell on.
func (s *sketch) solveImportance(arcs int, reward func(*cell) float64) {
	s.iterate(arcs, 0, func(i int32) (before, after float64) {
		c := &s.cells[i]
		before, c.importance = c.importance, (reward(c)+s.ahead(i))/s.leaving(i)
		return before, c.importance
	})
}

func ownReward(c *cell) float64 { return c.size / c.looks }

// leak returns the flow into the cells that are closed.
func (s *sketch) leak() (flow float64) {
	for i := s.base; i < len(s.cells); i++ {
		if s.cells[i].looks == 0 {
			flow += s.cells[i].flow
		}
	}
	return flow
}

// complete solves the sketch, and reports whether the closed cells can be neglected.
func (s *sketch) complete(arcs int) bool {
	s.solveFlows(arcs)
	s.mean, s.size = 0, 0
	for _, i := range s.open {
		c := &s.cells[i]
		s.mean += c.flow * c.reward / c.looks
		s.size += c.flow * c.size / c.looks
	}
	if s.size == 0 {
		return false
	}
	s.solveImportance(arcs, ownReward)
	greatest := 0.0
	for _, i := range s.open {
		greatest = max(greatest, s.cells[i].importance)
	}
	return s.leak()*max(greatest, s.worst()) <= neglected*s.size
}

// worst returns what an excursion into the unknown might add: the target's extreme, until the slowest
// transition fires that could be needed to come back. Those that are enabled in the base, such as
// failures, are taken not to be.
func (s *sketch) worst() float64 {
	longest := 0.0
	for _, t := range s.timed {
		rate, transition := s.seen[t].slowest, &s.net.Transitions[t]
		if rate == 0 && transition.RateFormula == nil && transition.RateByDegree == nil {
			rate = transition.Rate
		}
		if rate > 0 && !s.seen[t].everyday {
			longest = max(longest, 1/rate)
		}
	}
	extreme := 0.0
	for _, end := range []float64{s.target.Low, s.target.High} {
		if !math.IsInf(end, 0) {
			extreme = max(extreme, math.Abs(end-s.usual))
		}
	}
	for _, i := range s.open {
		longest = max(longest, s.cells[i].time/s.cells[i].looks)
	}
	return extreme * longest
}

// guard gives every open cell some importance, so that no way is left out.
func (s *sketch) guard() {
	greatest := 0.0
	for _, i := range s.open {
		greatest = max(greatest, ownReward(&s.cells[i]))
	}
	even := s.size / float64(len(s.open))
	s.solveImportance(thoroughSweeps, func(c *cell) float64 { return ownReward(c) + curiosity*min(even/c.flow, greatest) })
	firings := 0.0
	for i := range int32(s.base) {
		s.importanceFlow += s.cells[i].flow * s.ahead(i)
		firings += s.cells[i].flow * s.leaving(i)
	}
	s.usualImportance = s.importanceFlow / firings
}
