package formula

import (
	"fmt"
	"math"

	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/petri"
)

// maxExact bounds the range in which a float64 holds every integer.
const maxExact = 1 << 53

// Lookup gives the value of a Name, Tokens or Degree node.
type Lookup func(*Expr) (float64, error)

// Eval returns the formula's value. If, And and Or evaluate only the operands
// that they need. A step without a finite result is an error.
func (e *Expr) Eval(lookup Lookup) (float64, error) {
	switch e.Op {
	case petri.Number:
		return e.Value, nil
	case Name, petri.Tokens, Degree:
		return lookup(e)
	}
	x, err := e.Args[0].Eval(lookup)
	if err != nil {
		return 0, err
	}
	switch {
	case e.Op == petri.If:
		return e.branch(x).Eval(lookup)
	case e.settledBy(x):
		return truth(x != 0), nil
	case len(e.Args) == 1:
		return e.apply(x, x)
	}
	for _, arg := range e.Args[1:] {
		y, err := arg.Eval(lookup)
		if err != nil {
			return 0, err
		}
		if x, err = e.apply(x, y); err != nil {
			return 0, err
		}
	}
	return x, nil
}

func (e *Expr) apply(x, y float64) (float64, error) {
	if z := e.Op.Apply(x, y); !math.IsNaN(z) {
		return z, nil
	}
	return 0, e.undefined(x, y)
}

// Bind returns a copy in which every part that does not depend on the enabling
// degree is replaced by its value.
func (e *Expr) Bind(lookup Lookup) (*Expr, error) {
	varies := make(map[*Expr]bool)
	e.markVarying(varies)
	return e.bind(lookup, varies)
}

func (e *Expr) markVarying(varies map[*Expr]bool) bool {
	found := e.Op == Degree
	for _, arg := range e.Args {
		found = arg.markVarying(varies) || found
	}
	if found {
		varies[e] = true
	}
	return found
}

func (e *Expr) bind(lookup Lookup, varies map[*Expr]bool) (*Expr, error) {
	if !varies[e] {
		value, err := e.Eval(lookup)
		return &Expr{Op: petri.Number, Line: e.Line, Value: value}, err
	}
	bound := *e
	bound.Args = make([]*Expr, len(e.Args))
	for i, arg := range e.Args {
		operand, err := arg.bind(lookup, varies)
		if err != nil {
			return nil, err
		}
		if i == 0 && operand.Op == petri.Number {
			if e.Op == petri.If {
				return e.branch(operand.Value).bind(lookup, varies)
			}
			if e.settledBy(operand.Value) {
				return &Expr{Op: petri.Number, Line: e.Line, Value: truth(operand.Value != 0)}, nil
			}
		}
		bound.Args[i] = operand
	}
	return &bound, nil
}

func (e *Expr) branch(condition float64) *Expr {
	if condition != 0 {
		return e.Args[1]
	}
	return e.Args[2]
}

// settledBy reports whether the first operand alone decides an And or an Or.
func (e *Expr) settledBy(first float64) bool {
	return e.Op == petri.And && first == 0 || e.Op == petri.Or && first != 0
}

// undefined explains why the node's operation has no value on two operands.
func (e *Expr) undefined(x, y float64) error {
	cause := "has no finite result here"
	switch remainder := e.Op == petri.Mod || e.Op == petri.Rem; {
	case (remainder || e.Op == petri.Div) && y == 0:
		return source.Fail(e.Line, "division by zero", "check the divisor")
	case remainder && math.Abs(x) >= maxExact:
		cause = "is not exact for a number as large as " + fmt.Sprint(x)
	case e.Op == petri.Rem:
		cause = "has no agreed meaning for a negative number"
	case e.Op == petri.Binomial && (y < 0 || x < y || x != math.Trunc(x) || y != math.Trunc(y)):
		cause = "needs whole numbers n and k with 0 <= k <= n"
	}
	return source.Fail(e.Line, source.Quote(e.Text)+" "+cause, "check its operands")
}

func truth(b bool) float64 {
	if b {
		return 1
	}
	return 0
}
