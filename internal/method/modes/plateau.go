package modes

// One coupling, followed until one marking is left or their count has come to a plateau.

import (
	"cmp"
	"context"
	"fmt"
	"math/big"

	"github.com/coalesce-spn/coalesce/coupling"
	"github.com/coalesce-spn/coalesce/internal/engine/layered"
	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/update"
)

const (
	// A count of markings is a plateau once it has lasted until stretch times the model time
	// at which it was reached, and the markings have then moved movesPerRule times for each rule.
	// Time alone would not do: a fast transition lowers the count in next to no time, and the
	// count then stands only because nothing else has happened yet.
	stretch      = 10
	movesPerRule = 36

	// fewWitnesses stand for the markings where those are too many to list.
	fewWitnesses = 16
)

// run is such a coupling.
type run struct {
	curve
	pacer

	// From the first point with the last count:
	reached  Point
	resumed  pacer
	arrivals [][]int32 // the markings, by level; nil if there are too many

	witnesses *herd // nil until the count has stood for long enough in time
	moves     int   // of the witnesses
}

func (p *part) seekPlateau(ctx context.Context, set *layered.Set, stream update.Stream) (*run, error) {
	if err := set.Reset(ctx); err != nil {
		return nil, err
	}
	maxSteps := cmp.Or(p.budget.MaxSteps, coupling.DefaultMaxSteps)
	r := &run{pacer: pacer{table: p.Table, stream: stream}}
	for r.notePoint(set); r.reached.Markings.Cmp(big.NewInt(1)) > 0 && r.moves < movesPerRule*len(p.Table.Rules); r.notePoint(set) {
		if r.steps == maxSteps {
			return nil, &limit.Error{
				Cause:  fmt.Sprintf("after %d steps the trajectories have neither met nor settled", r.steps),
				Remedy: "raise --max-steps",
			}
		}
		if err := r.advance(ctx, set, r.steps+min(r.gap(), maxSteps-r.steps)); err != nil {
			return nil, err
		}
	}
	return r, nil
}

// advance steps the set, and the witnesses while their moves are still needed.
func (r *run) advance(ctx context.Context, set *layered.Set, until uint64) error {
	for r.steps < until {
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		steps, _ := r.next(set, until-r.steps)
		if err := set.Step(ctx, steps); err != nil {
			return err
		}
		if r.witnesses != nil && r.moves < movesPerRule*len(r.table.Rules) {
			moves, err := r.witnesses.countMoves(ctx, steps)
			if err != nil {
				return err
			}
			r.moves += moves
		}
	}
	return nil
}

func (r *run) notePoint(set *layered.Set) {
	r.note(r.steps, set)
	if point := r.last(); r.steps == 0 || point.Markings.Cmp(r.reached.Markings) != 0 {
		r.reached, r.resumed, r.arrivals, r.witnesses, r.moves = point, r.pacer, nil, nil, 0
		if point.Markings.Cmp(big.NewInt(maxModes)) <= 0 {
			r.arrivals = set.First(maxModes)
		}
	}
	if r.witnesses == nil && r.time >= stretch*r.resumed.time {
		r.witnesses = newHerd(r.table, set.First(max(len(r.arrivals), fewWitnesses))...)
	}
}
