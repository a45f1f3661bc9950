package coalesce

import (
	"context"
	"errors"
	"fmt"

	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/internal/method/bounds"
	"github.com/coalesce-spn/coalesce/internal/run/fault"
	"github.com/coalesce-spn/coalesce/internal/run/phase"
	"github.com/coalesce-spn/coalesce/petri"
)

// Assumption is something that a bound needs and that the structure does not prove.
type Assumption string

const (
	// AssumeExponential is that times are exponential where the net says so. It is made
	// unless [BoundOptions.AnyDistribution] is set or some transition has a Delay.
	AssumeExponential Assumption = bounds.Exponential

	// AssumeLive is that every transition keeps firing, unless it is shown never to fire.
	AssumeLive Assumption = bounds.Live

	// AssumeStable is that an open net has a steady state, with finite variances.
	AssumeStable Assumption = bounds.Stable

	// AssumeResume is that an interrupted service later goes on from where it was. It
	// matters only for times that are known by their means alone.
	AssumeResume Assumption = bounds.Resume
)

// BoundOptions say what to bound. The zero value bounds everything, and assumes nothing
// but what the net says.
type BoundOptions struct {
	// Only names the places, transitions and measures to bound. It may name one colour.
	Only []string

	// AnyDistribution takes exponential times to be known only by their means.
	AnyDistribution bool

	// Assume may have AssumeLive, AssumeStable and AssumeResume.
	Assume []Assumption
}

// Bound is one end of an [Enclosure].
type Bound struct {
	Value   float64 // infinite if nothing finite could be proved
	Result  string  // what gave it, as docs/bounds.md names it; empty if it is infinite
	Assumes []Assumption
}

// Enclosure holds a long-run average of almost every run of the net, and so its mean in
// any steady state.
type Enclosure struct {
	Name      string
	Low, High Bound

	// Most bounds the tokens of a place, or the enabling degree of a transition, at any
	// time and for any one colour. It may be infinite, and is 0 for a measure.
	Most float64
}

// Bottleneck is a subnet that would limit some throughputs even if it stood alone.
type Bottleneck struct {
	Places      []string // that share its tokens; none if it is the servers of its transitions
	Transitions []string // whose times count

	// Limits has the upper bound that it sets on each of those throughputs, by transition.
	Limits map[string]float64
}

// PerformanceBounds is the result of [Bounds]. Each list is in the net's order, with one
// entry for all the colours of a place or transition.
type PerformanceBounds struct {
	MeanTokens, Throughput, Measures []Enclosure

	// NotLinear names the measures that have no bounds for that reason.
	NotLinear []string

	Bottlenecks []Bottleneck

	// VisitRatios has the throughputs up to a factor, or is nil if the structure leaves them open.
	VisitRatios map[string]float64

	// AnyDistribution says that only the means of the times were used.
	AnyDistribution bool

	// What the structure proves. What it does not may still be true. TimePasses is that
	// immediate transitions cannot fire for ever; the bounds are for runs in which they do not.
	Bounded, DeadlockFree, Live, TimePasses bool

	// Constraints and Variables are the size of the linear program, after folding.
	Constraints, Variables int

	// Notices say what was skipped, and what would narrow the intervals.
	Notices []string
}

// Bounds encloses mean tokens, throughputs and linear measures, from the structure of a net
// alone. The net need not be live or bounded, or have one steady state. Of the options, only
// Memory applies.
func Bounds(ctx context.Context, net *petri.Net, o BoundOptions, options Options) (*PerformanceBounds, error) {
	planner, err := newPlanner(net, options)
	if err != nil {
		return nil, err
	}
	request := bounds.Request{Net: net, AnyDistribution: o.AnyDistribution, Memory: planner.Budget.Memory}
	for _, name := range o.Only {
		request.Only = append(request.Only, source.Normalize(name))
	}
	for _, assumption := range o.Assume {
		switch assumption {
		case AssumeLive:
			request.AssumeLive = true
		case AssumeStable:
			request.AssumeStable = true
		case AssumeResume:
			request.AssumeResume = true
		default:
			return nil, fault.Invalid(fmt.Errorf("%q cannot be assumed; choose among live, stable and resume", assumption))
		}
	}
	phase.Begin(ctx, phase.Bounding)
	r, err := bounds.Compute(ctx, request)
	switch {
	case errors.As(err, new(bounds.UnknownName)):
		return nil, fault.Invalid(err)
	case errors.As(err, new(bounds.NoAverages)):
		return nil, fault.NotApplicable(err)
	case err != nil:
		return nil, err
	}
	b := &PerformanceBounds{
		MeanTokens: enclosures(r.Tokens), Throughput: enclosures(r.Throughput), Measures: enclosures(r.Measures), NotLinear: r.NotLinear,
		VisitRatios: r.VisitRatios, AnyDistribution: r.AnyDistribution,
		Bounded: r.Facts.Bounded, DeadlockFree: r.Facts.DeadlockFree, Live: r.Facts.Live, TimePasses: r.Facts.TimePasses,
		Constraints: r.Size.Constraints, Variables: r.Size.Variables, Notices: r.Notices,
	}
	for _, bottleneck := range r.Bottlenecks {
		b.Bottlenecks = append(b.Bottlenecks, Bottleneck(bottleneck))
	}
	return b, nil
}

func enclosures(intervals []bounds.Interval) (list []Enclosure) {
	bound := func(e bounds.End) Bound {
		b := Bound{Value: e.Value, Result: e.Result}
		for _, name := range e.Assumes {
			b.Assumes = append(b.Assumes, Assumption(name))
		}
		return b
	}
	for _, i := range intervals {
		list = append(list, Enclosure{i.Name, bound(i.Low), bound(i.High), i.Most})
	}
	return list
}
