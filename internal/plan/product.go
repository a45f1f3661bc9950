package plan

import (
	"context"
	"errors"
	"iter"

	"github.com/coalesce-spn/coalesce/internal/engine"
	"github.com/coalesce-spn/coalesce/internal/method/estimate"
	"github.com/coalesce-spn/coalesce/internal/method/measure"
	"github.com/coalesce-spn/coalesce/internal/method/product"
	"github.com/coalesce-spn/coalesce/internal/run/parallel"
	"github.com/coalesce-spn/coalesce/internal/run/phase"
	"github.com/coalesce-spn/coalesce/internal/structure"
	"github.com/coalesce-spn/coalesce/internal/structure/reach"
	"github.com/coalesce-spn/coalesce/petri"
	"github.com/coalesce-spn/coalesce/update"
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

// productSampler is the Sampler of Product.
type productSampler struct {
	law   *product.Law
	facts *reach.Facts // nil for an open net
}

func (p *Planner) openProduct(ctx context.Context, w Wish) (Sampler, error) {
	switch {
	case w.Verify:
		return nil, &engine.Refusal{Engine: Product, Reason: "--verify compares samples marking for marking, and no other engine draws the same ones"}
	case w.Survivors > 0:
		return nil, &engine.Refusal{Engine: Product, Reason: "it does not couple markings, so there are no survivors"}
	}
	law, err := p.Product(ctx)
	if err != nil {
		return nil, err
	}
	s := &productSampler{law: law}
	if !law.Open() {
		s.facts = p.analysis
	}
	return s, nil
}

func (s *productSampler) Describe() Description {
	d := Description{Engine: Product, Order: s.law.Order(), Facts: s.facts, Status: reach.Unbounded, Explanation: StableOpen}
	if s.facts != nil {
		d.Bounds = s.facts.System.Marking(s.facts.Reachable.Bounds())
	}
	return d
}

func (s *productSampler) draw(ctx context.Context, stream update.Stream) ([]int, error) {
	if ctx.Err() != nil {
		return nil, context.Cause(ctx)
	}
	return s.law.Draw(stream), nil
}

func (s *productSampler) Samples(ctx context.Context, seed uint64, n, workers int) iter.Seq2[[]int, error] {
	return parallel.InOrder(ctx, n, workers, func() (parallel.Task[[]int], func()) {
		return func(ctx context.Context, index int) ([]int, error) {
			return s.draw(ctx, update.NewStream(seed, uint64(index)))
		}, func() {}
	})
}

func (s *productSampler) Estimator(request *measure.Request) *estimate.Estimator {
	e := estimate.Markov(request, func() (estimate.Draw, func()) { return s.draw, func() {} })
	e.Solvable = true
	return e
}
