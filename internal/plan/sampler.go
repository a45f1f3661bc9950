package plan

import (
	"context"
	"errors"
	"iter"
	"slices"

	"github.com/coalesce-spn/coalesce/coupling"
	"github.com/coalesce-spn/coalesce/internal/method/estimate"
	"github.com/coalesce-spn/coalesce/internal/method/measure"
	"github.com/coalesce-spn/coalesce/internal/method/product"
	"github.com/coalesce-spn/coalesce/internal/run/fault"
	"github.com/coalesce-spn/coalesce/internal/structure/reach"
)

// Sampler is a way to draw exact samples of one net. Goroutines may share it.
type Sampler interface {
	// Describe says what the sampler is, and what it knows of the net.
	Describe() Description

	// Samples yields the samples 0 to n-1 of a seed, in order. An error ends the sequence.
	Samples(ctx context.Context, seed uint64, n, workers int) iter.Seq2[[]int, error]

	// Estimator returns what makes runs that start at those samples.
	Estimator(request *measure.Request) *estimate.Estimator
}

// Description is what there is to know of a sampler. All but the engine may be missing.
type Description struct {
	Engine   string
	Verifier string // the engine that draws everything again

	// Order lists the places as they are drawn, if the samples depend on that.
	Order []int

	Bounds []int        // by place
	Facts  *reach.Facts // if the markings were explored

	// Without Facts, these say what is known of the steady state.
	Status      string
	Explanation string // empty if the status says it all
}

// Wish is what is wanted of a sampler beside samples.
type Wish struct {
	Verify    bool
	Survivors int
}

// Sampler prepares the engine with a name, which may be Auto or Coupling. The choice depends on the net and
// the wish alone.
func (p *Planner) Sampler(ctx context.Context, name string, w Wish) (Sampler, error) {
	defer p.endTrial()
	for _, m := range slices.Backward(methods()) {
		chooses := name == Auto || name == Coupling && slices.Contains(Engines, m.name)
		if m.open != nil && (m.name == name || chooses && m.suits != nil && m.suits(p, ctx, w)) {
			return m.open(p, ctx, w)
		}
	}
	panic("plan: no engine " + name)
}

// Coupled is the Sampler of the Engines.
type Coupled struct {
	plan, checker *Plan // the checker may be nil
}

// openCoupled returns what opens one of the Engines.
func openCoupled(name string) func(*Planner, context.Context, Wish) (Sampler, error) {
	return func(p *Planner, ctx context.Context, w Wish) (_ Sampler, err error) {
		s, wholeSet := &Coupled{}, w.Survivors > 0
		if wholeSet {
			s.plan, err = p.WholeSet(ctx, name)
		} else {
			s.plan, err = p.Engine(ctx, name)
		}
		if err == nil && w.Verify {
			s.checker, err = p.Checker(ctx, name, wholeSet)
		}
		if err != nil {
			return nil, p.explainOpenNet(ctx, err)
		}
		return s, nil
	}
}

// explainOpenNet improves the refusal of an unbounded net that has a product form.
func (p *Planner) explainOpenNet(ctx context.Context, err error) error {
	if refusal, ok := errors.AsType[*reach.NoSteadyState](err); !ok || refusal.Facts.Status != reach.Unbounded {
		return err
	}
	switch _, noLaw := p.Product(ctx); {
	case noLaw == nil:
		return fault.NotApplicable(errors.New("the net is open, so its markings cannot be coupled; use --engine product, without --verify or --survivors"))
	case errors.As(noLaw, new(*product.OpenError)):
		return noLaw
	}
	return err
}

// Describe implements Sampler.
func (s *Coupled) Describe() Description {
	d := Description{Engine: s.plan.Name, Bounds: s.plan.Bounds(), Facts: s.plan.Analysis, Status: reach.Ergodic}
	if s.plan.Name == Envelope {
		d.Status, d.Explanation = Unknown, uncounted
	}
	if s.checker != nil {
		d.Verifier = s.checker.Name
	}
	return d
}

// Samples implements Sampler.
func (s *Coupled) Samples(ctx context.Context, seed uint64, n, workers int) iter.Seq2[[]int, error] {
	return func(yield func([]int, error) bool) {
		for outcome, err := range s.outcomes(func(p *Plan) iter.Seq2[coupling.Outcome, error] { return p.Samples(ctx, seed, n, workers) }) {
			if err != nil {
				yield(nil, err)
				return
			}
			if !yield(outcome.Markings[0], nil) {
				return
			}
		}
	}
}

// Survivors is Samples, but stops coupling at so many markings or fewer.
func (s *Coupled) Survivors(ctx context.Context, seed uint64, n, workers, most int) iter.Seq2[coupling.Outcome, error] {
	return s.outcomes(func(p *Plan) iter.Seq2[coupling.Outcome, error] { return p.Survivors(ctx, seed, n, workers, most) })
}

func (s *Coupled) outcomes(draw func(*Plan) iter.Seq2[coupling.Outcome, error]) iter.Seq2[coupling.Outcome, error] {
	if s.checker == nil {
		return draw(s.plan)
	}
	return verified(named{s.plan.Name, draw(s.plan)}, named{s.checker.Name, draw(s.checker)})
}

// quickMarkings is how many markings, tangible and vanishing, are solved for within about a second.
const quickMarkings = 50_000

// Estimator implements Sampler.
func (s *Coupled) Estimator(request *measure.Request) *estimate.Estimator {
	e := estimate.Markov(request, s.plan.Drawer)
	e.Solvable = s.plan.Analysis != nil && atMost(s.plan.Analysis.Passed.Count(), quickMarkings)
	return e
}
