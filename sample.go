package coalesce

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/coalesce-spn/coalesce/coupling"
	"github.com/coalesce-spn/coalesce/internal/engine"
	"github.com/coalesce-spn/coalesce/internal/inside"
	"github.com/coalesce-spn/coalesce/internal/method/estimate"
	"github.com/coalesce-spn/coalesce/internal/method/maxplus"
	"github.com/coalesce-spn/coalesce/internal/method/product"
	"github.com/coalesce-spn/coalesce/internal/plan"
	"github.com/coalesce-spn/coalesce/petri"
	"github.com/coalesce-spn/coalesce/saturation"
)

// Sampler draws markings from the steady state of one net. Goroutines may share
// it. The net must not change while it is in use.
type Sampler struct {
	door
	maxplus       *maxplus.Model // or else direct
	direct        *plan.Direct   // or else the plan
	plan, checker *plan.Plan     // the checker may be nil
	net           *petri.Net
	options       Options
}

// door opens a sampler to the command.
type door = inside.Door

// NewSampler does the work that all samples share. It refuses a net that has no
// unique steady state, or that is unbounded and has no product form, with a
// [*SteadyStateError]. An unbounded net whose product form cannot be sampled gets another
// [ErrNotApplicable].
func NewSampler(ctx context.Context, net *petri.Net, options Options) (*Sampler, error) {
	planner, err := newPlanner(net, options)
	if err != nil {
		return nil, err
	}
	return newSampler(ctx, planner, options)
}

func newSampler(ctx context.Context, planner *plan.Planner, options Options) (_ *Sampler, err error) {
	s, name := &Sampler{net: planner.Net, options: options}, options.engine()
	switch direct := slices.Contains(plan.DirectEngines, name); {
	case planner.TakesMaxPlus(name):
		if err = refuseSets(options); err == nil {
			s.maxplus, err = planner.MaxPlus(ctx)
		}
	case direct && options.Verify:
		err = &engine.Refusal{Engine: name, Reason: "--verify compares samples marking for marking, and no other engine draws the same ones"}
	case direct && options.Survivors > 0:
		err = &engine.Refusal{Engine: name, Reason: "it does not couple markings, so there are no survivors"}
	case !options.Verify && options.Survivors == 0:
		s.direct, err = planner.Direct(ctx, name)
	}
	if err == nil && s.direct == nil && s.maxplus == nil {
		err = s.couple(ctx, planner)
	}
	if err != nil {
		return nil, classified(err)
	}
	view := inside.View{Job: s.job}
	if s.direct != nil {
		view.Order = s.direct.Order
	}
	s.door = inside.NewDoor(view)
	return s, nil
}

// couple prepares the engines that couple markings.
func (s *Sampler) couple(ctx context.Context, planner *plan.Planner) (err error) {
	prepare, wholeSet := planner.Engine, s.options.Survivors > 0
	if wholeSet {
		prepare = planner.WholeSet
	}
	if s.plan, err = prepare(ctx, s.options.engine()); err == nil && s.options.Verify {
		s.checker, err = planner.Checker(ctx, s.plan.Name, wholeSet)
	}
	if refusal, ok := errors.AsType[*plan.NoSteadyState](err); ok && refusal.Analysis.Status == saturation.Unbounded {
		switch _, noLaw := planner.Product(ctx); {
		case noLaw == nil:
			return kindError{ErrNotApplicable, errors.New("the net is open, so its markings cannot be coupled; use --engine product, without --verify or --survivors")}
		case errors.As(noLaw, new(*product.OpenError)):
			return noLaw
		}
	}
	return err
}

// Engine returns the name of the engine in use.
func (s *Sampler) Engine() string {
	switch {
	case s.maxplus != nil:
		return plan.MaxPlus
	case s.direct != nil:
		return s.direct.Name
	}
	return s.plan.Name
}

// Verifier returns the name of the engine that draws everything again, or "".
func (s *Sampler) Verifier() string {
	if s.checker == nil {
		return ""
	}
	return s.checker.Name
}

// Verdict returns what is known of the net.
func (s *Sampler) Verdict() *Verdict {
	switch {
	case s.maxplus != nil:
		return maxplusVerdict(s.maxplus)
	case s.direct == nil:
		return engineVerdict(s.plan.Analysis, s.plan.Bounds)
	case s.direct.Open:
		return &Verdict{Status: Unbounded, open: plan.StableOpen}
	}
	return engineVerdict(s.direct.Analysis, s.direct.Bounds)
}

func engineVerdict(a *saturation.Analysis, bounds []int) *Verdict {
	if a == nil {
		return &Verdict{Status: Ergodic, Bounds: slices.Clone(bounds)}
	}
	return newVerdict(a)
}

// Samples yields the first n samples of a seed, in order, as they are done. They
// are independent. Each is a new slice of token counts, in the order of the
// net's places.
//
// An error ends the sequence. The samples before it are an unbroken prefix: no
// slow sample is ever skipped, since that would bias the rest.
func (s *Sampler) Samples(ctx context.Context, seed uint64, n int) iter.Seq2[[]int, error] {
	switch {
	case s.maxplus != nil:
		return counted(n, s.maxplus.Markings(ctx, seed, n, s.options.workers()))
	case s.direct != nil:
		return counted(n, s.direct.Samples(ctx, seed, n, s.options.workers()))
	}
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

func (s *Sampler) openDrawer() (estimate.Draw, func()) {
	if s.direct != nil {
		return s.direct.Drawer()
	}
	return s.plan.Drawer()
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
		return failure[coupling.Outcome](badCount(n))
	case s.checker == nil:
		return draw(s.plan)
	}
	return coupling.Verified(
		coupling.Named{Engine: s.plan.Name, Outcomes: draw(s.plan)},
		coupling.Named{Engine: s.checker.Name, Outcomes: draw(s.checker)},
	)
}

func badCount(n int) error {
	return invalid(fmt.Errorf("the number of samples is %d; give 0 or more", n))
}
