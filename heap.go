package coalesce

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"

	"github.com/coalesce-spn/coalesce/heaps"
	"github.com/coalesce-spn/coalesce/internal/format"
	"github.com/coalesce-spn/coalesce/internal/method/estimate"
	"github.com/coalesce-spn/coalesce/internal/plan"
	"github.com/coalesce-spn/coalesce/internal/run/fault"
)

// LoadHeap is [Load] for a file that holds a heap of pieces.
func LoadHeap(path string, options LoadOptions) (*heaps.Heap, error) {
	_, err := Load(path, options)
	if file, ok := errors.AsType[*format.HeapFile](err); ok {
		return file.Heap, nil
	}
	return nil, cmp.Or(err, fault.Invalid(fmt.Errorf("%s is a net, not a heap of pieces; read it with Load", path)))
}

// HeapSampler draws from the steady state of one heap of pieces. Goroutines may share it.
// The heap must not change while it is in use.
type HeapSampler plan.PreparedHeap

func (s *HeapSampler) prepared() *plan.PreparedHeap { return (*plan.PreparedHeap)(s) }

// NewHeapSampler refuses a heap whose pieces do not link all its columns with an
// [ErrNotApplicable]. Of the options, Workers, Memory and MaxSteps apply.
func NewHeapSampler(heap *heaps.Heap, options Options) (*HeapSampler, error) {
	if heap == nil {
		return nil, fault.Invalid(errors.New("the heap is nil; load or build one first"))
	}
	if err := errors.Join(options.validate(), heap.Validate()); err != nil {
		return nil, fault.Invalid(err)
	}
	prepared, err := plan.PrepareHeap(heap, options.budget(), options.engine(), options.wish(), options.workers())
	return (*HeapSampler)(prepared), err
}

// Profiles yields the first n stationary profiles of a seed, as [Sampler.Samples] does
// markings. Each has the heights of the heap's columns above the lowest.
func (s *HeapSampler) Profiles(ctx context.Context, seed uint64, n int) iter.Seq2[[]float64, error] {
	return counted(n, s.prepared().Profiles(ctx, seed, n))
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
	job, err := s.prepared().Job(ctx, seed, estimate.Options(o))
	if err != nil {
		return nil, err
	}
	err = job.Replicate(ctx, nil)
	if job.Summary.Replications < 2 {
		return nil, err
	}
	rate := estimate.Results[Results](job.Summary).MeanTokens[0]
	return &Growth{Rate: rate, Confidence: job.Level(), Replications: job.Summary.Replications, Pieces: job.Summary.Length.Steps}, err
}
