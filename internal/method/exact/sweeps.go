package exact

// Gauss-Seidel sweeps on the compact matrix, with Anderson's extrapolation. They cost a hundredth
// of a multilevel cycle, and are enough unless the chain nearly falls apart.
//
// That they were enough is shown as it is for the cycles. The result is disturbed at random, and a
// second run must bring every probability back to within Agreement of it. A split of the mass that
// sweeps cannot move keeps the disturbance, and shows.

import (
	"math"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/method/internal/sparse"
	"github.com/coalesce-spn/coalesce/internal/method/internal/wide"
	"github.com/coalesce-spn/coalesce/internal/run/splitmix"
)

// sweptChanges has the relative changes in a step at which the first and the second run end: at
// first, and once they have disagreed.
var sweptChanges = [...][2]float64{{2e-12, 2e-11}, {1e-13, 2e-13}}

const (
	// stepSweeps is the number of sweeps between two extrapolations.
	stepSweeps = 8

	// smooth is the change in a step below which extrapolation helps.
	smooth = 0.5

	// The sweeps give up after so many without halving the change, before and after it is smooth.
	// A probability that is far off creeps towards its value for long, at a steady pace.
	roughPatience, smoothPatience = 8000, 600

	// The cycles take about as long as rivalSweeps in each run, unless probabilities lie very far apart. The
	// pace of a run is judged from trialSweeps on.
	rivalSweeps, trialSweeps = 4000, 1000

	// mostLeverage bounds an extrapolation, as a multiple of the step before it. Whatever moves so
	// slowly is at the mercy of rounding errors, which both runs would share.
	mostLeverage = 1e4

	// Chains of more than hugeChain states keep a history of only shortWindow steps.
	hugeChain, shortWindow = 1 << 23, 3

	// leastSweepBytes is what a state takes: three masses, and the history.
	leastSweepBytes = 3*8 + 4*(2*shortWindow+2)
)

type sweeper struct {
	*meter
	matrix   *sparse.Matrix
	anderson *anderson

	// scaled sweeps x as plain floats, and leaves its exponents as they are. It is the matrix itself
	// until x needs exponents, and nil while those keep changing.
	scaled *sparse.Matrix

	x, before          sparse.Vector
	sweeps, mostSweeps int // the latter is 0 for no limit
	hasty              bool
}

// sweep is the method of this file. If it is hasty, it gives up where the cycles promise to be quicker.
func (s *Solution) sweep(m *meter, matrix *sparse.Matrix, mostSweeps int, hasty bool) []wide.Number {
	n, window := matrix.States(), fullWindow
	if n <= coarsest || !matrix.Moderate() {
		panic(abort{errTooDear})
	}
	if n > hugeChain {
		window = shortWindow
	}
	w := &sweeper{meter: m, matrix: matrix, scaled: matrix, anderson: newAnderson(m, n, window), mostSweeps: mostSweeps, hasty: hasty}
	w.x.Frac, w.before.Frac = allot[float64](m, n), allot[float64](m, n)
	first, difference := w.runTwice()
	s.Method, s.Iterations, s.Difference = Iterative, w.sweeps, difference

	w.unscale()
	w.anderson = nil
	m.release(int64(n) * andersonBytes(window))
	s.Residual = w.residual(first)
	x := allot[wide.Number](m, n)
	m.eachBlock(n, func(_, from, end int) {
		for j := from; j < end; j++ {
			x[j] = first.At(j).Tidy()
		}
	})
	return x
}

// runTwice returns the result of the first run, and how far that of the second is from it.
func (w *sweeper) runTwice() (first sparse.Vector, difference float64) {
	first.Frac = allot[float64](w.meter, len(w.x.Frac))
	w.start()
	for round, changes := range sweptChanges {
		w.run(changes[0])
		w.assign(&first, w.x)
		w.disturb(uint64(round))
		w.run(changes[1])
		if difference = w.compare(first, w.x.Exp != nil).change(); difference <= Agreement {
			return first, difference
		}
	}
	panic(abort{notConverged("two runs of sweeps differ by a share of %.1e, as the chain mixes too slowly", difference)})
}

// start takes even masses. Where those soon lie far apart, the chain has long tails, which are
// quicker filled from nothing than drained. It then starts anew, from the likeliest state alone.
func (w *sweeper) start() {
	const steps, farApart = 2, 0x1p48
	fill(w.x.Frac, 1)
	w.matrix.Sweep(w.ctx, w.workers, steps*stepSweeps, w.x)
	w.sweeps += steps * stepSweeps
	least, most, likeliest := 1.0, 0.0, 0
	for j, mass := range w.x.Frac {
		least = min(least, mass)
		if mass > most {
			most, likeliest = mass, j
		}
	}
	if most < farApart*least {
		return
	}
	const negligible = -1 << 20 // an exponent
	fill(w.x.Frac, 1)
	w.unscale()
	w.x.Exp = allot[int32](w.meter, len(w.x.Frac))
	fill(w.x.Exp, negligible)
	// A sweep overwrites a state with its inflow, so the mass is given to where it flows from too.
	w.x.Exp[likeliest] = 0
	for _, a := range w.matrix.Into(int32(likeliest), nil) {
		w.x.Exp[a.From] = 0
	}
}

// disturb multiplies the masses by noise, on a slope that parts distant regions.
func (w *sweeper) disturb(seed uint64) {
	const noise, slope = 0.05, 0.1
	x := w.x.Frac
	w.eachBlock(len(x), func(_, first, end int) {
		for j := first; j < end; j++ {
			uniform := float64(splitmix.Bits(seed, uint64(j))) / (1 << splitmix.Precision)
			x[j] *= 1 + noise*uniform + slope*float64(j)/float64(len(x))
		}
	})
}

