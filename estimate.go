package coalesce

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/estimate"
	"github.com/coalesce-spn/coalesce/internal/measure"
	"github.com/coalesce-spn/coalesce/internal/phase"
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

// Estimate averages over independent runs, each of which starts at a perfect sample, so
// there is no warm-up and no bias. The result depends on the seed and not on the workers.
//
// If it is cut short after two replications or more, it returns what those give beside the
// error.
func (s *Sampler) Estimate(ctx context.Context, seed uint64, o EstimateOptions) (*Estimates, error) {
	job, err := s.job(ctx, seed, estimate.Options(o))
	if err != nil {
		return nil, err
	}
	err = classified(job.Replicate(ctx, nil))
	if job.Summary.Replications < 2 || errors.As(err, new(*measure.Undefined)) {
		return nil, err
	}
	return &Estimates{
		Results: estimate.Results[Results](job.Summary), Confidence: job.Level(), Replications: job.Summary.Replications,
		Duration: job.Length.Duration, Steps: job.Length.Steps,
	}, err
}

// job checks the options, and makes the pilot runs.
func (s *Sampler) job(ctx context.Context, seed uint64, o estimate.Options) (*estimate.Job, error) {
	if err := o.Validate(); err != nil {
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
	columns, rowOf := estimate.Columns(s.net, bounds)
	for _, name := range o.Precise {
		if !slices.ContainsFunc(columns, func(c estimate.Column) bool { return c.Name == name }) {
			return nil, invalid(fmt.Errorf("a precision is asked of %q; name a place, a transition or a measure", name))
		}
	}
	if s.maxplus != nil {
		throughputs := slices.IndexFunc(columns, func(c estimate.Column) bool { return c.Kind == measure.Throughput })
		for _, t := range s.maxplus.Cycles() {
			columns[throughputs+t].Cycle = true
		}
	}
	estimator := estimate.Estimator{Open: s.openRuns(request), Seed: seed, Workers: s.options.workers()}
	phase.Begin(ctx, phase.Pilots)
	length, err := estimator.Pilot(ctx)
	if err != nil {
		return nil, classified(err)
	}
	phase.Begin(ctx, phase.Replications)
	return &estimate.Job{
		Options: o, Length: length, Summary: estimate.NewSummary(columns, o.Distributions, o.Level()),
		Rows: func(ctx context.Context, first, n int) iter.Seq2[estimate.Row, error] {
			return rows(estimator.Replications(ctx, first, n, length.Duration), rowOf)
		},
	}, nil
}

// rows turns replications into what a summary takes, and classifies their errors.
func rows[T any](replications iter.Seq2[T, error], rowOf func(T) estimate.Row) iter.Seq2[estimate.Row, error] {
	return func(yield func(estimate.Row, error) bool) {
		replications(func(replication T, err error) bool {
			if err != nil {
				return yield(nil, classified(err))
			}
			return yield(rowOf(replication), nil)
		})
	}
}
