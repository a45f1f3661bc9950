package coupling

import (
	"math"

	"github.com/coalesce-spn/coalesce/internal/engine/ruleset"
)

// horizons chooses where passes start.
type horizons interface {
	first() uint64
	// worthwhile returns the nearest horizon that deserves a pass of so much work.
	worthwhile(work int64) uint64
	after(horizon uint64, failed effort) uint64
	learn(succeeded effort)
}

const farthest = 1 << 62

// doubling is the paper's choice: 1, 2, 4 and so on.
type doubling struct{}

func (doubling) first() uint64                         { return 1 }
func (doubling) worthwhile(int64) uint64               { return 1 }
func (doubling) after(horizon uint64, _ effort) uint64 { return 2 * min(horizon, farthest) }
func (doubling) learn(effort)                          {}

// learning suits an engine whose pass costs much until its trajectories meet and
// little after. A failed pass is then dear, and a generous horizon cheap.
type learning struct {
	guess uint64 // for the first sample

	// Totals over the samples so far.
	samples              float64
	steps, squares, work float64
}

// newLearning guesses as for a net of loosely tied parts, which couples once its
// slowest rule has come up a dozen times.
func newLearning(table *ruleset.Table) *learning {
	const turns, mostPerRule, least = 12, 256, 1024
	guess := uint64(min(turns*table.Turn(), mostPerRule*float64(table.Timed))) + least
	return &learning{guess: guess}
}

// worthwhile keeps a dear pass from starting on a mere guess, when going much
// further back would cost little beside it.
func (h *learning) worthwhile(work int64) uint64 {
	if h.samples > 0 {
		return 1
	}
	return uint64(work) / 8
}

// cheapShare makes any horizon worth trying whose bare steps cost at most that part
// of a pass.
const cheapShare = 24

// first returns the horizon to try first: some deviations above the mean coupling
// time. If those times have an exponential tail, the best number of deviations
// grows with the logarithm of the ratio between the costs of a pass and of as many
// bare steps.
func (h *learning) first() uint64 {
	if h.samples == 0 {
		return h.guess
	}
	mean := h.steps / h.samples
	prior := mean * mean / 9 // counts as one sample's squared deviation
	deviation := math.Sqrt((max(h.squares-h.steps*mean, 0) + prior) / h.samples)
	horizon := mean + deviation*(1+0.7*math.Log1p(h.work/h.steps))
	return uint64(min(max(horizon, h.work/h.samples/cheapShare), farthest))
}

// after returns the horizon to try when a pass has failed. It is far enough for
// the bare steps to cost about as much as that pass did.
func (h *learning) after(horizon uint64, failed effort) uint64 {
	growth := 2.0
	if h.samples == 0 {
		growth = min(max(4, float64(failed.work)/float64(horizon)), 256)
	} else {
		// To learn only from the passes that were quick enough would keep the horizon short.
		h.learn(effort{steps: horizon + horizon/4, work: failed.work})
	}
	return uint64(min(growth*float64(horizon), farthest))
}

func (h *learning) learn(run effort) {
	h.samples++
	h.steps += float64(max(run.steps, 1))
	h.squares += float64(run.steps) * float64(run.steps)
	h.work += float64(run.work)
}
