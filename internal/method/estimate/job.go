package estimate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"math"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/method/measure"
	"github.com/coalesce-spn/coalesce/internal/run/limit"
)

const (
	defaultReplications = 100
	mostReplications    = 10_000_000 // in search of a precision, unless more are allowed

	// A precision is given up once a quantity is still unreliable after so many steps or
	// replications. There is more patience for quantities that were asked for by name.
	patientSteps        = 1 << 28
	patientReplications = 10_000
	namedPatience       = 8
)

// Options are the fields of coalesce.EstimateOptions, and so are part of the public API.
type Options struct {
	// Replications is the number of independent runs, at least 2. The default is 100.
	// With Precision it is the most that may be made, by default ten million.
	Replications int

	// Precision, if positive, goes on until no interval reaches farther from its value
	// than that part of it: 0.01 for 1%. It covers the mean tokens, throughputs and
	// measures, or those of them that Precise names. Each must be reliable too, and if
	// that is out of reach the estimate ends with an ErrLimit.
	Precision float64
	Precise   []string

	// Confidence is the level of each interval. The default is 0.95.
	Confidence float64

	// Distributions names the places whose law is wanted.
	Distributions []string

	// Progress, if not nil, is called after each replication.
	Progress func()
}

// Validate reports a fault in the options, or nil.
func (o Options) Validate() error {
	switch {
	case o.Replications < 0 || o.Replications == 1:
		return fmt.Errorf("the number of replications is %d; an interval needs at least 2", o.Replications)
	case !(o.Confidence >= 0 && o.Confidence < 1):
		return fmt.Errorf("the confidence is %v; give a level between 0 and 1, such as 0.95 or 95%%", o.Confidence)
	case !(o.Precision >= 0 && o.Precision < 1):
		return fmt.Errorf("the precision is %v; give a part between 0 and 1, such as 0.01 or 1%%", o.Precision)
	case o.Precision == 0 && len(o.Precise) > 0:
		return errors.New("quantities are named for a precision, but none is given; add --precision")
	}
	return nil
}

// Level returns the confidence of each interval.
func (o Options) Level() float64 { return cmp.Or(o.Confidence, 0.95) }

// Most returns the number of replications, or with a precision the most that may be made.
func (o Options) Most() int {
	if o.Precision > 0 {
		return cmp.Or(o.Replications, mostReplications)
	}
	return cmp.Or(o.Replications, defaultReplications)
}

// covers reports whether the precision applies to a quantity.
func (o Options) covers(c *Column) bool {
	return c.Kind != measure.Utilisation && c.Kind != measure.WaitingTime && (len(o.Precise) == 0 || slices.Contains(o.Precise, c.Name))
}

// Job is an estimate whose runs have their length. It belongs to one goroutine.
type Job struct {
	Options
	Summary *Summary

	// Rows yields n replications of the summary's length, from the one with an index on. An error ends the sequence.
	Rows func(ctx context.Context, first, n int) iter.Seq2[Row, error]
}

// Replicate adds to the summary until it has enough, and calls added, unless that is nil,
// after each replication.
func (j *Job) Replicate(ctx context.Context, added func() error) error {
	if enough, err := j.Enough(); enough {
		return err
	}
	for row, err := range j.Rows(ctx, j.Summary.Replications, j.Most()-j.Summary.Replications) {
		if err != nil {
			return err
		}
		j.Summary.Add(row)
		if j.Progress != nil {
			j.Progress()
		}
		if enough, err := j.Enough(); enough {
			return err
		}
		if added != nil {
			if err := added(); err != nil {
				return err
			}
		}
	}
	return nil
}

// Enough reports whether to stop, with an error if the precision was not reached. It depends
// on the summary alone, so a run that is taken up again stops where an unbroken one does.
// It looks at the precision only at fixed counts, ever further apart, so that stopping favours
// a lucky streak but little.
func (j *Job) Enough() (bool, error) {
	made, look := j.Summary.Replications, defaultReplications
	last := made >= j.Most()
	if j.Precision == 0 {
		return last, nil
	}
	for 0 < look && look < made {
		look += look / 4
	}
	if made != look && !last {
		return false, nil
	}
	const narrow = "name the quantities that matter with --precise"
	if name, doubt := j.firstUnreliable(); doubt != "" {
		if !last && !j.outOfPatience() {
			return false, nil
		}
		remedy := "allow more replications with -n, or " + narrow
		if j.Summary.solvable() {
			remedy = solveAdvice + "; or " + narrow
		}
		return true, &limit.Error{Cause: fmt.Sprintf("%q is not reliable: %s", name, doubt), Remedy: remedy}
	}
	name, precision := j.leastPrecise()
	if precision > j.Precision && last {
		return true, &limit.Error{
			Cause:  fmt.Sprintf("%q is known only to %.2g%%", name, 100*precision),
			Remedy: "raise -n, or " + narrow,
		}
	}
	return precision <= j.Precision, nil
}

// outOfPatience never holds where the user has set the most replications.
func (j *Job) outOfPatience() bool {
	made := j.Summary.Replications
	if len(j.Precise) > 0 {
		made /= namedPatience
	}
	return j.Replications == 0 && (made >= patientReplications || made*(j.Summary.Length.Steps+j.Summary.Length.Guided) >= patientSteps)
}

// firstUnreliable returns a quantity that the precision covers and its doubt, if any has one.
func (j *Job) firstUnreliable() (name, doubt string) {
	doubts := j.Summary.doubts()
	for i := range j.Summary.Columns {
		if c := &j.Summary.Columns[i]; j.covers(c) && doubts.of(i) != "" {
			return c.Name, doubts.of(i)
		}
	}
	return "", ""
}

// leastPrecise returns, of the quantities that the precision covers, the one whose interval
// reaches farthest from its value, and that distance relative to the value.
func (j *Job) leastPrecise() (name string, precision float64) {
	for i := range j.Summary.Columns {
		if c := &j.Summary.Columns[i]; j.covers(c) && !c.constant() {
			x, _ := j.Summary.interval(i)
			if reach := max(x.High-x.Value, x.Value-x.Low) / math.Abs(x.Value); reach > precision {
				name, precision = c.Name, reach
			}
		}
	}
	return name, precision
}
