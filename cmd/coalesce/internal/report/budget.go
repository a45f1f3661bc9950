package report

// Sizes and counts of steps bound each part, and give the same page on every machine. The clock
// is the backstop for work that cannot be counted beforehand.

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/coalesce-spn/coalesce"
)

const (
	mostMarkings      = 500_000 // tangible and vanishing, to solve numerically
	mostSweepMarkings = 50_000  // likewise, at each point of a sweep
	mostPoints        = 500     // of a sweep
	mostSteps         = 1 << 26 // of a coupling that is followed

	usualTime = 2 * time.Minute // which the parts share
)

// part is a piece of work with a budget of its own.
type part struct {
	name    string
	seconds float64 // of usualTime
}

var (
	drawing    = part{"picture", 1}
	verdict    = part{"verdict", 20}
	exact      = part{"exact values", 10}
	bounds     = part{"bounds", 10}
	estimation = part{"estimates", 35}
	sweep      = part{"sweep", 25}
	modes      = part{"modes", 12}
	coupling   = part{"coupling", 7}

	parts = []part{drawing, verdict, exact, bounds, estimation, sweep, modes, coupling}
)

// The states of a gap.
const (
	inapplicable = "not applicable"
	overBudget   = "over budget"
	unfinished   = "not finished"
)

// gap is why a part is missing, or is not whole.
type gap struct {
	Part, State, Reason string
	clocked             bool // a faster machine might have closed it
}

func (g *gap) Error() string { return g.Reason }

func doesNotApply(reason string) error { return &gap{State: inapplicable, Reason: reason} }

func tooMuch(format string, args ...any) error {
	return &gap{State: overBudget, Reason: fmt.Sprintf(format, args...)}
}

// allowance returns a part's time: its share of the usual time, or of a longer timeout.
func (r *Request) allowance(p part) time.Duration {
	return time.Duration(float64(max(r.Timeout, usualTime)) / usualTime.Seconds() * p.seconds).Round(time.Second)
}

// within runs work for at most a time, and blames the clock if that ends it.
func within(ctx context.Context, allowed time.Duration, work func(context.Context) error) error {
	late := &gap{State: overBudget, clocked: true, Reason: fmt.Sprintf("the part's time of %v ran out; a --timeout of over two minutes gives every part more", allowed)}
	ctx, cancel := context.WithTimeoutCause(ctx, allowed, late)
	defer cancel()
	err := work(ctx)
	if errors.Is(err, context.DeadlineExceeded) {
		return context.Cause(ctx)
	}
	return err
}

// attempt runs a part, and notes any gap. It returns only an error that should end the report.
func (r *Report) attempt(ctx context.Context, p part, run func(context.Context) error) error {
	if r.Starting != nil && ctx.Err() == nil {
		r.Starting(p.name)
	}
	var err error
	switch {
	case r.subject.Heap != nil && p != estimation && p != sweep:
		err = doesNotApply("the model is a heap of pieces, which has no markings")
	case ctx.Err() != nil:
		err = context.Cause(ctx)
	case p == estimation && r.Replications > 0:
		err = run(ctx)
	default:
		err = within(ctx, r.allowance(p), run)
	}
	if err == nil {
		return nil
	}
	g := explain(err)
	if ctx.Err() != nil && (g == nil || g.State != inapplicable) {
		r.stopped, g = context.Cause(ctx), &gap{State: unfinished, Reason: "the run was stopped before this was done"}
	}
	if g == nil {
		return err
	}
	g.Part, r.gaps[p] = p.name, g
	return nil
}

// explain returns nil for bad input and for faults.
func explain(err error) *gap {
	switch g, isGap := errors.AsType[*gap](err); {
	case isGap:
		return &gap{State: g.State, Reason: err.Error(), clocked: g.clocked}
	case errors.Is(err, coalesce.ErrNotApplicable):
		return &gap{State: inapplicable, Reason: err.Error()}
	case errors.Is(err, coalesce.ErrLimit):
		return &gap{State: overBudget, Reason: err.Error()}
	}
	return nil
}
