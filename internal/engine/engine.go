// Package engine says what a way of holding markings must do for coupling from
// the past. Its subpackages are the engines.
package engine

import (
	"cmp"
	"context"
	"errors"
	"math/big"

	"github.com/coalesce-spn/coalesce/internal/engine/ruleset"
	"github.com/coalesce-spn/coalesce/internal/run/fault"
)

// Engine makes sets for one net. Goroutines may share it.
type Engine interface {
	// NewSet returns a set that must be Reset before use, and closed after.
	NewSet() Set
}

// Set is the markings that the trajectories have reached. It belongs to one
// goroutine.
type Set interface {
	// Reset goes back to the start markings.
	Reset(ctx context.Context) error
	// Step takes steps by the net's table.
	Step(ctx context.Context, steps ruleset.Steps) error
	// Markings returns the markings by level, in lexicographic order, or nil if
	// there are more than most. They are good until the set next changes.
	Markings(most int) [][]int32
	// Close returns the set's memory to the budget.
	Close()
}

// Metered is a Set whose steps cost next to nothing once one marking is left.
// Knowing its costs lets the loop choose horizons that seldom fail.
type Metered interface {
	Set
	// Coupled reports cheaply whether one marking is left. It may say so late.
	Coupled() bool
	// Work returns the effort so far beyond that of stepping one marking, in units
	// of such a step.
	Work() int64
	// LeastWork is a low estimate of the Work of the present pass, as far as that is
	// known yet.
	LeastWork() int64
}

// Relaxable is a Set that can be faster if it may hold more markings than are
// really left. If one is left even so, it is the sample all the same.
type Relaxable interface {
	Set
	// Relax allows or forbids that, from the next Reset on. It starts forbidden.
	Relax(relaxed bool)
}

// Seeker is a Set that can read the stream itself, and pass over the steps that do nothing to it.
type Seeker interface {
	Set
	// Seek takes that many steps, from a time that is ahead steps before time 0. If it reports
	// false it has taken none, and Step must be used.
	Seek(stream, ahead, steps uint64) bool
}

// Refusal explains why an engine does not apply to a net.
type Refusal struct {
	Engine, Reason string
	Remedy         string // if there is a better one than to let the engine be chosen
}

func (r *Refusal) Error() string {
	return "the " + r.Engine + " engine does not apply: " + r.Reason + "; " + cmp.Or(r.Remedy, "use --engine auto")
}

// Is makes the error a fault.ErrNotApplicable.
func (r *Refusal) Is(kind error) bool { return kind == fault.ErrNotApplicable }

// ErrDisagreement marks results that differ between engines. It is a fault of
// this program.
var ErrDisagreement = errors.New("ENGINES DISAGREE, so do not trust these results, and please report this with the model")

// Findings is what an engine that explores the net on its own learns of the
// closed class. It must agree with the saturation that the rules came from.
type Findings struct {
	Recurrent big.Int // the number of tangible markings
	Degrees   []int   // the greatest enabling degree, by transition
}
