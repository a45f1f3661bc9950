// Package estimate turns perfect samples into estimates with confidence intervals.
//
// A replication starts at a perfect sample and averages over a forward run, whose events
// are independent of the sample's. The net is in its steady state all along, so the average
// is unbiased for any length that was fixed beforehand, and replications are independent.
// There is no warm-up, and no batch size.
//
// An unbiased average can still be far off, with a narrow interval, when a rare event that
// matters did not occur. So runs of their own first look for such events (survey.go, probe.go)
// and choose a length that gives enough of them (length.go). What the replications then fail to
// show is marked (doubt.go). Only counted work decides anything, never the clock.
//
// A precision has two more means: longer and faster runs (economy.go), and steered excursions
// towards a rare quantity (guided.go).
package estimate

import (
	"context"
	"iter"
	"math/rand/v2"

	"github.com/coalesce-spn/coalesce/internal/method/internal/simulate"
	"github.com/coalesce-spn/coalesce/internal/method/measure"
	"github.com/coalesce-spn/coalesce/internal/run/parallel"
	"github.com/coalesce-spn/coalesce/internal/run/splitmix"
	"github.com/coalesce-spn/coalesce/mdd"
	"github.com/coalesce-spn/coalesce/saturation"
	"github.com/coalesce-spn/coalesce/update"
)

// Run is a stationary trajectory. It belongs to one goroutine.
type Run interface {
	// Start begins at time 0, from the perfect sample of a stream. What follows takes its
	// events from random.
	Start(ctx context.Context, stream update.Stream, random *rand.Rand) error
	// Advance goes on until a time, or for so many steps if those come first.
	Advance(ctx context.Context, until float64, steps int) error
	Time() float64
	// Means returns the averages since the start or the last call.
	Means() *measure.Means
	Close()
}

// Estimator makes replications of one net.
type Estimator struct {
	Request *measure.Request
	Seed    uint64
	Workers int

	Open func() Run // only for an estimator that Markov did not make

	// What is known of the net. Any of it may be missing.
	Bounds   []int                // the most tokens of each place
	Analysis *saturation.Analysis // with the budget for questions about it in Forest
	Forest   mdd.Config
	Cycles   []int // the transitions whose cycle times are reported
	Solvable bool  // solve would answer at once

	// These need a net whose marking is all its state. The model is nil for any other.
	model       *simulate.Model
	uniformized *simulate.Uniformized
	openDrawer  func() (draw Draw, stop func())
	trialStarts map[update.Stream][]int // the trials of all lengths have the same
}

// runs yields what a task makes of n runs, in order. The run with an index starts at the sample
// with that index, and has events of its own. An error ends the sequence.
func runs[T any](ctx context.Context, e *Estimator, length Length, first uint64, n int, task func(context.Context, Run) (T, error)) iter.Seq2[T, error] {
	const forward = 0x666f7277617264 // keeps these events apart from the sample's
	return parallel.InOrder(ctx, n, e.Workers, func() (parallel.Task[T], func()) {
		run := e.open(length)
		return func(ctx context.Context, index int) (none T, err error) {
			stream := update.NewStream(e.Seed, first+uint64(index))
			random := rand.New(rand.NewPCG(splitmix.Mix(uint64(stream)^forward), splitmix.Mix(e.Seed^forward)))
			if err := run.Start(ctx, stream, random); err != nil {
				return none, err
			}
			return task(ctx, run)
		}, run.Close
	})
}

// advance runs for a duration, and reports whether so many steps cut that short.
func advance(ctx context.Context, run Run, duration float64, steps int) (cut bool, err error) {
	err = run.Advance(ctx, duration, steps)
	return run.Time() < duration*(1-rounding), err
}

// mostSteps ends a replication that meets a burst of firings which no pilot saw.
const mostSteps = 16 * longest

// replications yields the rows of n runs from the first on, each of the design's length.
func (e *Estimator) replications(ctx context.Context, q *quantities, first, n int, design *Design) iter.Seq2[Row, error] {
	length := design.Length
	if length.Uniformized {
		e.uniformize() // a run that is resumed brings its own length
	}
	return runs(ctx, e, length, uint64(first), n, func(ctx context.Context, run Run) (Row, error) {
		cut, err := advance(ctx, run, length.Duration, mostSteps)
		if err != nil {
			return nil, err
		}
		row := q.row(run.Means())
		if markov, ok := run.(*markovRun); ok && length.Guided > 0 {
			lost, err := design.Outline.steer(ctx, markov, row[valueList])
			if err != nil {
				return nil, err
			}
			cut = cut || lost
		}
		if cut {
			row[0] = append(row[0], 1)
		}
		return row, nil
	})
}
