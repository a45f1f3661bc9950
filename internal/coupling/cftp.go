// Package coupling draws exact samples by coupling from the past (Propp and
// Wilson, 1996).
//
// Trajectories start from every marking some steps before time 0, the horizon,
// and all take the same events. If they have met by time 0, then so would those
// from any earlier start, the stationary one among them, and the marking left
// is the sample. If not, the horizon moves back and the same events are used
// again. Which horizons are tried changes the cost and never the sample.
package coupling

import (
	"context"
	"fmt"

	"github.com/coalesce-spn/coalesce/internal/limit"
	"github.com/coalesce-spn/coalesce/internal/update"
)

// Set is what an engine provides: the markings that the trajectories have
// reached. It belongs to one goroutine.
type Set interface {
	// Reset goes back to the start markings.
	Reset(ctx context.Context) error
	// Step applies rules, by index and in order.
	Step(ctx context.Context, rules []int32) error
	// Coupled reports cheaply whether one marking is left. It may say so late.
	Coupled() bool
	// Markings returns the markings by level, or nil if there are more than most.
	Markings(most int) [][]int32
	// Work returns the effort so far, in steps of a single marking.
	Work() int64
	Close()
}

// DefaultMaxSteps is the farthest horizon, unless the user chooses another.
const DefaultMaxSteps = 1 << 33

// Coupler holds what all samples of a net share. Goroutines may share it.
type Coupler struct {
	Table    *update.Table
	NewSet   func() Set
	MaxSteps uint64
}

// batchSteps is the number of events made at once.
const batchSteps = 256

// drawer draws samples one after another, and learns good horizons as it goes.
type drawer struct {
	*Coupler
	set      Set
	horizons horizons
	batch    [batchSteps]int32
}

func (c *Coupler) newDrawer() *drawer {
	return &drawer{Coupler: c, set: c.NewSet(), horizons: newHorizons(c.Table)}
}

// draw returns the sample of a stream, in the declared order of places.
func (d *drawer) draw(ctx context.Context, stream update.Stream) ([]int, error) {
	for horizon := d.horizons.first(); ; {
		horizon = min(horizon, d.MaxSteps)
		run, err := d.pass(ctx, stream, horizon)
		if err != nil {
			return nil, err
		}
		if left := d.set.Markings(1); left != nil {
			d.horizons.learn(run)
			return d.Table.System.Marking(left[0]), nil
		}
		if horizon == d.MaxSteps {
			return nil, &limit.Error{
				Cause:  fmt.Sprintf("trajectories that started %d steps back have not met", horizon),
				Remedy: "the net mixes slowly, perhaps because its rates are far apart; raise --max-steps to go on",
			}
		}
		horizon = d.horizons.after(horizon, run)
	}
}

// effort is what a pass cost until its trajectories met, or to its end.
type effort struct {
	steps uint64
	work  int64
}

// pass runs the trajectories from a horizon to time 0.
func (d *drawer) pass(ctx context.Context, stream update.Stream, horizon uint64) (effort, error) {
	var run effort
	start := d.set.Work()
	err := d.set.Reset(ctx)
	for left := horizon; left > 0 && err == nil; {
		rules := d.batch[:min(left, batchSteps)]
		d.Table.Fill(rules, stream, left-1)
		left -= uint64(len(rules))
		if !d.set.Coupled() {
			run.steps = horizon - left
		}
		if err = d.set.Step(ctx, rules); err == nil && ctx.Err() != nil {
			err = context.Cause(ctx)
		}
	}
	run.work = d.set.Work() - start
	return run, err
}
