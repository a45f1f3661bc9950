package coalesce

import (
	"errors"
	"fmt"

	"github.com/coalesce-spn/coalesce/internal/engine"
	"github.com/coalesce-spn/coalesce/internal/run/fault"
	"github.com/coalesce-spn/coalesce/internal/structure/reach"
)

// The kinds of error. Each error's own text gives the cause and a remedy.
var (
	// ErrInvalid marks a model that cannot be read, or a bad net or option.
	ErrInvalid = fault.ErrInvalid

	// ErrNotApplicable marks a net that is not shown to have one steady state, or to
	// which the method asked for does not apply.
	ErrNotApplicable = fault.ErrNotApplicable

	// ErrLimit marks a budget or a stated limit that was reached.
	ErrLimit = fault.ErrLimit

	// ErrDisagreement marks results that differ between engines. It is a fault of
	// this library.
	ErrDisagreement = engine.ErrDisagreement
)

// explained gives the refusal of a net without one steady state its verdict.
func explained(err error) error {
	if refusal, ok := errors.AsType[*reach.NoSteadyState](err); ok {
		return &SteadyStateError{newVerdict(refusal.Facts)}
	}
	return err
}

// SteadyStateError refuses a net that has no unique steady state, or an [Unbounded] one,
// of which that is not known. It is an [ErrNotApplicable].
type SteadyStateError struct {
	Verdict *Verdict
}

func (e *SteadyStateError) Error() string {
	if e.Verdict.Status == Unbounded {
		return "the net is unbounded: " + e.Verdict.Explanation()
	}
	return fmt.Sprintf("no unique steady state (%s): %s", e.Verdict.Status, e.Verdict.Explanation())
}

// Unwrap returns [ErrNotApplicable].
func (e *SteadyStateError) Unwrap() error { return ErrNotApplicable }
