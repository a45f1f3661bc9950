// Package estimate turns perfect samples into estimates with confidence intervals.
//
// A replication starts at a perfect sample and averages over a forward run, whose events
// are independent of the sample's. The net is in its steady state all along, so the average
// is unbiased for any length that was fixed beforehand, and replications are independent.
// There is no warm-up, and no batch size.
package estimate

import (
	"context"
	"iter"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/measure"
	"github.com/coalesce-spn/coalesce/internal/parallel"
	"github.com/coalesce-spn/coalesce/internal/update"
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

// Estimator makes replications of one net. Goroutines may share it.
type Estimator struct {
	Open    func() Run
	Seed    uint64
	Workers int
}

// start gives the run with an index the sample with that index, and events of its own.
func (e *Estimator) start(ctx context.Context, run Run, index uint64) error {
	const forward = 0x666f7277617264 // keeps these events apart from the sample's
	stream := update.NewStream(e.Seed, index)
	return run.Start(ctx, stream, rand.New(rand.NewPCG(update.Mix(uint64(stream)^forward), update.Mix(e.Seed^forward))))
}

// Replications yields the averages of n runs from the first on, in order, each over the same
// duration. An error ends the sequence.
func (e *Estimator) Replications(ctx context.Context, first, n int, duration float64) iter.Seq2[*measure.Means, error] {
	return parallel.InOrder(ctx, n, e.Workers, func() (parallel.Task[*measure.Means], func()) {
		run := e.Open()
		return func(ctx context.Context, index int) (*measure.Means, error) {
			if err := e.start(ctx, run, uint64(first+index)); err != nil {
				return nil, err
			}
			if err := run.Advance(ctx, duration, math.MaxInt); err != nil {
				return nil, err
			}
			return run.Means(), nil
		}, run.Close
	})
}

const (
	pilots     = 3
	firstPilot = 1 << 63 // the index of its sample, which no replication has

	shortest, longest = 1 << 10, 1 << 21 // steps

	// agreement is how far apart two stretches of a pilot may lie, relative to their mean, on
	// three quarters of the mean tokens and throughputs.
	agreement = 0.2
)

// Length is how long each replication runs.
type Length struct {
	Steps int // on average

	// Duration is the model time that those take. A run that ended at a count of firings
	// would be biased towards the markings that are left quickly.
	Duration float64
}

// Pilot chooses the length from runs of its own. It doubles their steps until one stretch
// agrees with the next, and takes the median.
// This counts no clock time, so it is the same on every machine.
func (e *Estimator) Pilot(ctx context.Context) (Length, error) {
	var steps []int
	pace := 0.0 // steps in unit time
	for length, err := range parallel.InOrder(ctx, pilots, e.Workers, func() (parallel.Task[Length], func()) {
		run := e.Open()
		return func(ctx context.Context, index int) (Length, error) {
			return e.pilot(ctx, run, firstPilot+uint64(index))
		}, run.Close
	}) {
		if err != nil {
			return Length{}, err
		}
		steps, pace = append(steps, length.Steps), pace+float64(length.Steps)/length.Duration/pilots
	}
	slices.Sort(steps)
	return Length{steps[pilots/2], float64(steps[pilots/2]) / pace}, nil
}

func (e *Estimator) pilot(ctx context.Context, run Run, index uint64) (Length, error) {
	if err := e.start(ctx, run, index); err != nil {
		return Length{}, err
	}
	var earlier *measure.Means
	for steps := shortest / 2; ; steps *= 2 {
		began := run.Time()
		if err := run.Advance(ctx, math.Inf(1), steps); err != nil {
			return Length{}, err
		}
		later := run.Means()
		if steps == longest || earlier != nil && agree(earlier, later) {
			return Length{steps, run.Time() - began}, nil
		}
		earlier = later
	}
}

func agree(a, b *measure.Means) bool {
	xs, ys := slices.Concat(a.Tokens, a.Throughput), slices.Concat(b.Tokens, b.Throughput)
	varying, apart := 0, 0
	for i, x := range xs {
		if y := ys[i]; x != y {
			if varying++; math.Abs(x-y) > agreement*(x+y)/2 {
				apart++
			}
		}
	}
	return 4*apart <= varying
}
