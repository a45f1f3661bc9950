// Package fault has the kinds of error, which the root package exports. An error of any package
// matches its kind under errors.Is, and its own text gives the cause and a remedy.
package fault

import "errors"

// The kinds.
var (
	ErrInvalid       = errors.New("invalid input")
	ErrNotApplicable = errors.New("the method does not apply")
	ErrLimit         = errors.New("a limit was reached")
)

// kindError gives an error a kind, and leaves its text alone.
type kindError struct{ kind, err error }

func (e kindError) Error() string   { return e.err.Error() }
func (e kindError) Unwrap() []error { return []error{e.kind, e.err} }

// Invalid makes an error an ErrInvalid.
func Invalid(err error) error { return kindError{ErrInvalid, err} }

// NotApplicable makes an error an ErrNotApplicable.
func NotApplicable(err error) error { return kindError{ErrNotApplicable, err} }