// run takes steps until one changes no mass by more than a share.
func (w *sweeper) run(tolerance float64) {
	w.anderson.steps = 0
	goal, reached, patience := smooth, w.sweeps, roughPatience
	began := w.sweeps
	for {
		change := w.step()
		if change < goal {
			goal, reached, patience = change/2, w.sweeps, smoothPatience
		}
		switch {
		case change <= tolerance:
			return
		case change <= smooth:
			w.extrapolate(float32(min(mostLeverage*change, 1)))
		default:
			w.anderson.steps = 0
		}
		done := math.Log(goal) / math.Log(tolerance) // the share of the way
		slow := w.hasty && w.x.Exp == nil && w.sweeps-began >= trialSweeps && float64(w.sweeps-began) > done*rivalSweeps
		if slow || w.sweeps-reached > patience || w.mostSweeps > 0 && w.sweeps >= w.mostSweeps {
			panic(abort{notConverged("after %d sweeps the probabilities are unsettled by a share of %.1e", w.sweeps, change)})
		}
	}
}

// step sweeps, and returns the change.
func (w *sweeper) step() float64 {
	const steady = 0x1p48 // a change at which the exponents are worth keeping
	w.sweeps += stepSweeps
	w.assign(&w.before, w.x)
	if w.scaled != nil {
		w.scaled.Sweep(w.ctx, w.workers, stepSweeps, sparse.Vector{Frac: w.x.Frac})
		if e := w.compare(w.before, false); !e.broken {
			return e.change()
		}
		// The floats did not suffice, so the step is taken again with exponents that can change.
		w.unscale()
		if w.x.Exp == nil {
			w.x.Exp = allot[int32](w.meter, len(w.x.Frac))
		}
		for j := range w.x.Frac {
			w.x.Set(j, w.before.At(j).Tidy())
		}
	}
	w.matrix.Sweep(w.ctx, w.workers, stepSweeps, w.x)
	change := w.compare(w.before, true).change()
	if change < steady {
		var err error
		w.scaled, err = w.matrix.Scaled(w.ctx, w.x.Exp, w.workers, w.grant)
		w.must(err)
	}
	return change
}

func (w *sweeper) unscale() {
	if w.scaled != nil && w.scaled != w.matrix {
		w.release(w.scaled.Bytes())
	}
	w.scaled = nil
}

// extrapolate moves no mass by more than about some share.
func (w *sweeper) extrapolate(farthest float32) {
	w.anderson.extrapolate(w.meter, func(first int, shifts []float32) {
		x := w.x.Frac[first:][:len(shifts)]
		for j, shift := range shifts {
			if !(-farthest <= shift && shift <= farthest) {
				shift, shifts[j] = 0, 0
			}
			s := float64(shift)
			x[j] += x[j] * (s + s*s/2)
		}
	})
}

// assign copies a vector.
func (w *sweeper) assign(to *sparse.Vector, from sparse.Vector) {
	if from.Exp != nil && to.Exp == nil {
		to.Exp = allot[int32](w.meter, len(from.Exp))
	}
	w.eachBlock(len(from.Frac), func(_, first, end int) {
		copy(to.Frac[first:end], from.Frac[first:end])
		if from.Exp != nil {
			copy(to.Exp[first:end], from.Exp[first:end])
		}
	})
}

// extent has the least and the greatest of some ratios. It is broken if one of them is not a
// positive number, or if a mass needs another exponent.
type extent struct {
	least, most float64
	broken      bool
}

// change bounds the relative difference in any probability.
func (e extent) change() float64 {
	if e.broken {
		return math.Inf(1)
	}
	return e.most/e.least - 1
}

// compare returns the extent of x/y, and gives the extrapolation each ratio less 1.
// It heeds the exponents only if they may differ.
func (w *sweeper) compare(y sparse.Vector, exponents bool) extent {
	const least, most = 1 / sparse.ScaledRange, sparse.ScaledRange
	x, changes := w.x, w.anderson.room()
	parts := make([]extent, sparse.Blocks(len(changes)))
	w.eachBlock(len(changes), func(block, first, end int) {
		e := extent{least: math.Inf(1)}
		for j := first; j < end; j++ {
			mass := x.Frac[j]
			ratio := mass / y.Frac[j]
			if exponents {
				ratio = x.At(j).LooseOver(y.At(j)).Float()
			}
			changes[j] = float32(ratio - 1)
			if e.least <= ratio && ratio <= e.most && least < mass && mass < most {
				continue
			}
			e.least, e.most = min(e.least, ratio), max(e.most, ratio)
			e.broken = e.broken || !(least < mass && mass < most && ratio > 0)
		}
		parts[block] = e
	})
	all := parts[0]
	for _, e := range parts {
		all = extent{min(all.least, e.least), max(all.most, e.most), all.broken || e.broken}
	}
	return all
}

// residual returns the sum over the states of |inflow - outflow|, as a share of all flow. It uses up
// the sweeper's vectors.
func (w *sweeper) residual(solution sparse.Vector) float64 {
	x, inflow, top := w.x.Frac, w.before.Frac, int64(0)
	if solution.Exp != nil {
		top = int64(slices.Max(solution.Exp))
	}
	w.eachBlock(len(x), func(_, first, end int) {
		for j := first; j < end; j++ {
			mass := solution.At(j)
			x[j] = wide.Number{Frac: mass.Frac, Exp: mass.Exp - top}.Float()
		}
	})
	w.matrix.Inflow(w.workers, inflow, x)
	all, lost := 0.0, 0.0
	for j, mass := range x {
		outflow := mass * w.matrix.Exit(int32(j))
		all += outflow
		lost += math.Abs(inflow[j] - outflow)
	}
	return lost / all
}
