package plan

import (
	"context"
	"math"
	"slices"

	"github.com/coalesce-spn/coalesce/coupling"
	"github.com/coalesce-spn/coalesce/internal/engine"
	"github.com/coalesce-spn/coalesce/internal/engine/envelope"
	"github.com/coalesce-spn/coalesce/internal/structure"
	"github.com/coalesce-spn/coalesce/petri"
)

// Envelope names the engine for nets with thousands of tokens.
const Envelope = envelope.Name

// Auto tries the engine on a net of at most envelopePlaces places, if those that can hold
// envelopeTokens or more promise envelopeMarkings. Short of that, the diagram is quick to build,
// and gives the count.
const envelopePlaces, envelopeTokens, envelopeMarkings = 128, 200, 1e8

// uncounted explains a steady state that a collapse has proved.
const uncounted = "the net is bounded, and all its markings lead into one closed class, so there is one steady state; the markings are not counted"

func (p *Planner) suitsEnvelope(ctx context.Context, w Wish) bool {
	many := func(place petri.Place) bool { return place.Tokens >= envelopeTokens/2 }
	if w != (Wish{}) || len(p.Net.Places) > envelopePlaces || !slices.ContainsFunc(p.Net.Places, many) || envelope.Check(p.Net) != nil {
		return false
	}
	bounds, _ := envelope.Bounds(p.Net, structure.PSemiflows(ctx, p.Net))
	markings := 1.0
	for _, bound := range bounds {
		if bound >= envelopeTokens {
			markings *= math.Sqrt(float64(bound)) // as if half of the places only made up the sums
		}
	}
	return markings >= envelopeMarkings && p.tryEnvelope(ctx) == nil
}

func (p *Planner) tryEnvelope(ctx context.Context) (err error) {
	if p.enveloped == nil {
		p.enveloped, err = coupling.NewEnvelope(ctx, p.Net, coupling.Options{MaxSteps: p.Budget.MaxSteps})
	}
	return err
}

func (p *Planner) openEnvelope(ctx context.Context, w Wish) (Sampler, error) {
	if w.Survivors > 0 {
		return nil, &engine.Refusal{Engine: Envelope, Reason: "it holds bounds on the tokens, and cannot tell which markings are left"}
	}
	if err := refuseCoupling(Envelope, w); err != nil {
		return nil, err
	}
	if err := p.tryEnvelope(ctx); err != nil {
		return nil, err
	}
	return &Coupled{plan: newPlan(Envelope, p.enveloped)}, nil
}

func (s *survey) byEnvelope() Method {
	verdict := s.closedClass(func() error {
		if err := envelope.Check(s.Net); err != nil {
			return err
		}
		_, err := envelope.Bounds(s.Net, s.analysis.Flows)
		return err
	})
	if verdict.Applies {
		return Method{Undecided: true, Reason: "if its bounds collapse, which it tries first"}
	}
	return verdict
}
