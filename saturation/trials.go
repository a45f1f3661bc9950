package saturation

import (
	"context"
	"errors"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/internal/structure/flat"
	"github.com/coalesce-spn/coalesce/mdd"
	"github.com/coalesce-spn/coalesce/petri"
	"github.com/coalesce-spn/coalesce/saturation/internal/order"
)

// trials tries variable orders for package order.
type trials struct {
	// The net itself, of which the trials are given copies, and how it is to be explored.
	net *petri.Net
	how settings
}

// newTrials does the same work whatever the size of the budget, or fails. The product engine's
// samples follow the order, so the budget must not decide it.
func newTrials(net *petri.Net, how settings) *trials {
	how.Forest.Memory = (*mdd.Memory)((*limit.Memory)(how.Forest.Memory).Unsparing())
	return &trials{net: net, how: how}
}

// Probe saturates once, within the first caps and an allowance of work, to see
// how large a diagram the system's variable order gives.
func (t *trials) Probe(ctx context.Context, system *event.System, bounds []int, allowance int64, thrifty bool) (trial order.Trial, err error) {
	x := newExplorer(ctx, system, settings{Forest: t.how.Forest, Bounds: bounds, Thrifty: thrifty})
	f := x.forest
	defer f.Close()
	f.LimitWork(allowance)
	x.lenient = true
	err = f.Try(ctx, func() {
		within := x.capped(x.firstCap())
		reached, _ := x.grow(within)
		trial.Set = flat.Of(f, f.Unite(reached, f.Singleton(system.Initial)))
		trial.Complete = !slices.Contains(within.clipped, true) && !assigns(system.Net) && f.Contains(reached, system.Initial)
	})
	if trial.Work = f.Work(); errors.Is(err, mdd.ErrWork) && x.growing != nil {
		trial.Found = x.growing.found()
	}
	return trial, err
}

// Doomed asks the lookout.
func (t *trials) Doomed(ctx context.Context, work int64) (bool, error) {
	x := newExplorer(ctx, event.New(t.net, nil), t.how)
	defer x.forest.Close()
	return t.how.Lookout.doomed(x, work)
}

// found returns the most markings that one unfinished node holds, after a saturation was cut short.
func (s *saturator) found() (most float64) {
	f := s.forest
	counts := make([]float64, f.Handles())
	counts[mdd.Full] = 1
	var count func(edges []mdd.Edge) float64
	count = func(edges []mdd.Edge) (sum float64) {
		for _, e := range edges {
			if e.Child != mdd.Empty && counts[e.Child] == 0 {
				counts[e.Child] = count(f.Edges(e.Child))
			}
			sum += counts[e.Child]
		}
		return sum
	}
	for i := range s.drafts {
		most = max(most, count(s.drafts[i].edges))
	}
	return most
}

// PlainlyUnbounded reports whether a quick search proves the net unbounded.
func (t *trials) PlainlyUnbounded(ctx context.Context, system *event.System, bounds []int) (bool, error) {
	x := newExplorer(ctx, system, settings{Forest: t.how.Forest, Bounds: bounds})
	defer x.forest.Close()
	var proof *pump
	err := x.forest.Try(ctx, func() { proof = x.pumpByWalking(quickSearch) })
	return err == nil && proof != nil, err
}
