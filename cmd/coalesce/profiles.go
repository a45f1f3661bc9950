package main

// The profiles of nets and heaps, and the growth rate of heaps.

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"time"

	"github.com/coalesce-spn/coalesce"
	"github.com/coalesce-spn/coalesce/heaps"
	"github.com/coalesce-spn/coalesce/internal/format"
	"github.com/coalesce-spn/coalesce/internal/output"
	"github.com/coalesce-spn/coalesce/internal/phase"
	"github.com/coalesce-spn/coalesce/internal/plan"
	"github.com/coalesce-spn/coalesce/internal/text"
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
		return err
	}
	phase.Begin(ctx, phase.Sampling)
	return f.writeProfiles(model, heap.Columns, sampler.Profiles(ctx, f.seed, f.samples), c)
}

func (f *sampleFlags) writeProfiles(model string, columns []string, profiles iter.Seq2[[]float64, error], c console) error {
	if f.fold || f.trace.path != "" {
		return usagef("--fold and --trace are about markings, and these are profiles; drop them")
	}
	setup := time.Since(f.start)
	return f.output.write(c, func(w io.Writer, format output.Format) error {
		writer, err := output.NewProfileWriter(w, format, output.Run{Model: model, Engine: plan.MaxPlus, Seed: f.seed, Samples: f.samples, Places: columns})
		if err != nil {
			return err
		}
		return draw(profiles, f.samples, writer, newProgress(c.err, w, "profiles", f.samples), setup)
	})
}

func (f *estimateFlags) growth(ctx context.Context, model string, heap *heaps.Heap, bar *progress) (*output.Answer, error) {
	start := time.Now()
	sampler, err := coalesce.NewHeapSampler(heap, f.budget.options)
	if err != nil {
		return nil, err
	}
	setup := time.Since(start)
	phase.Begin(ctx, phase.Replications)
	g, stopped := sampler.Growth(ctx, f.seed, f.withProgress(bar))
	if g == nil {
		return nil, stopped
	}
	a := &output.Answer{Growth: &g.Rate}
	r := replications{plan.MaxPlus, g.Replications, g.Confidence, fmt.Sprint(g.Pieces, " pieces"), output.With(nil, "run_steps", g.Pieces), start, setup}
	return a, f.describe(a, model, r, stopped)
}
