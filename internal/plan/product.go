package plan

import (
	"context"
	"errors"

	"github.com/coalesce-spn/coalesce/internal/engine"
	"github.com/coalesce-spn/coalesce/internal/method/product"
	"github.com/coalesce-spn/coalesce/internal/run/phase"
	"github.com/coalesce-spn/coalesce/internal/structure"
	"github.com/coalesce-spn/coalesce/internal/structure/reach"
	"github.com/coalesce-spn/coalesce/petri"
)

// Product names the engine that draws from a product form.
const Product = product.Name

// Product returns the net's law in product form. A *product.OpenError is final, since no other
// method takes an unbounded net. After any other *engine.Refusal, they may.
func (p *Planner) Product(ctx context.Context) (*product.Law, error) {
	if p.law == nil && p.noLaw == nil {
		phase.Begin(ctx, phase.ProductForm)
		p.law, p.noLaw = product.New(ctx, p.Net, p.analyse, p.Budget.Memory)
	}
	return p.law, p.noLaw
}

// analyse keeps the analysis of the planner's own net.
func (p *Planner) analyse(ctx context.Context, net *petri.Net) (*reach.Facts, error) {
	if net == p.Net {
		return p.Analysis(ctx)
	}
	return p.other(net).Analysis(ctx)
}

// suitsProduct also holds where the product form's error is the one to report.
func (p *Planner) suitsProduct(ctx context.Context, w Wish) bool {
	if w != (Wish{}) || p.outgrowsProduct() && p.suitsBlocking(ctx, w) {
		return false
	}
	_, err := p.Product(ctx)
	return !LeavesOthers(err)
}

// LeavesOthers reports whether an error of Product says only that the net has no product form.
func LeavesOthers(err error) bool {
	return errors.As(err, new(*engine.Refusal)) && !errors.As(err, new(*product.OpenError))
}

// autoProductEdges is the size of a reachability diagram beyond which auto prefers blocking,
// which needs none.
const autoProductEdges = 1 << 23

// outgrowsProduct estimates the diagram of an event graph in product form, which is a set of rings.
func (p *Planner) outgrowsProduct() bool {
	if !structure.Classify(p.Net).EventGraph {
		return false
	}
	g, edges := structure.NewReactionGraph(p.Net), 0.0
	for _, ring := range g.Components {
		tokens := 1.0
		for _, c := range ring {
			if bag := g.Complexes[c]; len(bag) > 0 {
				tokens += float64(p.Net.Places[bag[0].Index].Tokens)
			}
		}
		edges += 2*tokens + float64(len(ring)-2)*tokens*tokens/2
	}
	return edges > autoProductEdges
}

func (p *Planner) openProduct(ctx context.Context, w Wish) (Sampler, error) {
	if err := refuseCoupling(Product, w); err != nil {
		return nil, err
	}
	law, err := p.Product(ctx)
	if err != nil {
		return nil, err
	}
	s := &direct{drawer: instantly(law.Draw), solvable: true}
	s.description = Description{Engine: Product, Order: law.Order(), Status: reach.Unbounded, Explanation: StableOpen}
	if !law.Open() {
		s.description.setFacts(p.analysis)
	}
	return s, nil
}
