package coalesce

// Nets whose firing times are not exponential.

import (
	"context"
	"errors"
	"iter"

	"github.com/coalesce-spn/coalesce/internal/plan"
	"github.com/coalesce-spn/coalesce/internal/run/fault"
)

// ProfileColumns names the entries of a profile: the transitions of an event graph, and the
// places of a free-choice net. It is nil unless the engine is "maxplus".
func (s *Sampler) ProfileColumns() []string {
	recurrence, ok := s.prepared().Sampler().(plan.Recurrence)
	if !ok {
		return nil
	}
	return recurrence.Columns()
}

// Profiles is like [Sampler.Samples] for the stationary profiles of the "maxplus" engine:
// when the latest firings ended, after the earliest of them in the same connected part of
// the net. They are stationary from one step of the recurrence to the next, and not in time.
func (s *Sampler) Profiles(ctx context.Context, seed uint64, n int) iter.Seq2[[]float64, error] {
	recurrence, ok := s.prepared().Sampler().(plan.Recurrence)
	if !ok {
		return failure[[]float64](fault.Invalid(errors.New(`only the maxplus engine has profiles; set Options.Engine to "maxplus"`)))
	}
	return counted(n, recurrence.Profiles(ctx, seed, n, s.prepared().Workers()))
}
