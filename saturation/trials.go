package saturation

import (
	"context"

	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/internal/structure/flat"
	"github.com/coalesce-spn/coalesce/mdd"
)

// trials tries variable orders for package order.
type trials struct{ config mdd.Config }

// newTrials does the same work whatever the size of the budget, or fails. The product engine's
// samples follow the order, so the budget must not decide it.
func newTrials(config mdd.Config) trials {
	config.Memory = (*mdd.Memory)((*limit.Memory)(config.Memory).Unsparing())
	return trials{config}
}

// Probe saturates once, within the first caps and an allowance of work, to see
// how large a diagram the system's variable order gives. It returns the work
// that this took, or mdd.ErrWork.
func (t trials) Probe(ctx context.Context, system *event.System, bounds []int, allowance int64) (set flat.Layers, work int64, err error) {
	x := newExplorer(ctx, system, settings{Forest: t.config, Bounds: bounds})
	f := x.forest
	defer f.Close()
	f.LimitWork(allowance)
	x.lenient = true
	err = f.Try(ctx, func() {
		reached, _ := x.grow(x.capped(x.firstCap()))
		set = flat.Of(f, f.Unite(reached, f.Singleton(system.Initial)))
	})
	return set, f.Work(), err
}

// PlainlyUnbounded reports whether a quick search proves the net unbounded.
func (t trials) PlainlyUnbounded(ctx context.Context, system *event.System, bounds []int) (bool, error) {
	x := newExplorer(ctx, system, settings{Forest: t.config, Bounds: bounds})
	defer x.forest.Close()
	var proof *pump
	err := x.forest.Try(ctx, func() { proof = x.pumpByWalking(quickSearch) })
	return err == nil && proof != nil, err
}
