package plan

// Nets that are no Markov chains.

import (
	"context"
	"errors"
	"iter"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/engine"
	"github.com/coalesce-spn/coalesce/internal/method/estimate"
	"github.com/coalesce-spn/coalesce/internal/method/maxplus"
	"github.com/coalesce-spn/coalesce/internal/method/measure"
	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/internal/run/phase"
	"github.com/coalesce-spn/coalesce/internal/structure/reach"
)

// MaxPlus names the engine for times of any law.
const MaxPlus = maxplus.Name

// Markov reports whether the net is a Markov chain. If not, only MaxPlus can take it.
func (p *Planner) Markov() bool { return maxplus.General(p.Net) == nil }

// Recurrence is the Sampler of MaxPlus.
type Recurrence struct{ *maxplus.Model }

// refuseSets refuses the wishes that are about sets of markings.
func refuseSets(w Wish) error {
	switch {
	case w.Verify:
		return &engine.Refusal{Engine: MaxPlus, Reason: "--verify compares samples one by one, and no other engine draws the same ones", Remedy: "drop --verify"}
	case w.Survivors > 0:
		return &engine.Refusal{Engine: MaxPlus, Reason: "it couples times and not markings, so there are no survivors", Remedy: "drop --survivors"}
	}
	return nil
}

func (p *Planner) openMaxPlus(ctx context.Context, w Wish) (Sampler, error) {
	phase.Begin(ctx, phase.Engine)
	model, err := maxplus.New(ctx, p.Net, maxplus.Budget{Memory: p.Budget.Memory, MaxSteps: p.Budget.MaxSteps})
	if err != nil {
		return nil, err
	}
	if err := refuseSets(w); err != nil { // last, since its remedy is of use only if the net is taken
		model.Close()
		return nil, err
	}
	return Recurrence{model}, nil
}

// Unknown is the status of a net with delays, whose markings are not explored.
const Unknown = "unknown"

// Describe implements Sampler.
func (r Recurrence) Describe() Description {
	d := Description{Engine: MaxPlus, Bounds: slices.Clone(r.Bounds), Status: Unknown}
	sound := "the net is live and bounded"
	if !r.AllFire() {
		sound = "the net is bounded, and live apart from transitions that never fire"
	}
	d.Explanation = sound + ", but some part of it has only bounded times, so its steady state may depend on the start; " +
		"if maxplus draws a sample, it does not"
	if r.Regenerates() {
		d.Explanation = sound + ", and forgets its past during a long firing, so there is one steady state; " +
			"the markings are not counted, and the delays may rule some out"
	}
	return d
}

// Samples implements Sampler.
func (r Recurrence) Samples(ctx context.Context, seed uint64, n, workers int) iter.Seq2[[]int, error] {
	return r.Markings(ctx, seed, n, workers)
}

// Estimator implements Sampler.
func (r Recurrence) Estimator(request *measure.Request) *estimate.Estimator {
	return &estimate.Estimator{Request: request, Open: func() estimate.Run { return r.NewRun(request) }, Cycles: r.Cycles()}
}

// maxPlusTrial is what came of preparing MaxPlus.
type maxPlusTrial struct {
	description Description
	regenerates bool
	err         error
}

func (p *Planner) tryMaxPlus(ctx context.Context) *maxPlusTrial {
	if p.trial == nil {
		s, err := p.openMaxPlus(ctx, Wish{})
		p.trial = &maxPlusTrial{err: err}
		if r, ok := s.(Recurrence); ok {
			p.trial.description, p.trial.regenerates = r.Describe(), r.Regenerates()
			r.Close()
		}
	}
	return p.trial
}

// Describe says what is known of the net's steady state, whether or not it has one.
func (p *Planner) Describe(ctx context.Context) (d Description, err error) {
	if p.Markov() {
		d.Facts, err = p.Analysis(ctx)
		return d, err
	}
	trial := p.tryMaxPlus(ctx)
	if refusal, ok := errors.AsType[*engine.Refusal](trial.err); ok {
		return Description{Status: Unknown, Explanation: refusal.Error()}, nil
	}
	if trial.err != nil {
		return d, trial.err
	}
	d = Description{Status: Unknown, Explanation: trial.description.Explanation}
	d.Facts, err = p.twinAnalysis(ctx)
	return d, err
}

// twin returns a planner for a Markov chain with the same reachability graph as a net that
// MaxPlus takes, or nil if none is known. Where every time can be as short and as long as
// any, each enabled transition can be the next to fire, whatever its clock shows.
func (p *Planner) twin() *Planner {
	twin := *p.Net
	twin.Transitions = slices.Clone(twin.Transitions)
	for i := range twin.Transitions {
		if t := &twin.Transitions[i]; t.Delay != nil && !t.Disabled {
			if !maxplus.Unbounded(t.Delay) {
				return nil
			}
			t.Rate, t.Delay, t.Route = 1, nil, 0
		}
	}
	return p.other(&twin)
}

// twinAnalysis is the Analysis of the twin, or nil if there is none or it outgrows the budget.
func (p *Planner) twinAnalysis(ctx context.Context) (*reach.Facts, error) {
	twin := p.twin()
	if twin == nil {
		return nil, nil
	}
	analysis, err := twin.Analysis(ctx)
	if ctx.Err() == nil && errors.As(err, new(*limit.Error)) {
		return nil, nil
	}
	return analysis, err
}
