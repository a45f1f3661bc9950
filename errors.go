package coalesce

import (
	"errors"
	"fmt"

	"github.com/coalesce-spn/coalesce/internal/engine"
	"github.com/coalesce-spn/coalesce/internal/method/measure"
	"github.com/coalesce-spn/coalesce/internal/plan"
	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/saturation"
)

// The kinds of error. Each error's own text gives the cause and a remedy.
var (
	// ErrInvalid marks a model that cannot be read, or a bad net or option.
	ErrInvalid = errors.New("invalid input")

	// ErrNotApplicable marks a net that is not shown to have one steady state, or to
	// which the method asked for does not apply.
	ErrNotApplicable = errors.New("the method does not apply")

	// ErrLimit marks a budget or a stated limit that was reached.
	ErrLimit = errors.New("a limit was reached")

	// ErrDisagreement marks results that differ between engines. It is a fault of
	// this library.
	ErrDisagreement = engine.ErrDisagreement
)

// kindError gives an error a kind, and leaves its text alone.
type kindError struct{ kind, err error }

func (e kindError) Error() string   { return e.err.Error() }
func (e kindError) Unwrap() []error { return []error{e.kind, e.err} }

func invalid(err error) error { return kindError{ErrInvalid, err} }

// classified gives an error from the internal packages its kind.
func classified(err error) error {
	if _, ok := errors.AsType[*limit.Error](err); ok {
		return kindError{ErrLimit, err}
	}
	if _, ok := errors.AsType[*saturation.FormulaError](err); ok {
		return invalid(err)
	}
	if _, ok := errors.AsType[*measure.Undefined](err); ok {
		return invalid(err)
	}
	if _, ok := errors.AsType[*engine.Refusal](err); ok {
		return kindError{ErrNotApplicable, err}
	}
	if _, ok := errors.AsType[*plan.NotMarkov](err); ok {
		return kindError{ErrNotApplicable, err}
	}
	if refusal, ok := errors.AsType[*plan.NoSteadyState](err); ok {
		return &SteadyStateError{newVerdict(refusal.Analysis)}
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
