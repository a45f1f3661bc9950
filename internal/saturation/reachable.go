package saturation

// Saturation would never end on an unbounded net. So places with no proven
// bound get a cap. If no firing meets a cap, the set is complete. Otherwise we
// look for a proof that the net is unbounded and, failing that, raise the caps.

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/event"
	"github.com/coalesce-spn/coalesce/internal/limit"
	"github.com/coalesce-spn/coalesce/internal/mdd"
	"github.com/coalesce-spn/coalesce/internal/structure"
	"github.com/coalesce-spn/coalesce/petri"
)

const (
	// DefaultMaxTokens is the highest cap, unless the net's own numbers are higher.
	DefaultMaxTokens = 100_000

	capGrowth = 8

	// growthWork limits the diagram operations spent on a net after it has met a
	// cap: some ten seconds.
	growthWork = 1_000_000_000
)

// bounded reports whether a level has a proven bound.
func (x *explorer) bounded(level int32) bool {
	return x.options.Bounds != nil && x.options.Bounds[x.system.Place[level]] != structure.NoBound
}

// firstCap is comfortably above every number that the net mentions.
func (x *explorer) firstCap() int {
	most := int(slices.Max(x.system.Initial))
	for _, bound := range x.options.Bounds {
		most = max(most, bound)
	}
	for _, e := range x.system.Events {
		for _, t := range e.Terms {
			most = max(most, int(t.Min), int(t.Delta), int(t.Max%event.NoMax))
		}
	}
	return int(min(2*int64(most)+30, petri.MaxTokens))
}

// capped returns a forward saturator that caps the levels with no proven bound.
func (x *explorer) capped(tokens int) *saturator {
	caps := make([]int32, len(x.system.Initial))
	for level := range caps {
		caps[level] = int32(tokens)
		if x.bounded(int32(level)) {
			caps[level] = petri.MaxTokens
		}
	}
	return newSaturator(x.forest, x.system.Events, caps)
}

// reachable returns the reachable markings, or a proof that they never end.
func (x *explorer) reachable() (mdd.Node, *pump) {
	if proof := x.pumpByWalking(quickSearch); proof != nil {
		return mdd.Empty, proof
	}
	f := x.forest
	defer f.LimitWork(-1)
	tokens, highest, work := x.firstCap(), x.options.MaxTokens, int64(-1)
	if highest == 0 {
		highest, work = max(tokens, DefaultMaxTokens), growthWork
	}
	growing, reached := -1, 0 // a level that met a cap, and that cap
	for tokens = min(tokens, highest); ; tokens = int(min(int64(tokens)*capGrowth, int64(highest))) {
		s, set := x.capped(tokens), mdd.Empty
		s.onClip = func() { f.LimitWork(work) }
		if growing >= 0 {
			f.LimitWork(work)
		}
		err := f.Try(x.ctx, func() { set = s.closure(f.Singleton(x.system.Initial), mdd.Full) })
		f.LimitWork(-1)
		if level := slices.Index(s.clipped, true); level >= 0 {
			growing, reached = level, tokens
		} else if err == nil {
			return set, nil
		}
		if growing < 0 || x.ctx.Err() != nil {
			mdd.Abort(err)
		}
		if set != mdd.Empty {
			x.checkRates(f.Flatten(set))
		}
		if proof := x.pumpBeyond(set, s); proof != nil {
			return mdd.Empty, proof
		}
		if err != nil || tokens == highest {
			mdd.Abort(x.growthError(growing, reached, err))
		}
	}
}

func (x *explorer) growthError(level, tokens int, cause error) error {
	stop := "the limit on tokens was reached"
	var budget *limit.Error
	if errors.As(cause, &budget) {
		stop = budget.Cause
	} else if cause != nil {
		stop = fmt.Sprintf("the limit of %d diagram operations on a growing net was reached", growthWork)
	}
	return &limit.Error{
		Cause: fmt.Sprintf("place %q grows beyond %d tokens, no proof was found that it grows for ever, and %s",
			x.system.Net.Places[x.system.Place[level]].Name, tokens, stop),
		Remedy: "bound the place with an inhibitor arc or a complementary place; if it is bounded already, give its bound as --max-tokens",
	}
}

// Probe saturates once, within the first caps and an allowance of work, to see
// how large a diagram the system's variable order gives. It returns the work
// that this took, or mdd.ErrWork.
func Probe(ctx context.Context, system *event.System, options Options, allowance int64) (set mdd.Layers, work int64, err error) {
	x := newExplorer(ctx, system, options)
	f := x.forest
	defer f.Close()
	f.LimitWork(allowance)
	err = f.Try(ctx, func() { set = f.Flatten(x.capped(x.firstCap()).closure(f.Singleton(system.Initial), mdd.Full)) })
	return set, f.Work(), err
}

// PlainlyUnbounded reports whether a quick search proves the net unbounded.
func PlainlyUnbounded(ctx context.Context, system *event.System, options Options) bool {
	x := newExplorer(ctx, system, options)
	defer x.forest.Close()
	var proof *pump
	err := x.forest.Try(ctx, func() { proof = x.pumpByWalking(quickSearch) })
	return err == nil && proof != nil
}

// Saturate builds the reachable set and does nothing else, so that it can be timed.
func Saturate(ctx context.Context, system *event.System, options Options) error {
	x := newExplorer(ctx, system, options)
	defer x.forest.Close()
	return x.forest.Try(ctx, func() { x.reachable() })
}
