package lp

// The primal simplex method for bounded variables, with Devex pricing and Harris's ratio
// test. While some basic variable is out of bounds, the objective is to bring those in.

import (
	"context"
	"math"
)

const (
	outOfBounds  = 2e-9  // a basic variable further out is infeasible
	overshoot    = 1e-10 // what the ratio test may let one go out by
	worthwhile   = 1e-10
	smallPivot   = 1e-9
	maxExchanges = 100 // between factorisations
)

// refactorise also puts slack variables in place of dependent columns, and computes the
// basic values afresh.
func (s *Solver) refactorise() {
	for {
		dependent, spare := s.factors.factorise(func(c int) []entry { return s.columns[s.basis[c]] })
		if dependent == nil {
			break
		}
		for _, c := range dependent {
			j := s.basis[c]
			s.position[j] = -1
			if finite(s.low[j]) && !(s.high[j]-s.value[j] < s.value[j]-s.low[j]) {
				s.value[j] = s.low[j]
			} else {
				s.value[j] = s.high[j]
			}
		}
		for k, c := range dependent {
			s.basis[c], s.position[s.n+spare[k]] = s.n+spare[k], c
		}
	}
	for j, column := range s.columns {
		if s.position[j] < 0 {
			deduct(s.scratch, s.value[j], column)
		}
	}
	s.factors.solve(s.solved, s.scratch)
	for c, j := range s.basis {
		s.value[j] = s.solved[c]
	}
	s.feasible = false // until it has been looked at
}

// penalise gives each basic variable the cost that draws it into its bounds.
func (s *Solver) penalise() (feasible, changed bool) {
	feasible = true
	for _, j := range s.basis {
		cost := 0.0
		if s.value[j] < s.low[j]-outOfBounds {
			cost = 1
		} else if s.value[j] > s.high[j]+outOfBounds {
			cost = -1
		}
		feasible, changed, s.cost[j] = feasible && cost == 0, changed || cost != s.cost[j], cost
	}
	return feasible, changed
}

// forgive widens the bounds of basic variables that are out by no more than rounding
// explains. It reports whether that is all of them.
func (s *Solver) forgive() bool {
	for _, j := range s.basis {
		if !(max(s.low[j]-s.value[j], s.value[j]-s.high[j]) <= perturbation) {
			return false
		}
	}
	for _, j := range s.basis {
		s.low[j], s.high[j] = min(s.low[j], s.value[j]), max(s.high[j], s.value[j])
	}
	return true
}

// price computes the dual solution and the reduced costs afresh.
func (s *Solver) price() {
	for c, j := range s.basis {
		s.scratch[c] = s.cost[j]
	}
	s.factors.solveTransposed(s.dual, s.scratch)
	copy(s.reduced, s.cost)
	for i, y := range s.dual {
		if y != 0 {
			deduct(s.reduced, y, s.rows[i])
		}
	}
	for _, j := range s.basis {
		s.reduced[j] = 0
	}
	s.factors.work += int64(len(s.value) + s.factors.size + s.factors.added)
}

// iterate goes to an optimum of the costs that setCosts adds. The duals are then current.
func (s *Solver) iterate(ctx context.Context, setCosts func()) (Status, error) {
	for j := range s.weight {
		s.weight[j] = 1
	}
	clear(s.cost)
	if s.feasible {
		setCosts()
	}
	stale, priced := true, false
	for range 1000 + 20*len(s.value) {
		if ctx.Err() != nil {
			return Failed, context.Cause(ctx)
		}
		if s.Spent() {
			break
		}
		if f := s.factors; len(f.exchanges) >= maxExchanges || f.added > 8*(f.size+len(s.basis)) {
			s.refactorise()
			clear(s.cost)
			stale = true
		}
		if !s.feasible {
			feasible, changed := s.penalise()
			if s.feasible, stale = feasible, stale || changed || feasible; feasible {
				setCosts()
			}
		}
		if stale {
			s.price()
			stale, priced = false, true
		}
		q := s.choose()
		switch {
		case q < 0 && !priced:
			stale = true
		case q < 0 && s.feasible:
			return Optimal, nil
		case q < 0:
			if !s.forgive() {
				return Infeasible, nil
			}
		case s.advance(q):
			priced = false
		case !priced:
			stale = true
		case s.feasible && math.Abs(s.reduced[q]) > 100*smallPivot:
			return Unbounded, nil
		default:
			s.reduced[q] = 0 // it is noise
		}
	}
	s.price()
	return Failed, nil
}

