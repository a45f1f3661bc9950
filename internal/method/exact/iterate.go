package exact

// The multilevel iteration, for chains on which sweeps alone are not enough.
//
// A small residual says little of the error where a chain mixes slowly. So the
// iteration runs twice, from starts far apart and with groups of its own each time,
// and the two results must agree in every state, however unlikely. Whatever the cycles
// cannot move keeps the mark of its start, and shows.

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/coalesce-spn/coalesce/internal/method/internal/wide"
	"github.com/coalesce-spn/coalesce/internal/run/limit"
)

// defaultCycles is the most cycles, in both runs together, unless the options say.
const defaultCycles = 2000

// Agreement is the greatest relative difference in any probability that is accepted
// between the two runs of the iteration.
const Agreement = 1e-9

// settled has the relative changes in a cycle at which a run ends: at first, and once
// the runs have disagreed.
var settled = [...]float64{1e-11, 2e-13}

const (
	// rough is the change above which the flows are too wrong for their groups to last.
	rough = 1.0

	// roughLife is the number of cycles for which groups are kept until then.
	roughLife = 4

	// patience is the number of cycles without progress after which the groups are made
	// anew and the sweeps are damped. Progress is to halve the change, or to take a
	// tenth off one that is rough.
	patience = 25

	// imbalanceSlack is how far the imbalance may exceed the settled change. It has the
	// rounding errors of all the levels.
	imbalanceSlack = 10
)

type iteration struct {
	cycler
	top      level
	anderson *anderson
	before   []wide.Number

	cycles, mostCycles int
}

// iterate writes a multiple of the steady state to x, and returns the number of cycles
// and the difference between the runs.
func iterate(m *meter, c *chain, x []wide.Number, mostCycles int) (cycles int, difference float64) {
	n := c.states()
	it := &iteration{
		cycler: cycler{meter: m, row: row{slot: allot[int32](m, n)}}, top: level{chain: c}, anderson: newAnderson(m, n, fullWindow),
		before: allot[wide.Number](m, n), mostCycles: mostCycles,
	}
	other := allot[wide.Number](m, n)
	it.start(x, 0)
	it.start(other, 1)
	for _, tolerance := range settled {
		it.run(x, 0, tolerance)
		it.run(other, 1, tolerance)
		if difference = it.compare(x, other); difference <= Agreement {
			return it.cycles, difference
		}
	}
	panic(abort{notConverged("two runs from different starts differ by a share of %.1e, as the chain mixes too slowly", difference)})
}

func notConverged(reason string, values ...any) error {
	return &limit.Error{Cause: "the iteration did not converge: " + fmt.Sprintf(reason, values...), Elsewhere: true}
}

// start makes x even at tilt 0. At tilt 1 it is noise, on a slope that parts distant regions.
func (it *iteration) start(x []wide.Number, tilt float64) {
	const noise, slope = 3, 10
	random := rand.New(rand.NewPCG(1, 6))
	for j := range x {
		it.spend(8)
		x[j] = wide.Exp(tilt * (noise*random.Float64() + slope*float64(j)/float64(len(x))))
	}
}

// run cycles until x is settled under groups that were made from flows near its own.
// If plain sweeps diverge, it begins again from the start of that tilt.
func (it *iteration) run(x []wide.Number, tilt, tolerance float64) {
	var age int
	var drift float64 // all change under these groups
	regroup := func() {
		it.top.ungroup(it.meter)
		it.anderson.steps, age, drift = 0, 0, 0
	}
	it.top.x = x
	regroup()
	for goal, waited := math.Inf(1), 0; ; {
		copy(it.before, x)
		it.imbalance = 0
		it.cycle(&it.top, float64(len(it.top.arcs)))
		change := it.compare(x, it.before)
		it.cycles, age, drift, waited = it.cycles+1, age+1, drift+change, waited+1
		// A cycle that changes nothing may still have met an imbalance.
		unrest := max(change, min(it.imbalance/imbalanceSlack, rough/10))
		if unrest < goal {
			if goal, waited = unrest/2, 0; unrest > rough {
				goal = unrest * 0.9
			}
		}
		switch {
		case unrest <= tolerance && drift <= rough:
			return
		case it.cycles >= it.mostCycles:
			panic(abort{notConverged("after %d cycles the probabilities are unsettled by a share of %.1e", it.cycles, unrest)})
		case waited >= patience:
			if diverged := !(change < 10*goal); diverged && !it.damped {
				it.start(x, tilt)
			}
			it.damped, goal, waited = true, math.Inf(1), 0
			regroup()
		case drift > rough && (age >= roughLife || change < rough/10):
			regroup()
		default:
			it.anderson.extrapolate(it.meter, func(first int, shifts []float32) {
				for i, shift := range shifts {
					x[first+i] = x[first+i].LooseTimes(wide.Exp(float64(shift))).Tidy()
				}
			})
		}
	}
}

// compare scales x to a sum of 1, and gives the extrapolation the logarithms of x/y less
// their mean. It returns their range, which bounds the relative difference in any
// probability, and in any mean of a function that is not negative.
func (it *iteration) compare(x, y []wide.Number) float64 {
	var sumX, sumY wide.Number
	for j := range x {
		it.spend(1)
		sumX, sumY = sumX.LoosePlus(x[j]), sumY.LoosePlus(y[j])
	}
	sumX, sumY = sumX.Tidy(), sumY.Tidy()
	changes := it.anderson.room()
	least, most, mean := math.Inf(1), math.Inf(-1), 0.0
	for j := range x {
		it.spend(8)
		x[j] = x[j].LooseOver(sumX).Tidy()
		change := x[j].LooseTimes(sumY).LooseOver(y[j]).Log()
		changes[j], least, most, mean = float32(change), min(least, change), max(most, change), mean+change
	}
	mean /= float64(len(x))
	for j := range changes {
		changes[j] -= float32(mean)
	}
	return most - least
}
