// Package spn reads the .spn language, which docs/spn.md describes.
//
// Reading has three steps. Parsing makes statements of the text. Resolving
// checks every name in a formula, also in loops that never run. Expanding runs
// the loops and evaluates the formulas.
package spn

import (
	"github.com/coalesce-spn/coalesce/internal/format/draft"
	"github.com/coalesce-spn/coalesce/internal/formula"
	"github.com/coalesce-spn/coalesce/petri"
)

// Read reads a decoded .spn file. The values in set replace those of the
// file's parameters.
func Read(text string, set map[string]float64) (*draft.Net, error) {
	return read(text, set, defaultLimits)
}

func read(text string, set map[string]float64, bounds limits) (*draft.Net, error) {
	f, err := parse(text)
	if err != nil {
		return nil, err
	}
	if err := resolve(f); err != nil {
		return nil, err
	}
	return expand(f, set, bounds)
}

// file is a parsed file. Its sets hold names without their indices.
type file struct {
	statements []statement
	loops      []*loop
	params     map[string]bool
	places     map[string]bool
}

// statement is one of the types below. The name that one declares or refers to
// is a formula.Name node, with its indices.
type statement interface {
	resolve(*resolver) error
	expand(*expander) error
}

type param struct{ name, value *formula.Expr }

type place struct {
	name   *formula.Expr
	tokens *formula.Expr // nil for none
}

type transition struct {
	name            *formula.Expr
	inputs, outputs []term
	rate, servers   *formula.Expr // nil if absent
	guard           *formula.Expr // nil if absent

	// Set by resolving.
	inhibitors []inhibitor
	byDegree   bool
	infinite   bool
}

type term struct {
	weight *formula.Expr // nil for 1
	place  *formula.Expr
}

// inhibitor is the condition "place op bound", with op Less, LessEq or Equal.
type inhibitor struct {
	place, bound *formula.Expr
	op           petri.Op
}

type loop struct {
	variable *formula.Expr
	from, to *formula.Expr
	body     []statement
	ran      bool // set by expanding
}
