package saturation

// Saturation would never end on an unbounded net. So places with no proven
// bound get a cap. If no firing meets a cap, the set is complete. Otherwise we
// look for a proof that the net is unbounded and, failing that, raise the caps.

import (
	"errors"
	"fmt"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/internal/structure/flat"
	"github.com/coalesce-spn/coalesce/internal/structure/reach"
	"github.com/coalesce-spn/coalesce/mdd"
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

// reachable returns the reachable tangible markings with the saturator that found
// them, or else a verdict: that the markings never end, or one of the lookout's.
func (x *explorer) reachable() (mdd.Node, *saturator, *reach.Facts) {
	if proof := x.pumpByWalking(quickSearch); proof != nil {
		return mdd.Empty, nil, x.verdictOf(proof)
	}
	f := x.forest
	defer f.LimitWork(-1)
	tokens, highest, work := x.firstCap(), x.options.MaxTokens, int64(-1)
	if highest == 0 {
		highest, work = max(tokens, DefaultMaxTokens), growthWork
	}
	growing, reached := -1, 0 // a level that met a cap, and that cap
	for tokens = min(tokens, highest); ; tokens = int(min(int64(tokens)*capGrowth, int64(highest))) {
		within, set := x.capped(tokens), mdd.Empty
		within.onClip = func() { f.LimitWork(work) }
		if l := x.options.Lookout; l != nil {
			within.watch = l.watch(x)
		}
		if growing >= 0 {
			f.LimitWork(work)
		}
		var s *saturator
		err := f.Try(x.ctx, func() { set, s = x.grow(within) })
		f.LimitWork(-1)
		within.watch = nil
		if errors.Is(err, errDoomed) {
			return mdd.Empty, nil, x.options.Lookout.verdict
		}
		if level := slices.Index(within.clipped, true); level >= 0 {
			growing, reached = level, tokens
		} else if err == nil {
			within.onClip = nil
			return set, s, nil
		}
		if growing < 0 || x.ctx.Err() != nil || errors.As(err, new(*formulaError)) {
			mdd.Abort(err)
		}
		if set != mdd.Empty {
			x.checkRates(flat.Of(f, set), nil)
		}
		if proof := x.pumpBeyond(set, within); proof != nil {
			return mdd.Empty, nil, x.verdictOf(proof)
		}
		if err != nil || tokens == highest {
			mdd.Abort(x.growthError(growing, reached, err))
		}
	}
}

// grow returns the tangible markings that are reached within a fence. It adds the
// variants that they call for to the system, and goes on until there are no more.
func (x *explorer) grow(within *fence) (mdd.Node, *saturator) {
	f, set := x.forest, mdd.Empty
	for {
		s := x.newSaturator(forward, everyEvent, within)
		x.growing = s
		_, first := s.settleMarking(x.system.Initial)
		if set = s.closure(f.Unite(set, first), mdd.Full); !x.findVariants(s, set) {
			return set, s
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
