package estimate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/limit"
	"github.com/coalesce-spn/coalesce/internal/measure"
)

const (
	defaultReplications = 100
	mostReplications    = 10_000_000 // in search of a precision, unless more are allowed
)

// Options are coalesce.EstimateOptions, field for field.
type Options struct {
	Replications  int
	Precision     float64
	Precise       []string
	Confidence    float64
	Distributions []string
	Progress      func()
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
	Length  Length
	Summary *Summary

	// Rows yields n replications from the one with an index on. An error ends the sequence.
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
		if j.Summary.Add(row); j.Progress != nil {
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
	if j.Precision == 0 {
		return made >= j.Most(), nil
	}
	for 0 < look && look < made {
		look += look / 4
	}
	if made != look && made < j.Most() {
		return false, nil
	}
	worst, precision := j.Summary.leastPrecise(j.covers)
	if precision > j.Precision && made >= j.Most() {
		return true, &limit.Error{
			Cause:  fmt.Sprintf("after %d replications, %q is known only to %.2g%%", made, j.Summary.Columns[worst].Name, 100*precision),
			Remedy: "raise -n, or name the quantities that matter with --precise",
		}
	}
	return precision <= j.Precision, nil
}
