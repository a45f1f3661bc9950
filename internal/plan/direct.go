package plan

import (
	"context"
	"iter"

	"github.com/coalesce-spn/coalesce/internal/engine"
	"github.com/coalesce-spn/coalesce/internal/method/estimate"
	"github.com/coalesce-spn/coalesce/internal/method/measure"
	"github.com/coalesce-spn/coalesce/internal/run/parallel"
	"github.com/coalesce-spn/coalesce/internal/structure/reach"
	"github.com/coalesce-spn/coalesce/update"
)

// direct is the Sampler of an engine that makes each sample from its stream, and has no set of
// markings to show.
type direct struct {
	description Description
	drawer      func() estimate.Draw // for one goroutine
	solvable    bool                 // solve would answer at once
}

// instantly returns the drawer of a function that is quick, and that goroutines may share.
func instantly(draw func(update.Stream) []int) func() estimate.Draw {
	return func() estimate.Draw {
		return func(ctx context.Context, stream update.Stream) ([]int, error) {
			if ctx.Err() != nil {
				return nil, context.Cause(ctx)
			}
			return draw(stream), nil
		}
	}
}

// refuseCoupling refuses, for an engine that couples nothing, the wishes that need coupling.
func refuseCoupling(name string, w Wish) error {
	switch {
	case w.Verify:
		return &engine.Refusal{Engine: name, Reason: "--verify compares samples marking for marking, and no other engine draws the same ones"}
	case w.Survivors > 0:
		return &engine.Refusal{Engine: name, Reason: "it does not couple markings, so there are no survivors"}
	}
	return nil
}

func (d *Description) setFacts(facts *reach.Facts) {
	d.Facts, d.Bounds = facts, facts.System.Marking(facts.Reachable.Bounds())
}

func (s *direct) Describe() Description { return s.description }

func (s *direct) Samples(ctx context.Context, seed uint64, n, workers int) iter.Seq2[[]int, error] {
	return parallel.InOrder(ctx, n, workers, func() (parallel.Task[[]int], func()) {
		draw := s.drawer()
		return func(ctx context.Context, index int) ([]int, error) {
			return draw(ctx, update.NewStream(seed, uint64(index)))
		}, func() {}
	})
}

func (s *direct) Estimator(request *measure.Request) *estimate.Estimator {
	e := estimate.Markov(request, func() (estimate.Draw, func()) { return s.drawer(), func() {} })
	e.Solvable = s.solvable
	return e
}
