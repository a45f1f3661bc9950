package main

// The profiles of nets and heaps.

import (
	"context"
	"errors"
	"iter"

	"github.com/coalesce-spn/coalesce"
	"github.com/coalesce-spn/coalesce/cmd/coalesce/internal/output"
	"github.com/coalesce-spn/coalesce/cmd/coalesce/internal/saved"
	"github.com/coalesce-spn/coalesce/heaps"
	"github.com/coalesce-spn/coalesce/internal/format"
	"github.com/coalesce-spn/coalesce/internal/plan"
	"github.com/coalesce-spn/coalesce/internal/run/phase"
	"github.com/coalesce-spn/coalesce/internal/text"
	"github.com/coalesce-spn/coalesce/update"
)

// heapIn returns the heap that a model turned out to be, or nil.
func heapIn(loading error) *heaps.Heap {
	if file, ok := errors.AsType[*format.HeapFile](loading); ok {
		return file.Heap
	}
	return nil
}

// checkProfile makes --profile choose its engine.
func (f *sampleFlags) checkProfile() error {
	if !f.profile {
		return nil
	}
	if name := f.budget.options.Engine; name != plan.Auto && name != plan.MaxPlus {
		return usagef("--profile needs the maxplus engine, not %s; drop --engine", text.Name(name))
	}
	f.budget.options.Engine = plan.MaxPlus
	return nil
}

func (f *sampleFlags) runHeap(ctx context.Context, model string, heap *heaps.Heap, c console) error {
	sampler, err := coalesce.NewHeapSampler(heap, f.budget.options)
	if err != nil {
		f.profile = true // as a heap implies
		return f.unstarted(c, nil, err)
	}
	phase.Begin(ctx, phase.Sampling)
	return f.writeProfiles(ctx, model, saved.HeapFingerprint(heap), heap.Columns, sampler.Profiles, c)
}

type profiler func(ctx context.Context, seed uint64, n int) iter.Seq2[[]float64, error]

func (f *sampleFlags) writeProfiles(ctx context.Context, model, fingerprint string, columns []string, profiles profiler, c console) error {
	if f.fold || f.trace.path != "" {
		return usagef("--fold and --trace are about markings, and these are profiles; drop them")
	}
	head := f.head(model, fingerprint, plan.MaxPlus, nil, saved.Run{Kind: saved.Profiles, N: f.samples})
	head.Columns = columns
	results := func(first, n int) iter.Seq2[[]float64, error] {
		return profiles(ctx, update.Skip(f.seed, uint64(first)), n)
	}
	return listing[[]float64]{"profiles", output.Profiles(f.output.format(), head), results, f.start}.write(ctx, c, &f.runFlags, &f.output)
}
