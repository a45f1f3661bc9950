package report

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/coalesce-spn/coalesce"
	"github.com/coalesce-spn/coalesce/internal/plan"
	"github.com/coalesce-spn/coalesce/internal/text"
	"github.com/coalesce-spn/coalesce/petri"
)

// estimates are those of a net or a heap.
type estimates struct {
	coalesce.Results
	growth       []coalesce.Value // of a heap
	engine       string
	replications int
	length       string // of each
	confidence   float64
	advice       string
}

func (r *Report) check(ctx context.Context) (err error) {
	r.verdict, err = coalesce.Check(ctx, r.subject.Net, r.Options)
	return err
}

// refusal saves repeating an analysis whose end the verdict already tells.
func (r *Report) refusal(method string) error {
	if r.verdict == nil {
		return nil
	}
	for _, m := range r.verdict.Structure.Methods {
		if m.Name == method && !m.Applies && !m.Undecided {
			return doesNotApply(m.Reason)
		}
	}
	return nil
}

func (r *Report) solve(ctx context.Context) (err error) {
	if err = r.refusal("solve"); err != nil {
		return err
	}
	r.solution, err = r.solutionOf(ctx, r.subject.Net, r.verdict, mostMarkings, r.histogramPlaces())
	return err
}

// solutionOf takes product form at any size, and otherwise up to so many markings. The verdict may be nil.
func (r *Request) solutionOf(ctx context.Context, net *petri.Net, v *coalesce.Verdict, most int64, distributions []string) (*coalesce.Solution, error) {
	o, tooLarge := coalesce.SolveOptions{Distributions: distributions}, error(nil)
	if v == nil {
		o.Method, tooLarge = plan.Product, tooMuch("no product form was found, and the markings were not counted; try `coalesce solve`")
	} else if v.Recurrent != nil {
		if markings := new(big.Int).Add(v.Recurrent, v.Vanishing); markings.Cmp(big.NewInt(most)) > 0 {
			o.Method, tooLarge = plan.Product, tooMuch("no product form was found, the net has %s markings, and a report lists at most %s; try `coalesce solve`",
				text.Count(markings), text.Count(big.NewInt(most)))
		}
	}
	s, err := coalesce.Solve(ctx, net, o, r.Options)
	if errors.Is(err, coalesce.ErrNotApplicable) && (v != nil || !slices.ContainsFunc(net.Transitions, isGeneral)) {
		err = cmp.Or(tooLarge, err)
	}
	return s, err
}

func isGeneral(t petri.Transition) bool { return t.Delay != nil }

func (r *Report) bound(ctx context.Context) (err error) {
	r.bounds, err = coalesce.Bounds(ctx, r.subject.Net, coalesce.BoundOptions{}, r.Options)
	return err
}

func (r *Report) estimate(ctx context.Context) (err error) {
	if err = r.refusal("estimate"); err != nil {
		return err
	}
	if r.estimates, err = r.estimatesOf(ctx, r.subject, r.histogramPlaces()); r.estimates != nil && err != nil {
		return fmt.Errorf("they stop at %d replications, which can slightly favour quick samples: %w", r.estimates.replications, err)
	}
	return err
}

// estimatesOf may return a part beside the error.
func (r *Request) estimatesOf(ctx context.Context, s Subject, distributions []string) (*estimates, error) {
	o := coalesce.EstimateOptions{Replications: r.Replications, Distributions: distributions}
	if s.Heap != nil {
		sampler, err := coalesce.NewHeapSampler(s.Heap, r.Options)
		if err != nil {
			return nil, err
		}
		g, err := sampler.Growth(ctx, r.Seed, o)
		if g == nil {
			return nil, err
		}
		g.Rate.Name = "top"
		return &estimates{
			growth: []coalesce.Value{g.Rate}, engine: plan.MaxPlus, replications: g.Replications, length: count(g.Pieces, "piece"), confidence: g.Confidence,
		}, err
	}
	sampler, err := coalesce.NewSampler(ctx, s.Net, r.Options)
	if err != nil {
		return nil, err
	}
	e, err := sampler.Estimate(ctx, r.Seed, o)
	if e == nil {
		return nil, err
	}
	return &estimates{e.Results, nil, sampler.Engine(), e.Replications, fmt.Sprintf("%.4g time units", e.Duration), e.Confidence, e.Advice}, err
}

// following returns the options for following a set of markings, which only mdd does.
func (r *Report) following() (coalesce.Options, error) {
	o := r.Options
	o.Engine = plan.MDD
	return o, r.refusal(plan.MDD)
}

// findModes sets no limit on steps: that would change the runs from those of `coalesce modes`.
func (r *Report) findModes(ctx context.Context) error {
	o, err := r.following()
	if err == nil {
		r.diagnosis, err = coalesce.Modes(ctx, r.subject.Net, r.Seed, o)
	}
	return err
}

func (r *Report) followCoupling(ctx context.Context) error {
	o, err := r.following()
	if o.MaxSteps = cmp.Or(o.MaxSteps, mostSteps); err == nil {
		r.trace, err = coalesce.Trace(ctx, r.subject.Net, r.Seed, o)
	}
	return err
}
