package modes

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/coupling"
	"github.com/coalesce-spn/coalesce/internal/engine/layered"
	"github.com/coalesce-spn/coalesce/internal/event"
	"github.com/coalesce-spn/coalesce/internal/mdd"
	"github.com/coalesce-spn/coalesce/internal/plan"
	"github.com/coalesce-spn/coalesce/internal/saturation"
	"github.com/coalesce-spn/coalesce/internal/update"
)

// Telling is a place that tells modes apart.
type Telling struct {
	Place int
	Means []float64 // tokens over the plateau, by mode
}

// rareFirings is the most that a transition may fire in a mode, over the whole
// plateau, and still count as rare.
const rareFirings = 2

// sojourn is what one survivor did on the plateau.
type sojourn struct {
	marking         []int32   // by level
	mean, deviation []float64 // by level
	firings         []int     // by transition
}

// describe replays a run's plateau, to see how its modes differ and what joins them.
func describe(ctx context.Context, report *Report, p *plan.Plan, budget plan.Budget, r *run) error {
	set := p.Engine.(*layered.Engine).Open()
	defer set.Close()
	if err := set.Reset(ctx); err != nil {
		return err
	}
	if err := coupling.NewStepper(p.Table, set).Advance(ctx, r.stream, r.horizon, r.reached.Step); err != nil {
		return err
	}
	system := p.Table.System
	var sojourns []sojourn
	for _, start := range set.Markings(maxModes) {
		s, err := watch(ctx, p, r, slices.Clone(start))
		if err != nil {
			return err
		}
		sojourns = append(sojourns, s)
	}
	slices.SortFunc(sojourns, func(a, b sojourn) int { return slices.Compare(system.Marking(a.marking), system.Marking(b.marking)) })
	telling := tellingLevels(sojourns)
	for _, level := range telling {
		t := Telling{Place: system.Place[level]}
		for _, s := range sojourns {
			t.Means = append(t.Means, s.mean[level])
		}
		report.Telling = append(report.Telling, t)
	}
	slices.SortFunc(report.Telling, func(a, b Telling) int { return cmp.Compare(a.Place, b.Place) })

	rare := func(transition int) bool {
		return !slices.ContainsFunc(sojourns, func(s sojourn) bool { return s.firings[transition] > rareFirings })
	}
	gates, err := saturation.Gates(ctx, p.Analysis, r.survivors, rare, budget.Forest)
	if err != nil && !errors.Is(err, mdd.ErrWork) {
		return err
	}
	if report.Joining, report.Gates = gates, gates != nil; report.Gates {
		return nil
	}
	// The modes are joined by an unlikely run of everyday firings.
	for _, e := range system.Events {
		if slices.ContainsFunc(e.Terms, func(t event.Term) bool { return t.Delta != 0 && slices.Contains(telling, t.Level) }) {
			report.Joining = append(report.Joining, e.Transition)
		}
	}
	report.Joining = slices.Compact(report.Joining)
	return nil
}

// watch follows one survivor from the start of the plateau to its end.
func watch(ctx context.Context, p *plan.Plan, r *run, marking []int32) (sojourn, error) {
	const looks, longestBatch = 4096, 1 << 12
	s := sojourn{marking, make([]float64, len(marking)), make([]float64, len(marking)), make([]int, len(p.Table.System.Net.Transitions))}
	end := r.last().Step
	batch := make([]int32, min((end-r.reached.Step)/looks+1, longestBatch))
	n, settler, survivor := 0.0, p.Table.NewSettler(), update.Marking{Table: p.Table, Tokens: marking, Firings: s.firings}
	for step := r.reached.Step; step < end; step += uint64(len(batch)) {
		if ctx.Err() != nil {
			return s, context.Cause(ctx)
		}
		batch = batch[:min(uint64(len(batch)), end-step)]
		p.Table.Fill(batch, r.stream, r.horizon-step-1)
		if !settler.Take(ctx, &survivor, update.Steps{Rules: batch, Stream: r.stream, Back: r.horizon - step - 1}) {
			return s, context.Cause(ctx)
		}
		n++
		for level, tokens := range marking { // Welford's update
			before := float64(tokens) - s.mean[level]
			s.mean[level] += before / n
			s.deviation[level] += before * (float64(tokens) - s.mean[level])
		}
	}
	for level, squares := range s.deviation {
		s.deviation[level] = math.Sqrt(squares / n)
	}
	return s, nil
}

// tellingLevels returns the levels at which the means of two modes lie further
// apart than the tokens wander within them.
func tellingLevels(sojourns []sojourn) (levels []int32) {
	for level := range sojourns[0].mean {
		lowestTop, highestBottom := math.Inf(1), math.Inf(-1)
		for _, s := range sojourns {
			lowestTop, highestBottom = min(lowestTop, s.mean[level]+s.deviation[level]/2), max(highestBottom, s.mean[level]-s.deviation[level]/2)
		}
		if lowestTop < highestBottom {
			levels = append(levels, int32(level))
		}
	}
	return levels
}
