package plan

import (
	"context"
	"errors"
	"iter"

	"github.com/coalesce-spn/coalesce/heaps"
	"github.com/coalesce-spn/coalesce/internal/engine"
	"github.com/coalesce-spn/coalesce/internal/method/estimate"
	"github.com/coalesce-spn/coalesce/internal/method/maxplus"
	"github.com/coalesce-spn/coalesce/internal/run/fault"
	"github.com/coalesce-spn/coalesce/internal/run/phase"
	"github.com/coalesce-spn/coalesce/petri"
	"github.com/coalesce-spn/coalesce/update"
)

// Samplers with their settings. The root package's Sampler and HeapSampler are these types under
// other names, with fewer methods. The command converts them back, since it needs an estimate as a
// job that it can split into shards, save and take up again.

// Prepared is a net that is ready to be sampled. Goroutines may share it.
type Prepared struct {
	sampler Sampler
	net     *petri.Net
	budget  Budget
	wish    Wish
	workers int
}

// Prepare is Sampler, with advice in its refusals.
func (p *Planner) Prepare(ctx context.Context, name string, w Wish, workers int) (*Prepared, error) {
	sampler, err := p.Sampler(ctx, name, w)
	if err != nil {
		return nil, p.Advise(ctx, err, Estimate, w)
	}
	return &Prepared{sampler: sampler, net: p.Net, budget: p.Budget, wish: w, workers: workers}, nil
}

// Sampler returns the engine.
func (p *Prepared) Sampler() Sampler { return p.sampler }

// Wish returns what the engine was prepared for.
func (p *Prepared) Wish() Wish { return p.wish }

// Workers returns how many samples are drawn at once.
func (p *Prepared) Workers() int { return p.workers }

// Job checks the options of an estimate, and chooses the length of its runs.
func (p *Prepared) Job(ctx context.Context, seed uint64, o estimate.Options) (*estimate.Job, error) {
	if err := o.Validate(); err != nil {
		return nil, fault.Invalid(err)
	}
	known := p.sampler.Describe()
	request, err := NewRequest(p.net, o.Distributions)
	if err == nil {
		err = CheckDistributions(request, known.Bounds)
	}
	if err != nil {
		return nil, err
	}
	e := p.sampler.Estimator(request)
	e.Seed, e.Workers = seed, p.workers
	e.Bounds, e.Analysis, e.Forest = known.Bounds, AnalysisOf(known.Facts), p.budget.Forest()
	if err := e.CheckNames(o); err != nil {
		return nil, fault.Invalid(err)
	}
	phase.Begin(ctx, phase.Pilots)
	job, err := e.NewJob(ctx, o)
	if err != nil {
		return nil, err
	}
	phase.Begin(ctx, phase.Replications)
	return job, nil
}

// PreparedHeap is a heap of pieces that is ready to be sampled. Goroutines may share it.
type PreparedHeap struct {
	model   *heaps.Heap
	heap    *maxplus.Heap
	workers int
}

// PrepareHeap takes a valid heap.
func PrepareHeap(model *heaps.Heap, budget Budget, name string, w Wish, workers int) (*PreparedHeap, error) {
	if name != Auto && name != MaxPlus {
		return nil, &engine.Refusal{Engine: name, Reason: "the model is a heap of pieces"}
	}
	if err := refuseSets(w); err != nil {
		return nil, err
	}
	heap, err := maxplus.NewHeap(model, maxplus.Budget{Memory: budget.Memory, MaxSteps: budget.MaxSteps})
	if err != nil {
		return nil, err
	}
	return &PreparedHeap{model: model, heap: heap, workers: workers}, nil
}

// Profiles yields the stationary profiles 0 to n-1 of a seed.
func (p *PreparedHeap) Profiles(ctx context.Context, seed uint64, n int) iter.Seq2[[]float64, error] {
	return p.heap.Profiles(ctx, seed, n, p.workers)
}

// Job prepares the estimate of the growth rate.
func (p *PreparedHeap) Job(_ context.Context, seed uint64, o estimate.Options) (*estimate.Job, error) {
	if len(o.Distributions) > 0 || len(o.Precise) > 0 {
		return nil, fault.Invalid(errors.New("a heap has only its growth rate to estimate; drop --distribution and --precise"))
	}
	if err := o.Validate(); err != nil {
		return nil, fault.Invalid(err)
	}
	job := &estimate.Job{Options: o, Summary: estimate.NewSummary(estimate.GrowthDesign(p.model, p.heap.RunLength(), o))}
	job.Rows = func(ctx context.Context, first, n int) iter.Seq2[estimate.Row, error] {
		return func(yield func(estimate.Row, error) bool) {
			for rate, err := range p.heap.Growths(ctx, update.Skip(seed, uint64(first)), n, p.workers, job.Summary.Length.Steps) {
				if !yield(estimate.Row{{rate}, nil}, err) {
					return
				}
			}
		}
	}
	return job, nil
}
