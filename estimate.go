package coalesce

import (
	"context"
	"errors"

	"github.com/coalesce-spn/coalesce/internal/method/estimate"
	"github.com/coalesce-spn/coalesce/internal/method/measure"
)

// EstimateOptions say what to estimate, and how well. The zero value is valid. Its fields are:
//
//   - Replications int: the number of independent runs, at least 2. The default is 100. With
//     Precision it is the most that may be made, by default ten million.
//   - Precision float64: if positive, go on until no interval reaches farther from its value than
//     that part of it, such as 0.01 for 1%. It covers the mean tokens, throughputs and measures.
//     Each must be reliable too, and if that is out of reach the estimate ends with an [ErrLimit].
//     A rare measure, or any rare quantity that Precise names, is estimated by importance sampling.
//   - Precise []string: if not empty, the only quantities that Precision covers.
//   - Confidence float64: the level of each interval. The default is 0.95.
//   - Distributions []string: the places whose law is wanted.
//   - Progress func(): if not nil, it is called after each replication.
type EstimateOptions estimate.Options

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
	job, err := s.prepared().Job(ctx, seed, estimate.Options(o))
	if err != nil {
		return nil, err
	}
	err = job.Replicate(ctx, nil)
	if job.Summary.Replications < 2 || errors.As(err, new(*measure.Undefined)) {
		return nil, err
	}
	return &Estimates{
		Results: estimate.Results[Results](job.Summary), Confidence: job.Level(), Replications: job.Summary.Replications,
		Duration: job.Summary.Length.Duration, Steps: job.Summary.Length.Steps, Advice: job.Summary.Advice(),
	}, err
}
