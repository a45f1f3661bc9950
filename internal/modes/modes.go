// Package modes tells whether a net lingers in separate regions of its markings.
//
// Under coupling, the trajectories inside one region meet long before those of
// different regions do. So the number of markings left falls to the number of
// regions and stays there. Every net passes through two survivors just before it
// collapses, so only a long plateau counts, and only if several runs show it.
package modes

import (
	"context"
	"fmt"
	"math/big"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/coupling"
	"github.com/coalesce-spn/coalesce/internal/engine/layered"
	"github.com/coalesce-spn/coalesce/internal/limit"
	"github.com/coalesce-spn/coalesce/internal/parallel"
	"github.com/coalesce-spn/coalesce/internal/plan"
	"github.com/coalesce-spn/coalesce/internal/text"
	"github.com/coalesce-spn/coalesce/internal/update"
)

const (
	// Runs is the number of independent couplings, of which quorum must see that
	// many modes or more. Modes merge at random times, so some runs miss a real
	// plateau; a false one is far rarer.
	Runs   = 15
	quorum = 5

	// A count of markings is a plateau once it has lasted until stretch times the
	// step at which it was reached.
	stretch = 10

	maxModes = 1024
)

// Report is the diagnosis.
type Report struct {
	Survivors [][]int // a marking from each mode, by place
	Agreeing  int     // the runs that saw just so many

	// Over the agreeing runs: the most steps until the survivors were reached, and
	// the fewest for which they were then seen to last.
	Reached, Lasted uint64

	Curve []Point // of the run that gave the survivors

	// These are set for two modes or more.
	Telling []Telling
	Joining []int // transitions
	Gates   bool  // whether every way between modes takes a rare transition of Joining
}

// run is one coupling, followed to its plateau or to one marking.
type run struct {
	*follower
	reached   Point     // the first point with the last count
	survivors [][]int32 // by level, at the end; nil if too many
}

// Find diagnoses a net. The plan's engine must be mdd.
func Find(ctx context.Context, p *plan.Plan, budget plan.Budget, seed uint64, workers int) (*Report, error) {
	var runs []*run
	for r, err := range parallel.InOrder(ctx, Runs, workers, func() (parallel.Task[*run], func()) {
		set := p.Engine.(*layered.Engine).Open()
		return func(ctx context.Context, index int) (*run, error) {
			return seekPlateau(ctx, p, set, update.NewStream(seed, uint64(index)))
		}, set.Close
	}) {
		if err != nil {
			return nil, err
		}
		runs = append(runs, r)
	}
	slices.SortStableFunc(runs, func(a, b *run) int { return b.reached.Markings.Cmp(a.reached.Markings) })
	count := runs[quorum-1].reached.Markings
	runs = slices.DeleteFunc(runs, func(r *run) bool { return r.reached.Markings.Cmp(count) != 0 })
	if runs[0].survivors == nil {
		return nil, &limit.Error{
			Cause:  fmt.Sprintf("the net lingers in about %s regions, and at most %d can be listed", text.Count(count), maxModes),
			Remedy: "see the plateau with `sample --survivors K --trace FILE`, or look at a part of the net",
		}
	}
	report := &Report{Agreeing: len(runs), Lasted: runs[0].horizon, Curve: runs[0].curve, Survivors: coupling.Declared(p.Table, runs[0].survivors)}
	for _, r := range runs {
		report.Reached, report.Lasted = max(report.Reached, r.reached.Step), min(report.Lasted, r.last().Step-r.reached.Step)
	}
	if len(report.Survivors) == 1 {
		return report, nil
	}
	return report, describe(ctx, report, p, budget, runs[0])
}

func seekPlateau(ctx context.Context, p *plan.Plan, set *layered.Set, stream update.Stream) (*run, error) {
	f, err := follow(ctx, p.Table, set, stream, p.MaxSteps)
	if err != nil {
		return nil, err
	}
	// Until each rule has had its turn, a count that stands still means nothing.
	earliest := 4 * uint64(len(p.Table.Rules))
	r := &run{follower: f, reached: f.last()}
	for r.reached.Markings.Cmp(big.NewInt(1)) > 0 && f.last().Step < stretch*max(r.reached.Step, earliest) {
		if f.last().Step == f.horizon {
			return nil, &limit.Error{
				Cause:  fmt.Sprintf("after %d steps the trajectories have neither met nor settled", f.horizon),
				Remedy: "raise --max-steps",
			}
		}
		if err := f.next(ctx, f.horizon); err != nil {
			return nil, err
		}
		if f.last().Markings.Cmp(r.reached.Markings) != 0 {
			r.reached = f.last()
		}
	}
	for _, marking := range set.Markings(maxModes) {
		r.survivors = append(r.survivors, slices.Clone(marking))
	}
	return r, nil
}
