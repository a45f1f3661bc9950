package estimate

// The first choice of a length: what the everyday behaviour of the net needs.

import (
	"context"
	"math"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/method/measure"
)

const (
	pilots     = 3
	firstPilot = 1 << 63 // the index of its sample, which no replication has

	shortest, longest = 1 << 10, 1 << 21 // steps of a replication, on average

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

	// Uniformized says that the runs count ticks, and draw no times.
	Uniformized bool

	// Guided is about how many more steps the excursions towards rare quantities take, or 0.
	Guided int
}

func (l Length) times(factor float64) Length {
	l.Steps, l.Duration = max(int(float64(l.Steps)*factor), 1), l.Duration*factor
	return l
}

// everydayLength doubles the steps of each pilot until one stretch agrees with the next, and
// takes the median.
func (e *Estimator) everydayLength(ctx context.Context) (Length, error) {
	var steps []int
	pace := 0.0 // steps in unit time
	for length, err := range runs(ctx, e, Length{}, firstPilot, pilots, pilot) {
		if err != nil {
			return Length{}, err
		}
		steps = append(steps, length.Steps)
		pace += float64(length.Steps) / length.Duration / pilots
	}
	slices.Sort(steps)
	return Length{Steps: steps[pilots/2], Duration: float64(steps[pilots/2]) / pace}, nil
}

func pilot(ctx context.Context, run Run) (Length, error) {
	var earlier *measure.Means
	for steps := shortest / 2; ; steps *= 2 {
		began := run.Time()
		if err := run.Advance(ctx, math.Inf(1), steps); err != nil {
			return Length{}, err
		}
		later := run.Means()
		if steps == longest || earlier != nil && agree(earlier, later) {
			return Length{Steps: steps, Duration: run.Time() - began}, nil
		}
		earlier = later
	}
}

func agree(a, b *measure.Means) bool {
	xs, ys := slices.Concat(a.Tokens, a.Throughput), slices.Concat(b.Tokens, b.Throughput)
	varying, apart := 0, 0
	for i, x := range xs {
		if y := ys[i]; x != y {
			varying++
			if math.Abs(x-y) > agreement*(x+y)/2 {
				apart++
			}
		}
	}
	return 4*apart <= varying
}
