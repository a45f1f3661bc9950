package engine

import (
	"context"
	"math"

	"github.com/coalesce-spn/coalesce/internal/engine/ruleset"
)

// TrialStream is the event stream on which engines are tried. It is that of no sample, so what a
// trial decides biases none.
const TrialStream = 0x747269616c

// Trial is a coupling that is run only to learn its cost. It belongs to one goroutine.
type Trial struct {
	stepper Stepper
	set     Metered
	steps   uint64
}

// NewTrial takes a new set.
func NewTrial(table *ruleset.Table, set Metered) *Trial {
	return &Trial{stepper: NewStepper(table, set), set: set}
}

// Work returns the effort so far, in steps of one marking.
func (t *Trial) Work() int64 { return int64(t.steps) + t.set.Work() }

// Until goes on until one marking is left, or until spent holds for the work, and reports which.
func (t *Trial) Until(ctx context.Context, spent func(work int64) bool) (met bool, err error) {
	if t.steps == 0 {
		err = t.set.Reset(ctx)
	}
	for ; err == nil && !t.set.Coupled(); t.steps += BatchSteps {
		if spent(t.Work()) {
			return false, nil
		}
		err = t.stepper.Advance(ctx, TrialStream, math.MaxInt64-t.steps, BatchSteps)
	}
	return err == nil, err
}
