package coalesce

import (
	"context"
	"fmt"
	"iter"

	"github.com/coalesce-spn/coalesce/internal/coupling"
	"github.com/coalesce-spn/coalesce/internal/plan"
	"github.com/coalesce-spn/coalesce/petri"
)

// Sampler draws markings from the steady state of one net. Goroutines may share
// it. The net must not change while it is in use.
type Sampler struct {
	verdict *Verdict
	coupler *coupling.Coupler
	workers int
}

// NewSampler does the work that all samples share. It refuses a net that has no
// unique steady state with a [*SteadyStateError].
func NewSampler(ctx context.Context, net *petri.Net, options Options) (*Sampler, error) {
	if err := validate(net, options); err != nil {
		return nil, err
	}
	budget := options.budget()
	analysis, err := plan.Analyse(ctx, net, budget)
	if err != nil {
		return nil, classified(err)
	}
	verdict := newVerdict(analysis)
	if analysis.Recurrent == nil {
		return nil, &SteadyStateError{verdict}
	}
	coupler, err := plan.Coupler(ctx, analysis, budget)
	if err != nil {
		return nil, classified(err)
	}
	return &Sampler{verdict, coupler, options.workers()}, nil
}

// Engine returns the name of the engine in use.
func (s *Sampler) Engine() string { return "mdd" }

// Verdict returns what [Check] says of the net.
func (s *Sampler) Verdict() *Verdict { return s.verdict }

// Samples yields the first n samples of a seed, in order, as they are done. They
// are independent. Each is a new slice of token counts, in the order of the
// net's places.
//
// An error ends the sequence. The samples before it are an unbroken prefix: no
// slow sample is ever skipped, since that would bias the rest.
func (s *Sampler) Samples(ctx context.Context, seed uint64, n int) iter.Seq2[[]int, error] {
	return func(yield func([]int, error) bool) {
		if n < 0 {
			yield(nil, invalid(fmt.Errorf("the number of samples is %d; give 0 or more", n)))
			return
		}
		for marking, err := range s.coupler.Samples(ctx, seed, n, s.workers) {
			if !yield(marking, classified(err)) {
				return
			}
		}
	}
}
