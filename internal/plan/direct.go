package plan

import (
	"context"
	"errors"
	"iter"

	"github.com/coalesce-spn/coalesce/internal/engine"
	"github.com/coalesce-spn/coalesce/internal/method/product"
	"github.com/coalesce-spn/coalesce/internal/run/parallel"
	"github.com/coalesce-spn/coalesce/internal/structure"
	"github.com/coalesce-spn/coalesce/saturation"
	"github.com/coalesce-spn/coalesce/update"
)

// Product names the engine that draws from a product form.
const Product = product.Name

// DirectEngines lists the engines that couple no markings. Each has samples of its own.
var DirectEngines = []string{Product}

// autoProductEdges is the size of a reachability diagram beyond which auto prefers blocking,
// which needs none.
const autoProductEdges = 1 << 23

// Draw returns the marking that a stream gives, by place.
type Draw = func(ctx context.Context, stream update.Stream) ([]int, error)

// Direct is one of the DirectEngines, ready to draw. Goroutines may share it.
type Direct struct {
	Name     string
	Drawer   func() (draw Draw, stop func()) // for one goroutine
	Order    []int                           // the places as they are drawn, on which the samples depend
	Open     bool                            // some place has no bound
	Bounds   []int                           // by place; nil if Open
	Analysis *saturation.Analysis            // nil if the engine needs none
}

// Direct prepares the engine with that name. It returns nil, and no error, for an engine that
// couples markings, and for Auto if that is to take one. The choice depends on the net alone.
func (p *Planner) Direct(ctx context.Context, name string) (*Direct, error) {
	if name != Product && (name != Auto || p.outgrowsProduct() && p.autoBlocking(ctx) != nil) {
		return nil, nil
	}
	law, err := p.Product(ctx)
	if name == Auto && errors.As(err, new(*engine.Refusal)) && !errors.As(err, new(*product.OpenError)) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	d := &Direct{Name: Product, Order: law.Order(), Open: law.Open()}
	d.Drawer = func() (Draw, func()) {
		return func(ctx context.Context, stream update.Stream) ([]int, error) {
			if ctx.Err() != nil {
				return nil, context.Cause(ctx)
			}
			return law.Draw(stream), nil
		}, func() {}
	}
	if !d.Open {
		d.Analysis, d.Bounds = p.analysis, p.analysis.System.Marking(p.analysis.Reachable.Bounds())
	}
	return d, nil
}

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

// Samples yields the samples 0 to n-1 of a seed, in order. An error ends the sequence.
func (d *Direct) Samples(ctx context.Context, seed uint64, n, workers int) iter.Seq2[[]int, error] {
	return parallel.InOrder(ctx, n, workers, func() (parallel.Task[[]int], func()) {
		draw, stop := d.Drawer()
		return func(ctx context.Context, index int) ([]int, error) {
			return draw(ctx, update.NewStream(seed, uint64(index)))
		}, stop
	})
}
