package modes

// Trajectories start from every marking, however unlikely, so they also linger in regions that
// the net hardly ever enters. Those are no modes.

import (
	"context"
	"errors"
	"math/big"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/method/exact"
	"github.com/coalesce-spn/coalesce/internal/method/measure"
	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/petri"
	"github.com/coalesce-spn/coalesce/update"
)

const (
	// leastWeight is the least probability of a mode, as a share of that of the likeliest.
	leastWeight = 0.003

	// A part with up to fewMarkings is solved at once. One with up to manyMarkings is solved if
	// the flows through its gates do not tell, and regions × markings is at most mostTests.
	fewMarkings  = 5000
	manyMarkings = 200_000
	mostTests    = 20_000_000
)

// weigh returns a multiple of the regions' probabilities, or nil if they cannot be had cheaply.
func (p *part) weigh(ctx context.Context, r *run, regions []*region, workers int) ([]float64, error) {
	markings := p.Analysis.Passed.Count()
	if markings.Cmp(big.NewInt(fewMarkings)) > 0 {
		weights, err := p.weighByFlows(ctx, r, regions, workers)
		if weights != nil || err != nil || markings.Cmp(big.NewInt(int64(min(manyMarkings, mostTests/len(regions))))) > 0 {
			return weights, err
		}
	}
	return p.weighExactly(ctx, regions)
}

// weighExactly solves for the probability of each region's core.
func (p *part) weighExactly(ctx context.Context, regions []*region) ([]float64, error) {
	system := p.Table.System
	net := &petri.Net{Places: system.Net.Places, Transitions: system.Net.Transitions}
	for _, g := range regions {
		conditions := []*petri.Formula{petri.NumberOf(1)}
		for _, t := range g.core.Terms {
			tokens := petri.TokensOf(system.Place[t.Level])
			conditions = append(conditions, petri.GreaterEq.Of(tokens, petri.NumberOf(float64(t.Min))), petri.LessEq.Of(tokens, petri.NumberOf(float64(t.Max))))
		}
		net.Measures = append(net.Measures, petri.Measure{Formula: petri.And.Of(conditions...)})
	}
	solution, err := exact.Solve(ctx, p.Analysis, &measure.Request{Net: net}, exact.Options{Memory: p.budget.Memory})
	if ctx.Err() == nil && errors.As(err, new(*limit.Error)) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	return solution.Measures, nil
}

// heavy returns the regions that weigh enough for a mode.
func heavy(regions []*region, weights []float64) (kept []*region) {
	least := leastWeight * slices.Max(weights)
	for i, g := range regions {
		if weights[i] >= least {
			kept = append(kept, g)
		}
	}
	return kept
}

// joinResting keeps one of the resting regions that lead to one another. A survivor that never
// moved has shown only that its marking is slow to leave beside what goes on elsewhere. If it
// leads to another such marking before any region with a life of its own, both lie in one slow mode.
func joinResting(ctx context.Context, r *run, regions []*region) ([]*region, error) {
	kept := slices.Clone(regions)
	for i, g := range regions {
		if !g.rests() {
			continue
		}
		walker, pace := newHerd(r.table, g.marking), pacer{table: r.table, stream: r.substream(restingStreams, i)}
		met := func(other *region) bool { return other != g && other.core.Enabled(walker.members[0].Tokens) }
		at := -1
		for moves := 0; at < 0 && moves < movesPerRule*len(r.table.Rules) && pace.steps < mostRestingSteps; {
			steps, _ := pace.next(walker, 1)
			moved, err := walker.countMoves(ctx, steps)
			if err != nil {
				return nil, err
			}
			if moved > 0 {
				moves, at = moves+1, slices.IndexFunc(kept, met)
			}
		}
		if at >= 0 && kept[at].rests() {
			kept = slices.DeleteFunc(kept, func(other *region) bool { return other == g })
		}
	}
	return kept, nil
}

// mostRestingSteps ends a walk that only ever comes back through immediate firings.
const mostRestingSteps = 1 << 20

// The uses of a run's further streams.
const (
	restingStreams = iota
	flowStreams
)

// substream returns events that are independent of the run's own.
func (r *run) substream(use uint64, index int) update.Stream {
	return update.NewStream(uint64(r.stream)+use, uint64(index))
}
