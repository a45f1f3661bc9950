// Package spn reads and writes the .spn language, which docs/spn.md describes.
//
// Reading has three steps. Parsing makes statements of the text. Resolving
// checks every name in a formula, also in loops that never run. Expanding runs
// the loops and evaluates the formulas: once for parameters and places, and again
// for transitions and measures, which may name a place that is declared later.
package spn

import (
	"github.com/coalesce-spn/coalesce/internal/format/draft"
	"github.com/coalesce-spn/coalesce/internal/format/formula"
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
	stems      map[string]bool // of the places; that of "P[1]" in quotes is P
	heap       bool            // its places are the columns of a heap
}

// statement is one of the types below. The name that one declares or refers to
// is a formula.Name node, with its indices.
type statement interface {
	resolve(*resolver) error
	expand(*expander) error
}

type param struct{ name, value *formula.Expr }

type measure struct{ name, value *formula.Expr }

// In a place and a transition, a part that the file leaves out is nil.
type place struct {
	name, tokens, capacity *formula.Expr
	folded                 string
}

type transition struct {
	name                   *formula.Expr
	folded                 string
	inputs, outputs, reads []term
	resets                 []*formula.Expr
	assignments            []assignment
	guard                  *formula.Expr

	rate, servers, priority *formula.Expr // the rate of an immediate transition is its weight
	immediate, massAction   bool
	delay                   *delay
	route                   *formula.Expr

	// Set by resolving.
	byDegree, byMarking bool // what the rate names
	infinite            bool
}

type term struct {
	weight *formula.Expr // nil for 1
	place  *formula.Expr
	bare   bool // the weight is a name without parentheses
}

type assignment struct{ place, tokens *formula.Expr }

type delay struct {
	law        petri.Law
	parameters []*formula.Expr
}

type loop struct {
	variable *formula.Expr
	from, to *formula.Expr
	body     []statement
	ran      bool // set by expanding
}
