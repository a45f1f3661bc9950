package coalesce

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"

	"github.com/coalesce-spn/coalesce/heaps"
	"github.com/coalesce-spn/coalesce/internal/engine"
	"github.com/coalesce-spn/coalesce/internal/format"
	"github.com/coalesce-spn/coalesce/internal/inside"
	"github.com/coalesce-spn/coalesce/internal/method/estimate"
	"github.com/coalesce-spn/coalesce/internal/method/maxplus"
	"github.com/coalesce-spn/coalesce/internal/plan"
	"github.com/coalesce-spn/coalesce/update"
)

// LoadHeap is [Load] for a file that holds a heap of pieces.
func LoadHeap(path string, options LoadOptions) (*heaps.Heap, error) {
	_, err := Load(path, options)
	if file, ok := errors.AsType[*format.HeapFile](err); ok {
		return file.Heap, nil
	}
	return nil, cmp.Or(err, invalid(fmt.Errorf("%s is a net, not a heap of pieces; read it with Load", path)))
}

// HeapSampler draws from the steady state of one heap of pieces. Goroutines may share it.
// The heap must not change while it is in use.
type HeapSampler struct {
	door
	model   *heaps.Heap
	heap    *maxplus.Heap
	workers int
}

// NewHeapSampler refuses a heap whose pieces do not link all its columns with an
// [ErrNotApplicable]. Of the options, Workers, Memory and MaxSteps apply.
func NewHeapSampler(heap *heaps.Heap, options Options) (*HeapSampler, error) {
	if heap == nil {
		return nil, invalid(errors.New("the heap is nil; load or build one first"))
	}
	if err := errors.Join(options.validate(), heap.Validate()); err != nil {
		return nil, invalid(err)
	}
	if name := options.engine(); name != plan.Auto && name != plan.MaxPlus {
		return nil, classified(&engine.Refusal{Engine: name, Reason: "the model is a heap of pieces"})
	}
	if err := refuseSets(options); err != nil {
		return nil, classified(err)
	}
	prepared, err := maxplus.NewHeap(heap, maxplus.Budget{Memory: options.memory(), MaxSteps: options.MaxSteps})
	if err != nil {
		return nil, classified(err)
	}
	s := &HeapSampler{model: heap, heap: prepared, workers: options.workers()}
	s.door = inside.NewDoor(inside.View{Job: s.job})
	return s, nil
}

// Profiles yields the first n stationary profiles of a seed, as [Sampler.Samples] does
// markings. Each has the heights of the heap's columns above the lowest.
func (s *HeapSampler) Profiles(ctx context.Context, seed uint64, n int) iter.Seq2[[]float64, error] {
	return counted(n, s.heap.Profiles(ctx, seed, n, s.workers))
}

// Growth is the result of [HeapSampler.Growth].
type Growth struct {
	// Rate is the mean rise of the heap's top for each piece.
	Rate Value

	Confidence   float64
	Replications int
	Pieces       int // in each replication
}

// Growth estimates the growth rate from independent runs, each of which starts at a
// stationary profile. It is cut short as [Sampler.Estimate] is.
func (s *HeapSampler) Growth(ctx context.Context, seed uint64, o EstimateOptions) (*Growth, error) {
	job, err := s.job(ctx, seed, estimate.Options(o))
	if err != nil {
		return nil, err
	}
	if err = classified(job.Replicate(ctx, nil)); job.Summary.Replications < 2 {
		return nil, err
	}
	rate := estimate.Results[Results](job.Summary).MeanTokens[0]
	return &Growth{Rate: rate, Confidence: job.Level(), Replications: job.Summary.Replications, Pieces: job.Summary.Length.Steps}, err
}

func (s *HeapSampler) job(_ context.Context, seed uint64, o estimate.Options) (*estimate.Job, error) {
	if len(o.Distributions) > 0 || len(o.Precise) > 0 {
		return nil, invalid(errors.New("a heap has only its growth rate to estimate; drop --distribution and --precise"))
	}
	if err := o.Validate(); err != nil {
		return nil, invalid(err)
	}
	pieces := s.heap.RunLength()
	return &estimate.Job{
		Options: o, Summary: estimate.NewSummary(estimate.GrowthDesign(s.model, pieces, o)),
		Rows: func(ctx context.Context, first, n int) iter.Seq2[estimate.Row, error] {
			rates := s.heap.Growths(ctx, update.Skip(seed, uint64(first)), n, s.workers, pieces)
			return rows(rates, func(rate float64) estimate.Row { return estimate.Row{{rate}, nil} })
		},
	}, nil
}
