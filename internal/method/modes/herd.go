package modes

import (
	"context"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/engine/ruleset"
)

// herd is a few markings that take the same steps. Unlike a set, it keeps each apart and in
// its place. It belongs to one goroutine.
type herd struct {
	members []ruleset.Marking
	settler *ruleset.Settler
	before  []int32 // scratch
}

// newHerd copies markings that are given by level.
func newHerd(table *ruleset.Table, markings ...[]int32) *herd {
	h := &herd{settler: table.NewSettler()}
	for _, marking := range markings {
		h.members = append(h.members, ruleset.Marking{Table: table, Tokens: slices.Clone(marking), Firings: make([]int, len(table.System.Net.Transitions))})
	}
	return h
}

// Enables reports whether a rule fires in some marking.
func (h *herd) Enables(rule int32) bool {
	for i := range h.members {
		if h.members[i].Enables(rule) {
			return true
		}
	}
	return false
}

func (h *herd) take(ctx context.Context, steps ruleset.Steps) error {
	for i := range h.members {
		h.settler.Take(ctx, &h.members[i], steps) // a marking never halts, so this fails only with the context
	}
	return context.Cause(ctx)
}

// countMoves is take that also counts the steps that change a marking. One that leads back to
// where it began, through immediate firings, does not.
func (h *herd) countMoves(ctx context.Context, steps ruleset.Steps) (moves int, err error) {
	for len(steps.Rules) > 0 {
		var step ruleset.Steps
		step, steps = steps.Split(1)
		moved := false
		for i := range h.members {
			if m := &h.members[i]; m.Enables(step.Rules[0]) {
				h.before = append(h.before[:0], m.Tokens...)
				h.settler.Take(ctx, m, step)
				moved = moved || !slices.Equal(h.before, m.Tokens)
			}
		}
		if moved {
			moves++
		}
	}
	return moves, context.Cause(ctx)
}
