package modes

// What the survivors of a plateau did there, which shows how their regions differ and what
// joins them.

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/plan"
	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/mdd"
)

const (
	// rareFirings is the most that a transition may fire in a mode, while that is
	// watched, and still count as rare.
	rareFirings = 2

	// A region's core reaches coreReach standard deviations to each side of its means.
	coreReach = 2
)

// region is where one survivor stayed on the plateau.
type region struct {
	marking         []int32   // by level, at the end of the watch
	mean, deviation []float64 // by level, over time
	firings         []int     // by transition

	// core admits most of the region's probability, and asks only about telling places.
	core event.Event
}

// watch replays three quarters of a run's plateau. Near its end, a survivor may have crossed
// into another's region and not yet have met it.
func watch(ctx context.Context, r *run) ([]*region, error) {
	const looks = 4096 // at least
	survivors, pace := newHerd(r.table, r.arrivals...), r.resumed
	regions := make([]*region, len(r.arrivals))
	for i, m := range survivors.members {
		regions[i] = &region{marking: m.Tokens, mean: make([]float64, len(m.Tokens)), deviation: make([]float64, len(m.Tokens)), firings: m.Firings}
	}
	length := (r.steps - r.reached.Step) / 4 * 3
	end, elapsed := r.reached.Step+length, 0.0
	for pace.steps < end {
		steps, each := pace.next(survivors, min(length/looks+1, end-pace.steps))
		held := each * float64(len(steps.Rules))
		elapsed += held
		for _, g := range regions {
			g.look(held, elapsed)
		}
		if err := survivors.take(ctx, steps); err != nil {
			return nil, err
		}
	}
	for _, g := range regions {
		for level, squares := range g.deviation {
			g.deviation[level] = math.Sqrt(max(squares, 0) / elapsed)
		}
	}
	for _, level := range tellingLevels(regions) {
		for _, g := range regions {
			mean, reach := g.mean[level], coreReach*g.deviation[level]
			g.core.Terms = append(g.core.Terms, event.Term{Level: level, Min: int32(math.Round(mean - reach)), Max: int32(math.Round(mean + reach))})
		}
	}
	return regions, nil
}

// look counts the present marking for some time, by Welford's update. Until the watch ends,
// the deviations hold sums of squares.
func (g *region) look(held, elapsed float64) {
	for level, tokens := range g.marking {
		before := float64(tokens) - g.mean[level]
		g.mean[level] += before * (held / elapsed)
		g.deviation[level] += held * before * (float64(tokens) - g.mean[level])
	}
}

// rests reports whether the survivor stayed in one marking.
func (g *region) rests() bool { return slices.Max(g.deviation) == 0 }

// tellingLevels returns the levels at which the means of two regions lie further
// apart than the tokens wander within them.
func tellingLevels(regions []*region) (levels []int32) {
	for level := range regions[0].mean {
		lowestTop, highestBottom := math.Inf(1), math.Inf(-1)
		for _, g := range regions {
			lowestTop, highestBottom = min(lowestTop, g.mean[level]+g.deviation[level]/2), max(highestBottom, g.mean[level]-g.deviation[level]/2)
		}
		if lowestTop < highestBottom {
			levels = append(levels, int32(level))
		}
	}
	return levels
}

// gates returns the rare transitions of which every way between the regions takes one. It is
// nil if they are joined by an unlikely run of everyday firings, or if the search gives up.
func (p *part) gates(ctx context.Context, regions []*region) ([]int, error) {
	var markings [][]int32
	for _, g := range regions {
		markings = append(markings, g.marking)
	}
	rare := func(transition int) bool {
		return !slices.ContainsFunc(regions, func(g *region) bool { return g.firings[transition] > rareFirings })
	}
	gates, err := plan.AnalysisOf(p.Analysis).Gates(ctx, markings, rare, p.budget.Forest())
	if errors.Is(err, mdd.ErrWork) {
		return nil, nil
	}
	return gates, err
}

// changing returns the transitions that change some levels.
func changing(system *event.System, levels []int32) (transitions []int) {
	for _, e := range system.Events {
		if slices.ContainsFunc(e.Terms, func(t event.Term) bool { return t.Delta != 0 && slices.Contains(levels, t.Level) }) {
			transitions = append(transitions, e.Transition)
		}
	}
	return slices.Compact(transitions)
}
