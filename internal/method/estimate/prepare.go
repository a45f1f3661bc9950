package estimate

import (
	"context"
	"fmt"
	"iter"
	"slices"

	"github.com/coalesce-spn/coalesce/petri"
)

// CheckNames reports a name in the options that is no quantity of the net.
func (e *Estimator) CheckNames(o Options) error {
	if len(o.Precise) == 0 {
		return nil
	}
	columns := newQuantities(e.Request.Net, e.Bounds).columns
	for _, name := range o.Precise {
		if !slices.ContainsFunc(columns, func(c Column) bool { return c.Name == name }) {
			return fmt.Errorf("a precision is asked of %q; name a place, a transition or a measure", name)
		}
	}
	return nil
}

// NewJob makes the pilots, trials and probes, all with samples and events that no replication
// has. It takes valid options.
func (e *Estimator) NewJob(ctx context.Context, o Options) (*Job, error) {
	q := newQuantities(e.Request.Net, e.Bounds)
	for _, t := range e.Cycles {
		q.columns[q.throughputs+t].Cycle = true
	}
	design, err := e.design(ctx, q, o)
	if err != nil {
		return nil, err
	}
	job := &Job{Options: o, Summary: NewSummary(design)}
	job.Rows = func(ctx context.Context, first, n int) iter.Seq2[Row, error] {
		return e.replications(ctx, q, first, n, &job.Summary.Design)
	}
	return job, nil
}

func (e *Estimator) design(ctx context.Context, q *quantities, o Options) (Design, error) {
	d := Design{Columns: q.columns, Outline: q.outline(), Distributions: o.Distributions, Confidence: o.Level()}
	d.Outline.Solvable = e.Solvable
	everyday, err := e.everydayLength(ctx)
	if err != nil {
		return d, err
	}
	if periodic(q.net) {
		// Runs of a whole number of periods would all be alike, as if nothing had been seen to vary.
		const offset = 0.382 // of a step
		everyday.Duration *= 1 + offset/float64(everyday.Steps)
	}
	first, err := e.survey(ctx, q, everyday)
	if err != nil {
		return d, err
	}
	fastest, err := e.lookForRareEvents(ctx, q, first, d.Outline)
	if err != nil {
		return d, err
	}
	precise := o.Precision > 0 && e.model != nil
	if precise {
		if err := e.findGuides(ctx, q, o, first, d.Outline); err != nil {
			return d, err
		}
	}
	last := first
	if o.allGuided(q, d.Outline) {
		d.Length = first.Length.times(min(1, incidentalSteps/float64(first.Length.Steps)))
	} else {
		for last.fastest == 0 && o.wantsLongerTrials(last, d.Outline) {
			if last, err = e.survey(ctx, q, last.Length.times(4)); err != nil {
				return d, err
			}
		}
		d.Length = o.chooseLength(first, last, d.Outline)
	}
	if precise && last.fastest == 0 {
		if d.Length, err = e.economise(ctx, q, o, last, d.Outline, d.Length); err != nil {
			return d, err
		}
	}
	d.Length.Guided = d.Outline.guidedFirings()
	// A replication that spends all its time in the fastest burst must be affordable too.
	if steps := max(fastest, first.fastest, last.fastest) * d.Length.Duration; steps > longest {
		d.Length = d.Length.times(longest / steps)
	}
	return d, nil
}

// periodic reports whether all of a net's times are constant.
func periodic(net *petri.Net) bool {
	return !slices.ContainsFunc(net.Transitions, func(t petri.Transition) bool {
		return !t.Immediate && !t.Disabled && (t.Delay == nil || t.Delay.Law != petri.Constant)
	})
}

// lookForRareEvents completes the columns' limits and the outline. It returns the pace of the
// fastest burst of firings that it found, or 0.
func (e *Estimator) lookForRareEvents(ctx context.Context, q *quantities, s *survey, outline *Outline) (fastest float64, err error) {
	if err := e.findConstants(ctx, q, s); err != nil {
		return 0, err
	}
	after, err := e.findFirings(ctx, q, s, outline)
	if err != nil || e.model == nil {
		return 0, err
	}
	return e.probe(ctx, q, s, after, outline)
}
