package modes

import (
	"context"
	"math/big"

	"github.com/coalesce-spn/coalesce/internal/coupling"
	"github.com/coalesce-spn/coalesce/internal/engine/layered"
	"github.com/coalesce-spn/coalesce/internal/update"
)

// Point is the state of a coupling after some steps.
type Point struct {
	Step     uint64
	Markings *big.Int
	Nodes    int
}

// follower steps a set and notes its size.
type follower struct {
	coupling.Stepper
	set     *layered.Set
	stream  update.Stream
	horizon uint64
	curve   []Point
}

func follow(ctx context.Context, table *update.Table, set *layered.Set, stream update.Stream, horizon uint64) (*follower, error) {
	f := &follower{Stepper: coupling.NewStepper(table, set), set: set, stream: stream, horizon: horizon}
	if err := set.Reset(ctx); err != nil {
		return nil, err
	}
	f.curve = []Point{{0, set.Count(), set.Nodes()}}
	return f, nil
}

func (f *follower) last() Point { return f.curve[len(f.curve)-1] }

// next takes up to most steps, and notes a point. Early on it takes fewer, so
// that the points are evenly spread on a logarithmic scale too.
func (f *follower) next(ctx context.Context, most uint64) error {
	const growth = 12 // a point every 1/12 of the steps so far
	at := f.last().Step
	steps := min(at/growth+1, most, f.horizon-at)
	if err := f.Advance(ctx, f.stream, f.horizon-at, steps); err != nil {
		return err
	}
	f.curve = append(f.curve, Point{at + steps, f.set.Count(), f.set.Nodes()})
	return nil
}

// Trace follows a pass from a horizon to time 0, as in Figures 1 and 2 of
// Balsamo, Marin and Stojic (2015).
func Trace(ctx context.Context, table *update.Table, e *layered.Engine, stream update.Stream, horizon uint64) ([]Point, error) {
	const points = 256 // at even steps; more come early on
	set := e.Open()
	defer set.Close()
	f, err := follow(ctx, table, set, stream, horizon)
	for err == nil && f.last().Step < horizon {
		err = f.next(ctx, horizon/points+1)
	}
	if err != nil {
		return nil, err
	}
	return f.curve, nil
}
