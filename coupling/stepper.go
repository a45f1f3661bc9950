package coupling

import (
	"context"

	"github.com/coalesce-spn/coalesce/internal/engine"
	"github.com/coalesce-spn/coalesce/update"
)

// batchSteps is the number of events made at once.
const batchSteps = 128

// Stepper feeds a set the events of a stream. It belongs to one goroutine.
type Stepper struct {
	table *update.Table
	set   engine.Set
	batch []int32
}

// NewStepper returns a stepper for a set that follows the table's rules.
func NewStepper(table *update.Table, set engine.Set) Stepper {
	return Stepper{table, set, make([]int32, batchSteps)}
}

// Advance takes that many steps, from a time that is ahead steps before time 0.
func (s Stepper) Advance(ctx context.Context, stream update.Stream, ahead, steps uint64) error {
	for steps > 0 {
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		rules := s.batch[:min(steps, batchSteps)]
		s.table.Fill(rules, stream, ahead-1)
		if err := s.set.Step(ctx, update.Steps{Rules: rules, Stream: stream, Back: ahead - 1}); err != nil {
			return err
		}
		ahead, steps = ahead-uint64(len(rules)), steps-uint64(len(rules))
	}
	return nil
}
