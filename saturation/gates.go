package saturation

import (
	"context"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/internal/structure/flat"
	"github.com/coalesce-spn/coalesce/mdd"
	"github.com/coalesce-spn/coalesce/petri"
)

// gatesWork allows a few seconds.
const gatesWork = 200_000_000

// Gates returns the rare transitions that lie on a way from one region to another.
// The region of a marking, given by level, is all that it reaches without a rare
// transition. If two regions overlap, rare transitions are not what parts them,
// and the result is nil. The error may be mdd.ErrWork.
func (a *Analysis) Gates(ctx context.Context, markings [][]int32, rare func(transition int) bool, config mdd.Config) (gates []int, err error) {
	facts, err := a.recurrent()
	if err != nil {
		return nil, err
	}
	x := newExplorer(ctx, facts.System, settings{Forest: config})
	f, events := x.forest, facts.System.Events
	defer f.Close()
	f.LimitWork(gatesWork)
	err = f.Try(ctx, func() {
		open := x.capped(petri.MaxTokens)
		everyday := x.newSaturator(forward, func(e *event.Event) bool { return !rare(e.Transition) }, open)
		regions, all := make([]mdd.Node, len(markings)), mdd.Empty
		for i, marking := range markings {
			regions[i] = f.Keep(everyday.closure(f.Singleton(marking), mdd.Full))
			if f.Apply(mdd.Intersection, all, regions[i]) != mdd.Empty {
				return
			}
			all = f.Keep(f.Unite(all, regions[i]))
		}
		between := f.Keep(f.Apply(mdd.Difference, flat.Import(f, facts.Recurrent), all))
		ahead, behind := x.newSaturator(forward, everyEvent, open), x.newSaturator(backward, everyEvent, open)
		for _, region := range regions {
			others := f.Keep(f.Apply(mdd.Difference, all, region))
			leaving := f.Keep(ahead.passed(ahead.closure(region, f.Unite(region, between))))
			leadingOn := behind.closure(others, f.Unite(others, between))
			for i, e := range events {
				if !rare(e.Transition) || !e.Moves() || slices.Contains(gates, e.Transition) {
					continue
				}
				if _, settled := ahead.settle(ahead.whole, ahead.legalFirings(i, leaving)); f.Apply(mdd.Intersection, settled, leadingOn) != mdd.Empty {
					gates = append(gates, e.Transition)
				}
			}
		}
		slices.Sort(gates)
	})
	return gates, err
}

// Parted reports whether the closed class falls into several without the rare transitions.
// The error may be mdd.ErrWork.
func (a *Analysis) Parted(ctx context.Context, rare func(transition int) bool, config mdd.Config) (parted bool, err error) {
	facts, err := a.recurrent()
	if err != nil {
		return false, err
	}
	x := newExplorer(ctx, facts.System, settings{Forest: config})
	f := x.forest
	defer f.Close()
	f.LimitWork(gatesWork)
	err = f.Try(ctx, func() {
		open, everyday := x.capped(petri.MaxTokens), func(e *event.Event) bool { return !rare(e.Transition) }
		ahead, behind := x.newSaturator(forward, everyday, open), x.newSaturator(backward, everyday, open)
		all := f.Keep(flat.Import(f, facts.Recurrent))
		// A marking lies in a closed class if all that it reaches leads back to it. If not, the
		// part that does not lead back holds one.
		for trap := all; trap != mdd.Empty; {
			marking := f.Keep(f.Singleton(f.First(trap)))
			leading := f.Keep(behind.closure(marking, all))
			parted = leading != all
			trap = f.Apply(mdd.Difference, ahead.closure(marking, mdd.Full), leading)
		}
	})
	return parted, err
}
