// Package coupling draws exact samples by coupling from the past (Propp and
// Wilson, 1996).
//
// Trajectories start from every marking some steps before time 0, the horizon,
// and all take the same events. If they have met by time 0, then so would those
// from any earlier start, the stationary one among them, and the marking left
// is the sample. If not, the horizon moves back and the same events are used
// again. Which horizons are tried changes the cost and never the sample.
//
// An engine holds the set of markings that the trajectories have reached. All engines draw the
// same samples from a seed, so each is a check on the others.
package coupling

import (
	"context"
	"fmt"
	"iter"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/engine"
	"github.com/coalesce-spn/coalesce/internal/engine/ruleset"
	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/internal/run/parallel"
	"github.com/coalesce-spn/coalesce/update"
)

// DefaultMaxSteps is the farthest horizon, unless the user chooses another.
const DefaultMaxSteps = 1 << 33

// Coupler draws the samples of one net. Goroutines may share it.
type Coupler struct {
	table    *ruleset.Table
	engine   engine.Engine
	maxSteps uint64
	bounds   []int
}

// Table returns the rules that the trajectories follow.
func (c *Coupler) Table() *update.Table { return (*update.Table)(c.table.Handle()) }

// Bounds returns the most tokens of each place.
func (c *Coupler) Bounds() []int { return slices.Clone(c.bounds) }

// Outcome is what is left at time 0.
type Outcome struct {
	Markings [][]int // in the declared order of places, sorted
	Horizon  uint64
	Steps    uint64 // until one marking was seen to be left, or the horizon
}

// Samples yields the samples 0 to n-1 of a seed, in order, each as one marking.
// An error ends the sequence, so what was yielded is always an unbroken prefix:
// dropping a slow sample would bias the law.
func (c *Coupler) Samples(ctx context.Context, seed uint64, n, workers int) iter.Seq2[Outcome, error] {
	return c.outcomes(ctx, seed, n, workers, 1, relaxed)
}

// Drawer returns a function that draws the sample of a stream, for one goroutine, and
// one that gives its memory back.
func (c *Coupler) Drawer() (draw func(context.Context, update.Stream) ([]int, error), stop func()) {
	d := c.newDrawer(relaxed)
	return func(ctx context.Context, stream update.Stream) ([]int, error) {
		outcome, err := d.draw(ctx, stream, 1)
		if err != nil {
			return nil, err
		}
		return outcome.Markings[0], nil
	}, d.set.Close
}

// Unrelaxed is Samples with the true set of markings throughout, so that Steps is
// the chain's own coupling time.
func (c *Coupler) Unrelaxed(ctx context.Context, seed uint64, n, workers int) iter.Seq2[Outcome, error] {
	return c.outcomes(ctx, seed, n, workers, 1, anyHorizon)
}

// Survivors is the paper's loop: for each index it doubles the horizon from 1
// until at most that many markings are left, or one. The sample is one of them.
func (c *Coupler) Survivors(ctx context.Context, seed uint64, n, workers, most int) iter.Seq2[Outcome, error] {
	return c.outcomes(ctx, seed, n, workers, max(most, 1), literal)
}

func (c *Coupler) outcomes(ctx context.Context, seed uint64, n, workers, most int, f freedom) iter.Seq2[Outcome, error] {
	return parallel.InOrder(ctx, max(n, 0), max(workers, 1), func() (parallel.Task[Outcome], func()) {
		d := c.newDrawer(f)
		return func(ctx context.Context, index int) (Outcome, error) {
			return d.draw(ctx, update.NewStream(seed, uint64(index)), most)
		}, d.set.Close
	})
}

// freedom is how far a run may depart from the paper's loop.
type freedom int

const (
	literal    freedom = iota
	anyHorizon         // the horizons are ours to choose
	relaxed            // and the set may be a superset
)

// drawer draws samples one after another.
type drawer struct {
	*Coupler
	engine.Stepper
	set       engine.Set
	metered   engine.Metered   // the set, if it is one
	relaxable engine.Relaxable // likewise, if it may be relaxed
	horizons  horizons
}

func (c *Coupler) newDrawer(f freedom) *drawer {
	set := c.engine.NewSet()
	d := &drawer{Coupler: c, Stepper: engine.NewStepper(c.table, set), set: set, horizons: doubling{}}
	if d.metered, _ = d.set.(engine.Metered); d.metered != nil && f >= anyHorizon {
		d.horizons = newLearning(c.table)
	}
	if f == relaxed {
		d.relaxable, _ = d.set.(engine.Relaxable)
	}
	return d
}

func (d *drawer) draw(ctx context.Context, stream update.Stream, most int) (Outcome, error) {
	for horizon := d.horizons.first(); ; {
		if horizon = min(horizon, d.maxSteps); d.relaxable != nil {
			d.relaxable.Relax(horizon < d.maxSteps) // so that the limit means the same for every engine
		}
		run, err := d.pass(ctx, stream, horizon)
		if err != nil {
			return Outcome{}, err
		}
		if run.tooNear > 0 {
			horizon = run.tooNear
			continue
		}
		if left := d.set.Markings(most); left != nil {
			d.horizons.learn(run)
			return Outcome{engine.Declared(d.table, left), horizon, run.steps}, nil
		}
		if horizon == d.maxSteps {
			return Outcome{}, &limit.Error{
				Cause:  fmt.Sprintf("trajectories that started %d steps back have not met", horizon),
				Remedy: "the net mixes slowly, and `coalesce modes` may show why; raise --max-steps to go on",
			}
		}
		horizon = d.horizons.after(horizon, run)
	}
}

// effort is what a pass cost until its trajectories met, or to its end.
type effort struct {
	steps uint64
	work  int64

	tooNear uint64 // if not 0, the pass was given up for one from this horizon
}

// pass runs the trajectories from a horizon to time 0.
func (d *drawer) pass(ctx context.Context, stream update.Stream, horizon uint64) (run effort, err error) {
	if d.metered != nil {
		defer func(start int64) { run.work = d.metered.Work() - start }(d.metered.Work())
	}
	err = d.set.Reset(ctx)
	const looks = 4096 // at the set, in a long pass
	left, stride := horizon, max(horizon/looks/engine.BatchSteps, 1)*engine.BatchSteps
	for ; left > 0 && err == nil && (d.metered == nil || !d.metered.Coupled()); left -= min(left, stride) {
		if d.metered != nil {
			if better := min(d.horizons.worthwhile(d.metered.LeastWork()), d.maxSteps); better/2 > horizon {
				return effort{tooNear: better}, nil
			}
		}
		err = d.Advance(ctx, stream, left, min(left, stride))
	}
	if err == nil {
		err = d.Advance(ctx, stream, left, left)
	}
	return effort{steps: horizon - left}, err
}
