// Package report runs every analysis that suits a model, each within a budget, and writes what
// they find as one HTML page that needs nothing else.
package report

import (
	"context"
	"time"

	"github.com/coalesce-spn/coalesce"
	"github.com/coalesce-spn/coalesce/heaps"
	"github.com/coalesce-spn/coalesce/petri"
)

// Subject is a net or a heap of pieces.
type Subject struct {
	Net  *petri.Net
	Heap *heaps.Heap
}

// Request says what to report on.
type Request struct {
	Model   string
	Command []string // as it was typed
	Version string

	Seed         uint64
	Replications int // 0 for the default, which the clock may cut short
	Options      coalesce.Options
	Timeout      time.Duration // or 0. A long one widens each part's time

	// Points has each choice of values for the swept Parameters. With no sweep it has one, empty.
	Parameters []string
	Points     [][]float64
	Load       func(ctx context.Context, point int) (Subject, error)

	Starting func(part string) // may be nil
}

// Report is what was found. A part that is missing has a gap.
type Report struct {
	Request
	Notices []string // from reading; the caller sets them

	subject Subject
	point   int // that all but the sweep describe
	picture *picture

	verdict   *coalesce.Verdict
	solution  *coalesce.Solution
	bounds    *coalesce.PerformanceBounds
	estimates *estimates
	sweep     []sweepPoint
	diagnosis *coalesce.Diagnosis
	trace     []coalesce.TracePoint

	gaps    map[part]*gap
	stopped error // why the whole run ended early
}

// Gather runs the parts, the most important first. If ctx ends, it returns what is done beside
// the cause. Bad input and faults give no report.
func Gather(ctx context.Context, request Request) (*Report, error) {
	r := &Report{Request: request, gaps: map[part]*gap{}}
	r.Options.Cache = new(coalesce.Cache) // so that the parts analyse a net once
	if err := r.load(ctx); err != nil {
		return nil, err
	}
	for _, step := range []struct {
		part part
		run  func(context.Context) error
	}{
		{drawing, r.draw}, {verdict, r.check}, {exact, r.solve}, {bounds, r.bound}, {estimation, r.estimate},
		{sweep, r.runSweep}, {modes, r.findModes}, {coupling, r.followCoupling},
	} {
		if step.part == sweep && len(r.Parameters) == 0 {
			continue
		}
		if err := r.attempt(ctx, step.part, step.run); err != nil {
			return nil, err
		}
	}
	return r, r.stopped
}

// load takes the first point that can be read.
func (r *Report) load(ctx context.Context) (first error) {
	for r.point = range min(len(r.Points), mostPoints) {
		var err error
		if r.subject, err = r.Load(ctx, r.point); err == nil {
			return nil
		}
		if first == nil {
			first = err
		}
		if ctx.Err() != nil {
			return err
		}
	}
	return first
}

// Shortfalls says which parts ran out of their budgets, and why.
func (r *Report) Shortfalls() (messages []string) {
	for _, p := range parts {
		if g := r.gaps[p]; g != nil && g.State == overBudget && p != drawing {
			messages = append(messages, p.name+": "+g.Reason)
		}
	}
	return messages
}