// choose returns the variable to move, or -1.
func (s *Solver) choose() int {
	best, score := -1, 0.0
	for j, d := range s.reduced {
		if d*d > score*s.weight[j] && (d > worthwhile && s.value[j] < s.high[j] || d < -worthwhile && s.value[j] > s.low[j]) {
			best, score = j, d*d/s.weight[j]
		}
	}
	return best
}

// stop returns the bound at which a basic variable that rises or falls must stop.
func (s *Solver) stop(j int, rises bool) float64 {
	below, above := s.value[j] < s.low[j]-outOfBounds, s.value[j] > s.high[j]+outOfBounds
	switch {
	case s.feasible, !below && !above:
		if rises {
			return s.high[j]
		}
		return s.low[j]
	case below && rises:
		return s.low[j]
	case above && !rises:
		return s.high[j]
	case rises:
		return math.Inf(1)
	}
	return math.Inf(-1)
}

// advance moves a variable as far as it can go, unless that is without end.
func (s *Solver) advance(q int) bool {
	deduct(s.scratch, -1, s.columns[q])
	s.factors.solve(s.solved, s.scratch)
	s.factors.work += int64(2 * (len(s.value) + s.factors.size + s.factors.added))
	direction, reach := math.Copysign(1, s.reduced[q]), math.Inf(1)
	s.entering = s.entering[:0]
	for c, a := range s.solved {
		if math.Abs(a) <= negligible {
			continue
		}
		s.entering = append(s.entering, entry{c, a})
		if j, rate := s.basis[c], -direction*a; math.Abs(a) > smallPivot {
			reach = min(reach, max((s.stop(j, rate > 0)-s.value[j])/rate, 0)+overshoot/math.Abs(a))
		}
	}
	length, end := s.high[q]-s.low[q], 0.0
	if !finite(min(reach, length)) {
		return false
	}
	leaving := entry{-1, 0}
	if reach < length {
		for _, e := range s.entering {
			if j, rate := s.basis[e.index], -direction*e.value; math.Abs(rate) > max(smallPivot, math.Abs(leaving.value)) {
				if bound := s.stop(j, rate > 0); (bound-s.value[j])/rate <= reach {
					leaving, length, end = e, max((bound-s.value[j])/rate, 0), bound
				}
			}
		}
	}
	for _, e := range s.entering {
		s.value[s.basis[e.index]] -= direction * length * e.value
	}
	switch {
	case leaving.index >= 0:
		s.value[q] += direction * length
		s.pivot(q, leaving, end)
	case direction > 0:
		s.value[q] = s.high[q]
	default:
		s.value[q] = s.low[q]
	}
	return true
}

// pivot brings a variable into the basis, for one that has reached a bound.
func (s *Solver) pivot(q int, leaving entry, bound float64) {
	j := s.basis[leaving.index]
	// The bound moves to the value, so that the rows still hold. An equation must stay
	// where it is, or those that depend on it would contradict it.
	switch {
	case s.low[j] == s.high[j]:
		s.value[j] = bound
	case bound == s.low[j]:
		s.low[j] = s.value[j]
	default:
		s.high[j] = s.value[j]
	}
	s.scratch[leaving.index] = 1
	s.factors.solveTransposed(s.solved, s.scratch)
	s.touched = s.touched[:0]
	for i, y := range s.solved {
		if math.Abs(y) <= negligible {
			continue
		}
		for _, e := range s.rows[i] {
			if s.position[e.index] < 0 {
				if s.pivotRow[e.index] == 0 {
					s.touched = append(s.touched, e.index)
				}
				s.pivotRow[e.index] += y * e.value
			}
		}
		s.factors.work += int64(len(s.rows[i]))
	}
	const heaviest = 1e12
	d, weight := s.reduced[q], s.weight[q]
	for _, k := range s.touched {
		ratio := s.pivotRow[k] / leaving.value
		s.reduced[k], s.weight[k], s.pivotRow[k] = s.reduced[k]-d*ratio, min(max(s.weight[k], ratio*ratio*weight), heaviest), 0
	}
	s.reduced[q], s.reduced[j], s.weight[j] = 0, -d/leaving.value, min(max(weight/(leaving.value*leaving.value), 1), heaviest)
	if !s.feasible {
		s.reduced[j], s.cost[j] = s.reduced[j]-s.cost[j], 0
	}
	s.basis[leaving.index], s.position[q], s.position[j] = q, leaving.index, -1
	s.factors.exchange(leaving.index, leaving.value, s.entering)
}
