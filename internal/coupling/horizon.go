package coupling

import (
	"math"

	"github.com/coalesce-spn/coalesce/internal/update"
)

// horizons chooses where passes start. A pass costs much until its trajectories
// meet and little after, so a failed pass is dear and a generous horizon cheap.
type horizons struct {
	guess uint64 // for the first sample

	// Totals over the samples so far.
	samples     float64
	steps, work float64
}

// stepsPerRule sets the first guess. Nets of loosely tied parts couple once each
// rule has come up some tens of times.
const stepsPerRule = 64

func newHorizons(table *update.Table) horizons {
	return horizons{guess: uint64(stepsPerRule*len(table.Rules) + 16*batchSteps)}
}

// first returns the horizon to try first. If coupling times have a tail like
// exp(-t/mean), the cheapest horizon grows with the logarithm of the ratio
// between the costs of a pass and of as many bare steps.
func (h *horizons) first() uint64 {
	if h.samples == 0 {
		return h.guess
	}
	return uint64(h.steps / h.samples * (1.5 + math.Log1p(h.work/h.steps)/2))
}

// after returns the horizon to try when a pass has failed. It is far enough for
// the bare steps to cost about as much as that pass did.
func (h *horizons) after(horizon uint64, failed effort) uint64 {
	const farthest = 1 << 62
	growth := 2.0
	if h.samples == 0 {
		growth = min(max(4, float64(failed.work)/float64(horizon)), 256)
	}
	return uint64(min(growth*float64(horizon), farthest))
}

func (h *horizons) learn(run effort) {
	h.samples++
	h.steps += float64(max(run.steps, 1))
	h.work += float64(run.work)
}
