package engine

import (
	"context"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/engine/ruleset"
	"github.com/coalesce-spn/coalesce/update"
)

// BatchSteps is the number of events made at once.
const BatchSteps = 128

// soughtSteps is how many a Seeker takes between two looks at the context.
const soughtSteps = 1 << 14

// Stepper feeds a set the events of a stream. It belongs to one goroutine.
type Stepper struct {
	table  *ruleset.Table
	set    Set
	seeker Seeker // the set, if it is one
	batch  []int32
}

// NewStepper returns a stepper for a set that follows the table's rules.
func NewStepper(table *ruleset.Table, set Set) Stepper {
	seeker, _ := set.(Seeker)
	return Stepper{table, set, seeker, make([]int32, BatchSteps)}
}

// Advance takes that many steps, from a time that is ahead steps before time 0.
func (s Stepper) Advance(ctx context.Context, stream update.Stream, ahead, steps uint64) error {
	for steps > 0 {
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		if some := min(steps, soughtSteps); s.seeker != nil && s.seeker.Seek(uint64(stream), ahead, some) {
			ahead, steps = ahead-some, steps-some
			continue
		}
		rules := s.batch[:min(steps, BatchSteps)]
		s.table.Fill(rules, uint64(stream), ahead-1)
		if err := s.set.Step(ctx, ruleset.Steps{Rules: rules, Stream: uint64(stream), Back: ahead - 1}); err != nil {
			return err
		}
		ahead, steps = ahead-uint64(len(rules)), steps-uint64(len(rules))
	}
	return nil
}

// Declared turns markings by level into markings by place, and sorts them.
func Declared(table *ruleset.Table, byLevel [][]int32) [][]int {
	markings := make([][]int, len(byLevel))
	for i, m := range byLevel {
		markings[i] = table.System.Marking(m)
	}
	slices.SortFunc(markings, slices.Compare)
	return markings
}
