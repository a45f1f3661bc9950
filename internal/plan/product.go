package plan

import (
	"context"

	"github.com/coalesce-spn/coalesce/internal/method/product"
	"github.com/coalesce-spn/coalesce/internal/run/phase"
	"github.com/coalesce-spn/coalesce/petri"
	"github.com/coalesce-spn/coalesce/saturation"
)

// Product returns the net's law in product form. A *product.OpenError is final, since no other
// method takes an unbounded net. After any other *engine.Refusal, they may.
func (p *Planner) Product(ctx context.Context) (*product.Law, error) {
	if p.law == nil && p.noLaw == nil {
		phase.Begin(ctx, phase.ProductForm)
		p.law, p.noLaw = product.New(ctx, p.Net, p.analyse, p.Budget.Forest.Memory)
	}
	return p.law, p.noLaw
}

// analyse keeps the analysis of the planner's own net.
func (p *Planner) analyse(ctx context.Context, net *petri.Net) (*saturation.Analysis, error) {
	if net == p.Net {
		return p.Analysis(ctx)
	}
	return (&Planner{Net: net, Budget: p.Budget}).Analysis(ctx)
}
