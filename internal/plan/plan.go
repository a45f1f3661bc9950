// Package plan takes a net through the steps that come before sampling: its
// variable order, its markings, its rules and an engine.
package plan

import (
	"context"

	"github.com/coalesce-spn/coalesce/internal/coupling"
	"github.com/coalesce-spn/coalesce/internal/engine/layered"
	"github.com/coalesce-spn/coalesce/internal/event"
	"github.com/coalesce-spn/coalesce/internal/mdd"
	"github.com/coalesce-spn/coalesce/internal/order"
	"github.com/coalesce-spn/coalesce/internal/saturation"
	"github.com/coalesce-spn/coalesce/internal/structure"
	"github.com/coalesce-spn/coalesce/internal/update"
	"github.com/coalesce-spn/coalesce/petri"
)

// Budget holds the limits of a run. The zero value has the default limits on
// tokens and steps, and none on memory.
type Budget struct {
	Forest    mdd.Config
	MaxTokens int
	MaxSteps  uint64
}

// Analyse orders the places of a valid net, and explores its markings.
func Analyse(ctx context.Context, net *petri.Net, budget Budget) (*saturation.Analysis, error) {
	flows := structure.PSemiflows(ctx, net)
	places, err := order.Choose(ctx, net, flows, budget.Forest)
	if err != nil {
		return nil, err
	}
	options := saturation.Options{Forest: budget.Forest, Bounds: structure.PlaceBounds(net, flows), MaxTokens: budget.MaxTokens}
	return saturation.Analyse(ctx, event.New(net, places), options)
}

// Coupler prepares to sample a net that has one steady state.
func Coupler(ctx context.Context, a *saturation.Analysis, budget Budget) (*coupling.Coupler, error) {
	table, err := update.New(ctx, a.System, a.Recurrent, budget.Forest)
	if err != nil {
		return nil, err
	}
	if budget.MaxSteps == 0 {
		budget.MaxSteps = coupling.DefaultMaxSteps
	}
	engine := layered.New(table, a.Recurrent, budget.Forest.Memory)
	return &coupling.Coupler{Table: table, NewSet: func() coupling.Set { return engine.NewSet() }, MaxSteps: budget.MaxSteps}, nil
}
