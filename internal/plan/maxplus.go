package plan

// Nets that are no Markov chains.

import (
	"context"
	"errors"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/engine"
	"github.com/coalesce-spn/coalesce/internal/method/maxplus"
	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/internal/run/phase"
	"github.com/coalesce-spn/coalesce/petri"
	"github.com/coalesce-spn/coalesce/saturation"
)

// MaxPlus names the engine for times of any law.
const MaxPlus = maxplus.Name

// TakesMaxPlus reports whether the engine with that name is MaxPlus, or is Auto and has no other choice.
func (p *Planner) TakesMaxPlus(name string) bool {
	return name == MaxPlus || name == Auto && maxplus.General(p.Net) != nil
}

// MaxPlus prepares that engine.
func (p *Planner) MaxPlus(ctx context.Context) (*maxplus.Model, error) {
	phase.Begin(ctx, phase.Engine)
	return maxplus.New(ctx, p.Net, maxplus.Budget{Memory: p.Budget.Forest.Memory, MaxSteps: p.Budget.MaxSteps})
}

func (p *Planner) checkMaxPlus(ctx context.Context) error {
	model, err := p.MaxPlus(ctx)
	if err == nil {
		model.Close()
	}
	return err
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
	return &Planner{Net: &twin, Budget: p.Budget}
}

// TwinAnalysis is the Analysis of the twin, or nil if there is none or it outgrows the budget.
func (p *Planner) TwinAnalysis(ctx context.Context) (*saturation.Analysis, error) {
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

// SurveyGeneral is Survey for a net that MaxPlus takes, and that has such a transition.
func SurveyGeneral(general *petri.Transition, regenerates bool) *Survey {
	if !regenerates {
		return surveyBeyondMarkov(general,
			Method{Undecided: true, Reason: "if its product reaches rank one, which bounded times do not ensure"},
			Method{Undecided: true, Reason: "if maxplus does"})
	}
	return surveyBeyondMarkov(general, Method{Applies: true}, Method{Applies: true, Reason: "from maxplus samples"})
}

// SurveyRefused is the same for a net that MaxPlus refuses.
func SurveyRefused(general *petri.Transition, refusal *engine.Refusal) *Survey {
	return surveyBeyondMarkov(general, Method{Reason: refusal.Reason}, Method{Reason: "no engine takes the net"})
}

func surveyBeyondMarkov(general *petri.Transition, own, estimate Method) *Survey {
	s, reason := &Survey{}, "it needs a Markov chain"
	for _, name := range append(slices.Clone(Engines), Product) {
		s.Methods = append(s.Methods, Method{Name: name, Reason: reason})
	}
	s.Methods[0].Reason += ", and " + maxplus.Departure(general)
	own.Name, estimate.Name = MaxPlus, "estimate"
	s.Methods = append(s.Methods, own, estimate, Method{Name: "solve", Reason: reason}, byStructure)
	return s
}
