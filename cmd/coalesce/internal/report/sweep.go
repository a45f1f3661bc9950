package report

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/coalesce-spn/coalesce"
)

// sweepPoint has results, a failure or both.
type sweepPoint struct {
	values  []float64
	results *estimates
	exact   bool
	failure string
}

// runSweep goes on past a point that has no answer. No point may take over a third of the time.
func (r *Report) runSweep(ctx context.Context) error {
	late, clocked := 0, false
	for i, values := range r.Points[:min(len(r.Points), mostPoints)] {
		if slices.ContainsFunc(r.sweep, func(p sweepPoint) bool { return slices.Equal(p.values, values) }) {
			continue
		}
		p := sweepPoint{values: values}
		err := within(ctx, (r.allowance(sweep) / 3).Round(time.Second), func(ctx context.Context) error { return r.answer(ctx, i, &p) })
		switch g := explain(err); {
		case err == nil:
		case ctx.Err() != nil:
			return fmt.Errorf("it ends after %d of %d points: %w", i, len(r.Points), context.Cause(ctx))
		case g == nil && !errors.Is(err, coalesce.ErrInvalid):
			return err
		default:
			if p.failure = err.Error(); g != nil && g.State == overBudget {
				late, clocked = late+1, clocked || g.clocked
			}
		}
		r.sweep = append(r.sweep, p)
	}
	if len(r.Points) > mostPoints {
		return tooMuch("a report takes the first %d of the %d points; `coalesce estimate` and `coalesce solve` take all", mostPoints, len(r.Points))
	}
	if late > 0 {
		return &gap{State: overBudget, Reason: count(late, "point") + " ran out of budget", clocked: clocked}
	}
	return nil
}

// answer solves a point where that is cheap, and estimates it otherwise.
func (r *Report) answer(ctx context.Context, index int, p *sweepPoint) error {
	if index == r.point && (r.solution != nil || r.estimates != nil && r.gaps[estimation] == nil) {
		p.results, p.exact = cmp.Or(asEstimates(r.solution), r.estimates), r.solution != nil
		return nil
	}
	s, err := r.Load(ctx, index)
	if err != nil {
		return err
	}
	if s.Net != nil && !slices.ContainsFunc(s.Net.Transitions, isGeneral) {
		solution, err := r.solutionOf(ctx, s.Net, r.census(ctx, s), mostSweepMarkings, nil)
		if explain(err) == nil {
			p.results, p.exact = asEstimates(solution), true
			return err
		}
	}
	p.results, err = r.estimatesOf(ctx, s, nil)
	return err
}

// census returns a point's verdict, or nil. What keeps it from one shows in what is tried next.
func (r *Report) census(ctx context.Context, s Subject) *coalesce.Verdict {
	v, _ := coalesce.Check(ctx, s.Net, r.Options)
	return v
}
