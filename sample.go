package coalesce

import (
	"context"
	"errors"
	"fmt"
	"iter"

	"github.com/coalesce-spn/coalesce/internal/plan"
	"github.com/coalesce-spn/coalesce/internal/run/fault"
	"github.com/coalesce-spn/coalesce/petri"
)

// Sampler draws markings from the steady state of one net. Goroutines may share
// it. The net must not change while it is in use.
type Sampler plan.Prepared

func (s *Sampler) prepared() *plan.Prepared { return (*plan.Prepared)(s) }

// NewSampler does the work that all samples share. It refuses a net that has no
// unique steady state, or that is unbounded and has no product form, with a
// [*SteadyStateError]. An unbounded net whose product form cannot be sampled gets another
// [ErrNotApplicable].
func NewSampler(ctx context.Context, net *petri.Net, options Options) (*Sampler, error) {
	planner, err := newPlanner(net, options)
	if err != nil {
		return nil, err
	}
	prepared, err := planner.Prepare(ctx, options.engine(), options.wish(), options.workers())
	return (*Sampler)(prepared), explained(err)
}

// Engine returns the name of the engine in use.
func (s *Sampler) Engine() string { return s.prepared().Sampler().Describe().Engine }

// Verifier returns the name of the engine that draws everything again, or "".
func (s *Sampler) Verifier() string { return s.prepared().Sampler().Describe().Verifier }

// Verdict returns what is known of the net.
func (s *Sampler) Verdict() *Verdict { return verdictOf(s.prepared().Sampler().Describe()) }

// Samples yields the first n samples of a seed, in order, as they are done. They
// are independent. Each is a new slice of token counts, in the order of the
// net's places.
//
// An error ends the sequence. The samples before it are an unbroken prefix: no
// slow sample is ever skipped, since that would bias the rest.
func (s *Sampler) Samples(ctx context.Context, seed uint64, n int) iter.Seq2[[]int, error] {
	return counted(n, s.prepared().Sampler().Samples(ctx, seed, n, s.prepared().Workers()))
}

// Candidates is what incomplete coupling leaves. It is not a sample: the sample
// is one of the markings, and nothing says which, or how likely each is.
type Candidates struct {
	Markings [][]int

	// Horizon is the least power of two from which so few markings were left.
	Horizon uint64
}

// Candidates is like Samples, but stops coupling at [Options.Survivors] markings
// or fewer.
func (s *Sampler) Candidates(ctx context.Context, seed uint64, n int) iter.Seq2[Candidates, error] {
	p := s.prepared()
	coupled, ok := p.Sampler().(*plan.Coupled)
	if !ok || p.Wish().Survivors == 0 {
		return failure[Candidates](fault.Invalid(errors.New("the sampler was made for samples; set Options.Survivors")))
	}
	return counted(n, func(yield func(Candidates, error) bool) {
		for outcome, err := range coupled.Survivors(ctx, seed, n, p.Workers(), p.Wish().Survivors) {
			if !yield(Candidates{outcome.Markings, outcome.Horizon}, err) {
				return
			}
		}
	})
}

func failure[T any](err error) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		var none T
		yield(none, err)
	}
}

// counted checks the number of results that was asked for.
func counted[T any](n int, results iter.Seq2[T, error]) iter.Seq2[T, error] {
	if n < 0 {
		return failure[T](fault.Invalid(fmt.Errorf("the number of samples is %d; give 0 or more", n)))
	}
	return results
}
