package coupling

import (
	"math"

	"github.com/coalesce-spn/coalesce/internal/update"
)

// horizons chooses where passes start.
type horizons interface {
	first() uint64
	after(horizon uint64, failed effort) uint64
	learn(succeeded effort)
}

const farthest = 1 << 62

// doubling is the paper's choice: 1, 2, 4 and so on.
type doubling struct{}

func (doubling) first() uint64                         { return 1 }
func (doubling) after(horizon uint64, _ effort) uint64 { return 2 * min(horizon, farthest) }
func (doubling) learn(effort)                          {}

// learning suits an engine whose pass costs much until its trajectories meet and
// little after. A failed pass is then dear, and a generous horizon cheap.
type learning struct {
	guess uint64 // for the first sample

	// Totals over the samples so far.
	samples     float64
	steps, work float64
}

// stepsPerRule sets the first guess. Nets of loosely tied parts couple once each
// rule has come up some tens of times.
const stepsPerRule = 64

func newLearning(table *update.Table) *learning {
	return &learning{guess: uint64(stepsPerRule*len(table.Rules) + 4096)}
}

// first returns the horizon to try first. If coupling times have a tail like
// exp(-t/mean), the cheapest horizon grows with the logarithm of the ratio
// between the costs of a pass and of as many bare steps.
func (h *learning) first() uint64 {
	if h.samples == 0 {
		return h.guess
	}
	return uint64(h.steps / h.samples * (1.5 + math.Log1p(h.work/h.steps)/2))
}

// after returns the horizon to try when a pass has failed. It is far enough for
// the bare steps to cost about as much as that pass did.
func (h *learning) after(horizon uint64, failed effort) uint64 {
	growth := 2.0
	if h.samples == 0 {
		growth = min(max(4, float64(failed.work)/float64(horizon)), 256)
	}
	return uint64(min(growth*float64(horizon), farthest))
}

func (h *learning) learn(run effort) {
	h.samples++
	h.steps += float64(max(run.steps, 1))
	h.work += float64(run.work)
}
