// Package rare estimates the mean of a quantity that hardly ever leaves its usual value, by
// importance sampling with splitting.
//
// Markings are gathered into cells, and the few cells in which the net spends most of its time
// are its base. All else is an excursion from the base. So the mean is the rate at which
// excursions begin, times what one adds to the quantity's integral. Stationary markings give the
// rate, and no warm-up is needed.
//
// A small Markov chain on the cells is learnt first (sketch.go). It says how much an excursion is
// still expected to add from each cell: the cell's importance. Excursions are then simulated on the
// net itself, and steered by the importance (excursion.go). Their weights make up for that exactly,
// so a poor sketch costs time and precision, and brings no bias.
package rare

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/method/internal/simulate"
	"github.com/coalesce-spn/coalesce/petri"
)

// Target is a quantity: the mean of a formula, plus the throughput of some immediate transitions.
type Target struct {
	Name       string
	Formula    *petri.Formula
	Immediates []int

	// Low and High bound what it can be in any marking. They may be infinite.
	Low, High float64
}

const (
	// The usual behaviour is read off so many markings, unless they would hold more than
	// snapshotCells counts of tokens. They are snapshotFirings apart, on average.
	snapshots, snapshotCells, snapshotFirings = 1 << 12, 1 << 23, 8

	// A target is rare if it has one value in all but this share of the snapshots.
	rareShare = 1.0 / 1000

	// Beside a usual value other than 0, such as an availability's 1, any precision comes at once. The
	// replications then aim at excessDeviation of the excess. An excess below leastExcess of that
	// value would be lost in their rounding.
	excessDeviation, leastExcess = 0.4, 1e-10

	// visits is the number of stationary markings from which a replication begins excursions.
	visits = 128

	// The work of a replication lies between these, in looks at one transition.
	leastWork, mostWork = 1 << 16, 1 << 24
)

// Guide steers excursions towards a target. Goroutines may share it.
type Guide struct {
	// Usual is the target's value nearly all of the time, and Expected what the sketch has for the
	// mean's distance from that.
	Usual, Expected float64

	// Unfollowed names the transitions whose effects the sketch took to be negligible.
	Unfollowed []string

	// Firings is about how many of them a replication takes.
	Firings int

	cone   *cone
	sketch *sketch
	pause  float64 // the model time between two snapshots
	unit   float64 // the weight of a new excursion, times its importance
}

// Learn takes a net with no Delay, and some of its stationary markings. It aims at replications
// whose standard deviation is some share of the mean. It returns nil if the target is not rare, if
// no way to it was found, or if its mean is too near to a usual value other than 0.
func Learn(ctx context.Context, net *petri.Net, target Target, starts [][]int, deviation float64, random *rand.Rand) (*Guide, error) {
	g := &Guide{cone: newCone(net, target)}
	usual, err := g.takeSnapshots(ctx, starts, random)
	if err != nil || usual == nil || !g.findUsualValue(usual) {
		return nil, err
	}
	if g.Usual != 0 {
		deviation = excessDeviation
	}
	for v := range g.cone.views(usual) {
		s := newSketch(g.cone, v, g.Usual, usual, random)
		if !s.learn(ctx) {
			continue
		}
		g.sketch, g.Expected, g.Unfollowed = s, s.mean, s.unfollowed()
		if s.size < leastExcess*math.Abs(g.Usual) {
			break
		}
		switch works, err := g.calibrate(ctx, usual, deviation, random); {
		case err != nil && !errors.Is(err, ErrCut):
			return nil, err
		case works:
			return g, nil
		}
	}
	return nil, context.Cause(ctx)
}

// takeSnapshots returns none if the cone comes to a halt.
func (g *Guide) takeSnapshots(ctx context.Context, starts [][]int, random *rand.Rand) (usual [][]int, err error) {
	const pilotFirings = 256
	run, pace := g.cone.model.NewRun(), 0.0
	for _, start := range starts {
		if err := run.Start(ctx, g.cone.project(start), random); err != nil {
			return nil, err
		}
		if err := run.Advance(ctx, math.Inf(1), pilotFirings); err != nil || math.IsInf(run.Time(), 0) {
			return nil, err
		}
		pace += pilotFirings / run.Time() / float64(len(starts))
	}
	g.pause = snapshotFirings / pace
	each := min(snapshots, snapshotCells/len(g.cone.places)) / len(starts)
	for _, start := range starts {
		err := g.stroll(ctx, run, start, each, random, func(marking []int) error {
			usual = append(usual, slices.Clone(marking))
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
	return usual, nil
}

// stroll visits so many markings of a plain run from a stationary marking of the whole net. Their
// times are fixed, so each is stationary too.
func (g *Guide) stroll(ctx context.Context, run *simulate.Run, start []int, count int, random *rand.Rand, visit func([]int) error) error {
	const burst = 1 << 22 // firings
	if err := run.Start(ctx, g.cone.project(start), random); err != nil {
		return err
	}
	for i := range count {
		until := float64(i) * g.pause
		if err := run.Advance(ctx, until, burst); err != nil {
			return err
		}
		if run.Time() < until {
			return ErrCut
		}
		if err := visit(run.Marking()); err != nil {
			return err
		}
	}
	return nil
}

// findUsualValue reports whether the target is rare.
func (g *Guide) findUsualValue(usual [][]int) bool {
	values := make([]float64, len(usual))
	for i, marking := range usual {
		values[i] = g.cone.target.Formula.At(marking)
	}
	slices.Sort(values)
	g.Usual = values[len(values)/2]
	others := slices.DeleteFunc(values, func(value float64) bool { return value == g.Usual })
	return !math.IsNaN(g.Usual) && float64(len(others)) <= rareShare*float64(len(usual))
}

// calibrate tries excursions out, and sets how many of them a replication gets. It reports
// whether they bear the sketch out, with scores that do not rest on a few.
func (g *Guide) calibrate(ctx context.Context, usual [][]int, deviation float64, random *rand.Rand) (works bool, err error) {
	const leastExcursions, slack, leastScores = 16, 2.5, 8
	g.unit = g.sketch.importanceFlow // one excursion for each visit
	f := g.NewFollower()
	tried, sum, squares := 0.0, 0.0, 0.0
	for _, i := range random.Perm(len(usual)) {
		score, err := f.visit(ctx, usual[i], random)
		if err != nil {
			return false, err
		}
		tried++
		sum += score / g.sketch.size
		squares += score / g.sketch.size * score / g.sketch.size
		if tried >= 16*visits || tried >= 4*visits && f.work > mostWork/4 || f.work > 4*mostWork {
			break
		}
	}
	work := float64(f.work+1) / tried
	wanted := (squares/tried - sum*sum/tried/tried) / (deviation * deviation)
	excursions := max(min(max(wanted, leastWork/work), mostWork/work), leastExcursions)
	g.unit *= visits / excursions
	g.Firings = int(excursions*float64(f.firings)/tried) + visits*snapshotFirings
	ratio := 1 + (sum/tried-g.Expected/g.sketch.size)*math.Copysign(1, g.Expected)
	return 1.0/slack < ratio && ratio < slack && ratio*ratio*tried*tried > leastScores*squares, nil
}

// Replicate returns an unbiased estimate of the target's mean, given a stationary marking of the
// whole net. With ErrCut it returns what it has so far.
func (f *Follower) Replicate(ctx context.Context, start []int, random *rand.Rand) (float64, error) {
	sum := 0.0
	err := f.stroll(ctx, f.run, start, visits, random, func(marking []int) error {
		score, err := f.visit(ctx, marking, random)
		sum += score
		return err
	})
	return f.Usual + sum/visits, err
}
