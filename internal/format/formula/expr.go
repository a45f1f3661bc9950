// Package formula scans, parses and evaluates the formulas of net files.
//
// Every value is a finite float64. A condition is 1 or 0, and any value but 0
// counts as true. Errors carry the line of the part at fault.
package formula

import (
	"iter"
	"math"

	"github.com/coalesce-spn/coalesce/petri"
)

// The two operations that only the text of a formula has. The others are those of
// package petri; there, Text names the place of a Tokens.
const (
	Name   petri.Op = 255 - iota // Text, with its indices in Args
	Degree                       // the enabling degree; a reader makes it from a Name
)

// Expr is a node of a formula. Goroutines may share one while none changes it.
type Expr struct {
	Op            petri.Op
	Quoted        bool // a Name written in quotes, which is never a keyword
	Parenthesised bool // it is written in parentheses of its own
	Line          int
	Value         float64
	Text          string // the name, number, operator or function as written
	Args          []*Expr
}

// All yields the node and all below it, parents first.
func (e *Expr) All() iter.Seq[*Expr] {
	return func(yield func(*Expr) bool) { e.walk(yield) }
}

func (e *Expr) walk(yield func(*Expr) bool) bool {
	if !yield(e) {
		return false
	}
	for _, arg := range e.Args {
		if !arg.walk(yield) {
			return false
		}
	}
	return true
}

// Find returns the first node with the given operation, or nil.
func (e *Expr) Find(op petri.Op) *Expr {
	for node := range e.All() {
		if node.Op == op {
			return node
		}
	}
	return nil
}

// Size returns the number of nodes.
func (e *Expr) Size() int {
	size := 1
	for _, arg := range e.Args {
		size += arg.Size()
	}
	return size
}

// DegreeRate is a rate given by a formula of the enabling degree.
type DegreeRate struct {
	Formula *Expr // has no names left; see [Expr.Bind]
}

// Rate returns the formula's value at a degree, or NaN where it has none.
func (r *DegreeRate) Rate(degree int) float64 {
	value, err := r.Formula.Eval(func(*Expr) (float64, error) { return float64(degree), nil })
	if err != nil {
		return math.NaN()
	}
	return value
}
