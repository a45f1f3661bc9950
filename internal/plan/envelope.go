package plan

import (
	"context"
	"math"
	"slices"

	"github.com/coalesce-spn/coalesce/coupling"
	"github.com/coalesce-spn/coalesce/internal/engine"
	"github.com/coalesce-spn/coalesce/internal/engine/envelope"
	"github.com/coalesce-spn/coalesce/internal/run/splitmix"
	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/petri"
)

// Envelope names the engine for nets with thousands of tokens.
const Envelope = envelope.Name

// Auto tries the engine on a net of at most envelopeNodes places and transitions, if the places that
// can hold envelopeTokens or more promise envelopeMarkings. Short of that, the diagram is quick to
// build, and gives the count.
const envelopeNodes, envelopeTokens, envelopeMarkings = 256, 200, 1e8

// uncounted explains a steady state that a collapse has proved.
const uncounted = "the net is bounded, and all its markings lead into one closed class, so there is one steady state; the markings are not counted"

func (p *Planner) suitsEnvelope(ctx context.Context, w Wish) bool {
	many := func(place petri.Place) bool { return place.Tokens >= envelopeTokens/2 }
	if w != (Wish{}) || len(p.Net.Places)+len(p.Net.Transitions) > envelopeNodes || !slices.ContainsFunc(p.Net.Places, many) {
		return false
	}
	bounds, _, _ := envelope.Bounds(ctx, p.Net)
	system, markings := event.New(p.Net, nil), 1.0
	for place, bound := range bounds {
		if bound < envelopeTokens {
			continue
		}
		if tokens := fill(system, int32(place), int32(bound)); tokens >= envelopeTokens {
			markings *= math.Sqrt(float64(tokens)) // as if half of the places only made up the sums
		}
		if markings >= envelopeMarkings {
			return p.tryEnvelope(ctx) == nil
		}
	}
	return false
}

// fill returns the tokens that a short walk brings to a level, which is up to a bound. The walk never
// takes from the level. It shows what a semiflow cannot: that no capacity keeps the place small.
func fill(system *event.System, level, bound int32) int32 {
	const tries = 1 << 18
	takes := func(t event.Term) bool { return t.Level == level && t.Delta < 0 }
	events := slices.DeleteFunc(slices.Clone(system.Events), func(e event.Event) bool { return slices.ContainsFunc(e.Terms, takes) })
	marking := slices.Clone(system.Initial)
	for try := uint64(0); try < tries && marking[level] < bound && len(events) > 0; try++ {
		if e := &events[splitmix.Bits(engine.TrialStream, try)%uint64(len(events))]; e.Enabled(marking) {
			e.Add(marking, 1)
		}
	}
	return marking[level]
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
