package saturation

import (
	"context"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/event"
	"github.com/coalesce-spn/coalesce/internal/mdd"
	"github.com/coalesce-spn/coalesce/petri"
)

// gatesWork allows a few seconds.
const gatesWork = 200_000_000

// Gates returns the rare transitions that lie on a way from one region to another.
// The region of a marking, given by level, is all that it reaches without a rare
// transition. If two regions overlap, rare transitions are not what parts them,
// and the result is nil. The error may be mdd.ErrWork.
func Gates(ctx context.Context, a *Analysis, markings [][]int32, rare func(transition int) bool, config mdd.Config) (gates []int, err error) {
	x := newExplorer(ctx, a.System, Options{Forest: config})
	f, events := x.forest, a.System.Events
	defer f.Close()
	f.LimitWork(gatesWork)
	err = f.Try(ctx, func() {
		forward := x.capped(petri.MaxTokens)
		everyday := newSaturator(f, slices.DeleteFunc(slices.Clone(events), func(e event.Event) bool { return rare(e.Transition) }), forward.caps)
		regions, all := make([]mdd.Node, len(markings)), mdd.Empty
		for i, marking := range markings {
			regions[i] = f.Keep(everyday.closure(f.Singleton(marking), mdd.Full))
			if f.Apply(mdd.Intersection, all, regions[i]) != mdd.Empty {
				return
			}
			all = f.Keep(f.Unite(all, regions[i]))
		}
		between := f.Keep(f.Apply(mdd.Difference, f.Import(a.Recurrent), all))
		backward, images := newSaturator(f, reversed(events), forward.caps), newImager(f, events)
		isGate := make([]bool, len(events))
		for _, region := range regions {
			others := f.Keep(f.Apply(mdd.Difference, all, region))
			ahead := f.Keep(forward.closure(region, f.Unite(region, between)))
			leadingOn := backward.closure(others, f.Unite(others, between))
			for i := range events {
				isGate[i] = isGate[i] || rare(events[i].Transition) && events[i].Moves() &&
					f.Apply(mdd.Intersection, images.fired(i, ahead), leadingOn) != mdd.Empty
			}
		}
		for i := range events {
			if isGate[i] {
				gates = append(gates, events[i].Transition)
			}
		}
	})
	return gates, err
}
