package coalesce

import (
	"context"
	"errors"
	"iter"
	"math/big"

	"github.com/coalesce-spn/coalesce/internal/method/estimate"
	"github.com/coalesce-spn/coalesce/internal/method/measure"
	"github.com/coalesce-spn/coalesce/internal/run/phase"
)

// EstimateOptions say what to estimate, and how well. The zero value is valid.
type EstimateOptions struct {
	// Replications is the number of independent runs, at least 2. The default is 100.
	// With Precision it is the most that may be made, by default ten million.
	Replications int

	// Precision, if positive, goes on until no interval reaches farther from its value
	// than that part of it: 0.01 for 1%. It covers the mean tokens, throughputs and
	// measures, or those of them that Precise names. Each must be reliable too, and if
	// that is out of reach the estimate ends with an [ErrLimit].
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

	// Advice says what to try for a result that is not reliable, or that [Solve] would
	// answer at once. It may be empty.
	Advice string
}

// Estimate averages over independent runs, each of which starts at a perfect sample, so
// there is no warm-up and no bias. The result depends on the seed and not on the workers.
// A value that rests on too little evidence says so in its [Value.Doubt].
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
		Duration: job.Summary.Length.Duration, Steps: job.Summary.Length.Steps, Advice: job.Summary.Advice(),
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
	estimator := s.estimator(request)
	estimator.Seed, estimator.Workers, estimator.Bounds = seed, s.options.workers(), bounds
	if err := estimator.CheckNames(o); err != nil {
		return nil, invalid(err)
	}
	phase.Begin(ctx, phase.Pilots)
	job, err := estimator.NewJob(ctx, o)
	if err != nil {
		return nil, classified(err)
	}
	phase.Begin(ctx, phase.Replications)
	replications := job.Rows
	job.Rows = func(ctx context.Context, first, n int) iter.Seq2[estimate.Row, error] {
		return rows(replications(ctx, first, n), func(row estimate.Row) estimate.Row { return row })
	}
	return job, nil
}

// quickMarkings is how many markings, tangible and vanishing, are solved for within about a second.
const quickMarkings = 50_000

func (s *Sampler) estimator(request *measure.Request) *estimate.Estimator {
	if s.maxplus != nil {
		open := func() estimate.Run { return s.maxplus.NewRun(request) }
		return &estimate.Estimator{Request: request, Open: open, Cycles: s.maxplus.Cycles()}
	}
	e := estimate.Markov(request, s.openDrawer)
	e.Forest.Memory = s.options.memory()
	if s.direct != nil {
		e.Analysis, e.Solvable = s.direct.Analysis, true
		return e
	}
	e.Analysis = s.plan.Analysis
	e.Solvable = e.Analysis != nil && e.Analysis.Passed.Count().Cmp(big.NewInt(quickMarkings)) <= 0
	return e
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
