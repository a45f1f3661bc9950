package modes

import (
	"context"
	"math/big"
	"slices"
	"sort"

	"github.com/coalesce-spn/coalesce/internal/engine"
	"github.com/coalesce-spn/coalesce/internal/engine/layered"
	"github.com/coalesce-spn/coalesce/internal/engine/ruleset"
	"github.com/coalesce-spn/coalesce/update"
)

// Point is the state of a coupling after some steps.
type Point struct {
	Step     uint64
	Markings *big.Int
	Nodes    int
}

// curve is the points of one coupling, from step 0 on.
type curve []Point

func (c *curve) note(step uint64, set *layered.Set) {
	*c = append(*c, Point{step, set.Count(), set.Nodes()})
}

func (c curve) last() Point { return c[len(c)-1] }

// gap returns the steps to the next point. Early on they are few, so that the points are
// evenly spread on a logarithmic scale too.
func (c curve) gap() uint64 {
	const growth = 12 // a point every 1/12 of the steps so far
	return c.last().Step/growth + 1
}

// sideBySide returns the curve of independent parts that each take their own steps.
func sideBySide(curves []curve) curve {
	joint := slices.Clone(slices.MaxFunc(curves, func(a, b curve) int { return len(a) - len(b) }))
	for i, at := range joint {
		point := Point{Step: at.Step, Markings: big.NewInt(1)}
		for _, c := range curves {
			latest := c[sort.Search(len(c), func(j int) bool { return c[j].Step > at.Step })-1]
			point.Markings.Mul(point.Markings, latest.Markings)
			point.Nodes += latest.Nodes
		}
		joint[i] = point
	}
	return joint
}

// Trace follows a pass from a horizon to time 0, as in Figures 1 and 2 of
// Balsamo, Marin and Stojic (2015).
func Trace(ctx context.Context, table *ruleset.Table, e *layered.Engine, stream update.Stream, horizon uint64) ([]Point, error) {
	const points = 256 // at even steps; more come early on
	set := e.Open()
	defer set.Close()
	if err := set.Reset(ctx); err != nil {
		return nil, err
	}
	var c curve
	c.note(0, set)
	stepper := engine.NewStepper(table, set)
	for at := uint64(0); at < horizon; at = c.last().Step {
		steps := min(c.gap(), horizon/points+1, horizon-at)
		if err := stepper.Advance(ctx, stream, horizon-at, steps); err != nil {
			return nil, err
		}
		c.note(at+steps, set)
	}
	return c, nil
}
