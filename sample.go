package coalesce

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/coupling"
	"github.com/coalesce-spn/coalesce/internal/estimate"
	"github.com/coalesce-spn/coalesce/internal/plan"
	"github.com/coalesce-spn/coalesce/petri"
)

// Sampler draws markings from the steady state of one net. Goroutines may share
// it. The net must not change while it is in use.
type Sampler struct {
	plan, checker *plan.Plan // the checker may be nil
	net           *petri.Net
	options       Options
}

// NewSampler does the work that all samples share. It refuses a net that has no
// unique steady state with a [*SteadyStateError].
func NewSampler(ctx context.Context, net *petri.Net, options Options) (*Sampler, error) {
	planner, err := newPlanner(net, options)
	if err != nil {
		return nil, err
	}
	prepare, wholeSet := planner.Engine, options.Survivors > 0
	if wholeSet {
		prepare = planner.WholeSet
	}
	s := &Sampler{net: net, options: options}
	if s.plan, err = prepare(ctx, options.engine()); err == nil && options.Verify {
		s.checker, err = planner.Checker(ctx, s.plan.Name, wholeSet)
	}
	if err != nil {
		return nil, classified(err)
	}
	return s, nil
}

// Engine returns the name of the engine in use.
func (s *Sampler) Engine() string { return s.plan.Name }

// Verifier returns the name of the engine that draws everything again, or "".
func (s *Sampler) Verifier() string {
	if s.checker == nil {
		return ""
	}
	return s.checker.Name
}

// Verdict returns what is known of the net.
func (s *Sampler) Verdict() *Verdict {
	if s.plan.Analysis == nil {
		return &Verdict{Status: Ergodic, Bounds: slices.Clone(s.plan.Bounds)}
	}
	return newVerdict(s.plan.Analysis)
}

// Samples yields the first n samples of a seed, in order, as they are done. They
// are independent. Each is a new slice of token counts, in the order of the
// net's places.
//
// An error ends the sequence. The samples before it are an unbroken prefix: no
// slow sample is ever skipped, since that would bias the rest.
func (s *Sampler) Samples(ctx context.Context, seed uint64, n int) iter.Seq2[[]int, error] {
	return func(yield func([]int, error) bool) {
		draw := func(p *plan.Plan) iter.Seq2[coupling.Outcome, error] {
			return p.Samples(ctx, seed, n, s.options.workers())
		}
		for outcome, err := range s.outcomes(n, draw) {
			if err != nil {
				yield(nil, classified(err))
				return
			}
			if !yield(outcome.Markings[0], nil) {
				return
			}
		}
	}
}

func (s *Sampler) openDrawer() (estimate.Draw, func()) { return s.plan.Drawer() }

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
	return func(yield func(Candidates, error) bool) {
		if s.options.Survivors == 0 {
			yield(Candidates{}, invalid(errors.New("the sampler was made for samples; set Options.Survivors")))
			return
		}
		draw := func(p *plan.Plan) iter.Seq2[coupling.Outcome, error] {
			return p.Survivors(ctx, seed, n, s.options.workers(), s.options.Survivors)
		}
		for outcome, err := range s.outcomes(n, draw) {
			if !yield(Candidates{outcome.Markings, outcome.Horizon}, classified(err)) {
				return
			}
		}
	}
}

func (s *Sampler) outcomes(n int, draw func(*plan.Plan) iter.Seq2[coupling.Outcome, error]) iter.Seq2[coupling.Outcome, error] {
	switch {
	case n < 0:
		return func(yield func(coupling.Outcome, error) bool) {
			yield(coupling.Outcome{}, invalid(fmt.Errorf("the number of samples is %d; give 0 or more", n)))
		}
	case s.checker == nil:
		return draw(s.plan)
	}
	return coupling.Verified(
		coupling.Named{Engine: s.plan.Name, Outcomes: draw(s.plan)},
		coupling.Named{Engine: s.checker.Name, Outcomes: draw(s.checker)},
	)
}
