package coalesce

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/estimate"
	"github.com/coalesce-spn/coalesce/internal/limit"
	"github.com/coalesce-spn/coalesce/internal/measure"
	"github.com/coalesce-spn/coalesce/internal/phase"
)

const (
	defaultReplications = 100
	mostReplications    = 10_000_000 // in search of a precision, unless more are allowed
)

// EstimateOptions say what to estimate, and how well. The zero value is valid.
type EstimateOptions struct {
	// Replications is the number of independent runs, at least 2. The default is 100.
	// With Precision it is the most that may be made, by default ten million.
	Replications int

	// Precision, if positive, goes on until no interval reaches farther from its value
	// than that part of it: 0.01 for 1%. It covers the mean tokens, throughputs and
	// measures that were seen to vary, or those of them that Precise names.
	Precision float64
	Precise   []string

	// Confidence is the level of each interval. The default is 0.95.
	Confidence float64

	// Distributions names the places whose law is wanted.
	Distributions []string

	// Progress, if not nil, is called after each replication.
	Progress func()
}

// Estimates is the result of [Sampler.Estimate].
type Estimates struct {
	Results
	Confidence   float64
	Replications int

	// Duration is the model time of each replication, and Steps about how many timed
	// firings that takes.
	Duration float64
	Steps    int
}

func (o *EstimateOptions) validate() error {
	switch {
	case o.Replications < 0 || o.Replications == 1:
		return fmt.Errorf("the number of replications is %d; an interval needs at least 2", o.Replications)
	case !(o.Confidence >= 0 && o.Confidence < 1):
		return fmt.Errorf("the confidence is %v; give a level between 0 and 1, such as 0.95 or 95%%", o.Confidence)
	case !(o.Precision >= 0 && o.Precision < 1):
		return fmt.Errorf("the precision is %v; give a part between 0 and 1, such as 0.01 or 1%%", o.Precision)
	case o.Precision == 0 && len(o.Precise) > 0:
		return errors.New("quantities are named for a precision, but none is given; add --precision")
	}
	return nil
}

func (o *EstimateOptions) confidence() float64 { return cmp.Or(o.Confidence, 0.95) }

// covers reports whether the precision applies to a quantity.
func (o *EstimateOptions) covers(q *measure.Quantity) bool {
	return q.Kind != measure.Utilisation && q.Kind != measure.WaitingTime && (len(o.Precise) == 0 || slices.Contains(o.Precise, q.Name))
}

// Estimate averages over independent runs, each of which starts at a perfect sample, so
// there is no warm-up and no bias. The result depends on the seed and not on the workers.
//
// If it is cut short after two replications or more, it returns what those give beside the
// error.
func (s *Sampler) Estimate(ctx context.Context, seed uint64, o EstimateOptions) (*Estimates, error) {
	if err := o.validate(); err != nil {
		return nil, invalid(err)
	}
	bounds := s.Verdict().Bounds
	request, err := newRequest(s.net, o.Distributions)
	if err == nil {
		err = checkDistributions(request, bounds)
	}
	if err != nil {
		return nil, err
	}
	result := &Estimates{Confidence: o.confidence()}
	summary := estimate.NewSummary(request, bounds, result.Confidence)
	for _, name := range o.Precise {
		if !slices.ContainsFunc(summary.Quantities, func(q measure.Quantity) bool { return q.Name == name }) {
			return nil, invalid(fmt.Errorf("a precision is asked of %q; name a place, a transition or a measure", name))
		}
	}
	estimator := estimate.Estimator{Open: s.openRuns(request), Seed: seed, Workers: s.options.workers()}
	phase.Begin(ctx, phase.Pilots)
	length, err := estimator.Pilot(ctx)
	if err == nil {
		phase.Begin(ctx, phase.Replications)
		err = o.replicate(summary, func(n int) iter.Seq2[*measure.Means, error] { return estimator.Replications(ctx, n, length.Duration) })
	}
	if summary.Replications < 2 || errors.As(err, new(*measure.Undefined)) {
		return nil, classified(err)
	}
	result.Results, result.Replications = estimatedResults(summary, o.Distributions), summary.Replications
	result.Duration, result.Steps = length.Duration, length.Steps
	if s.maxplus != nil {
		result.CycleTime = cycleTimes(s.maxplus, result.Throughput)
	}
	return result, classified(err)
}

// replicate adds replications until there are enough. It looks at the precision only at
// fixed counts, ever further apart, so that stopping favours a lucky streak but little.
func (o *EstimateOptions) replicate(summary *estimate.Summary, replications func(n int) iter.Seq2[*measure.Means, error]) error {
	n, look := cmp.Or(o.Replications, defaultReplications), defaultReplications
	if o.Precision > 0 {
		n = cmp.Or(o.Replications, mostReplications)
	}
	for means, err := range replications(n) {
		if err != nil {
			return err
		}
		if summary.Add(means); o.Progress != nil {
			o.Progress()
		}
		if o.Precision == 0 || summary.Replications < min(look, n) {
			continue
		}
		worst, precision := summary.LeastPrecise(o.covers)
		switch look += look / 4; {
		case precision <= o.Precision:
			return nil
		case summary.Replications == n:
			return &limit.Error{
				Cause:  fmt.Sprintf("after %d replications, %q is known only to %.2g%%", n, summary.Quantities[worst].Name, 100*precision),
				Remedy: "raise -n, or name the quantities that matter with --precise",
			}
		}
	}
	return nil
}
