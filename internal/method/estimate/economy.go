package estimate

// Reaching a precision soonest. An exact start costs as much as thousands of firings, so the firings
// that a precision needs are best spent on few, long replications. That holds only while the variance
// falls with the length: where the net keeps to one of several modes, only more starts help.

import (
	"context"

	"github.com/coalesce-spn/coalesce/internal/method/measure"
	"github.com/coalesce-spn/coalesce/internal/structure/reach"
)

const (
	// aimedReplications is how many a precision should take. Trials overstate the worst of many
	// variances, so it mostly takes fewer.
	aimedReplications = 200

	// A replication may be extrapolation times as long as the longest trial.
	extrapolation = 4

	// Trials are too noisy to show a smaller loss of efficiency than this.
	tolerableLoss = 3

	// A run is uniformized if that takes no more than so many ticks for each firing. A firing of
	// the plain run costs about 25.
	mostTicks = 8
)

// demand returns the model time that the precision needs in replications like the trials. It is not
// known if one of the quantities was never seen.
func (o Options) demand(s *survey, outline *Outline) (time float64, known bool) {
	quantile := newLevel(o.Level(), aimedReplications).student
	for column := range s.Columns {
		c, t := &s.Columns[column], &s.ratios[column].top
		if !o.covers(c) || c.constant() || s.steady(column) || outline.Quantities[column].Guided != nil {
			continue
		}
		if t.mean == 0 {
			return 0, false
		}
		reach := quantile * t.standardError() / t.mean / o.Precision
		time = max(time, reach*reach*s.exposure())
	}
	return time, true
}

// economise returns the length for a precision, which is at least the one that the evidence needs.
func (e *Estimator) economise(ctx context.Context, q *quantities, o Options, s *survey, outline *Outline, least Length) (Length, error) {
	demand, known := o.demand(s, outline)
	if !known || demand <= aimedReplications*least.Duration {
		return least, nil
	}
	length, best := s.Length, demand
	length.Uniformized = e.suitsTicks(q, s, outline)
	for {
		wanted := min(demand/aimedReplications/s.Length.Duration, longest/float64(s.Length.Steps))
		if wanted <= extrapolation && length.Uniformized == s.Length.Uniformized {
			return s.Length.times(max(wanted, least.Duration/s.Length.Duration)), nil
		}
		longer, err := e.survey(ctx, q, length.times(4))
		if err != nil {
			return least, err
		}
		next, known := o.demand(longer, outline)
		switch {
		case known && next <= tolerableLoss*best && longer.fastest == 0:
			s, length, demand, best = longer, longer.Length, next, min(best, next)
		case length.Uniformized != s.Length.Uniformized:
			length.Uniformized = false
		default:
			return s.Length.times(max(1, least.Duration/s.Length.Duration)), nil
		}
	}
}

// suitsTicks reports whether uniformized runs are faster, and miss nothing. They see only some of
// their markings, so every transition must fire often, and no measure may have rare episodes.
func (e *Estimator) suitsTicks(q *quantities, s *survey, outline *Outline) bool {
	for column, c := range q.columns {
		if !c.constant() && (c.Kind == measure.Throughput && s.rare(column) ||
			c.Kind == measure.Formula && outline.Quantities[column].Guided == nil && len(outline.Quantities[column].Excursions) > 0) {
			return false
		}
	}
	return e.uniformize() && e.uniformized.Work()*s.Length.Duration <= mostTicks*float64(s.Length.Steps)
}

// uniformize reports whether the tokens and the rates have bounds, as that needs.
func (e *Estimator) uniformize() bool {
	if e.uniformized != nil || e.model == nil {
		return e.uniformized != nil
	}
	net, bounds := e.Request.Net, e.Bounds
	greatest := make([]float64, len(net.Transitions))
	for i := range net.Transitions {
		if !net.Transitions[i].Immediate {
			greatest[i] = greatestRate(&net.Transitions[i], e.Bounds)
			continue
		}
		bounds = nil // those of the tangible markings will not do
	}
	if bounds == nil && e.Analysis != nil {
		facts := (*reach.Handle)(e.Analysis).Facts()
		if facts.Passed != nil {
			bounds = facts.System.Marking(facts.Passed.Bounds())
		}
	}
	if bounds != nil {
		e.uniformized = e.model.Uniformize(bounds, greatest)
	}
	return e.uniformized != nil
}
