package formula

import (
	"fmt"
	"math"

	"github.com/coalesce-spn/coalesce/internal/format/source"
)

// maxExact bounds the range in which a float64 holds every integer.
const maxExact = 1 << 53

// Lookup gives the value of a Name, Tokens or Degree node.
type Lookup func(*Expr) (float64, error)

// Eval returns the formula's value. If, And and Or evaluate only the operands
// that they need. A step without a finite result is an error.
func (e *Expr) Eval(lookup Lookup) (float64, error) {
	switch e.Op {
	case Number:
		return e.Value, nil
	case Name, Tokens, Degree:
		return lookup(e)
	}
	x, err := e.Args[0].Eval(lookup)
	if err != nil {
		return 0, err
	}
	switch {
	case e.Op == If:
		return e.branch(x).Eval(lookup)
	case e.settledBy(x):
		return truth(x != 0), nil
	case len(e.Args) == 1:
		x = unary(e.Op, x)
	}
	for _, arg := range e.Args[1:] {
		y, err := arg.Eval(lookup)
		if err != nil {
			return 0, err
		}
		if err := e.checkOperands(x, y); err != nil {
			return 0, err
		}
		x = binary(e.Op, x, y)
	}
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return 0, source.Fail(e.Line, source.Quote(e.Text)+" has no finite result here", "check its operands")
	}
	return x, nil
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
		return &Expr{Op: Number, Line: e.Line, Value: value}, err
	}
	bound := *e
	bound.Args = make([]*Expr, len(e.Args))
	for i, arg := range e.Args {
		operand, err := arg.bind(lookup, varies)
		if err != nil {
			return nil, err
		}
		if i == 0 && operand.Op == Number {
			if e.Op == If {
				return e.branch(operand.Value).bind(lookup, varies)
			}
			if e.settledBy(operand.Value) {
				return &Expr{Op: Number, Line: e.Line, Value: truth(operand.Value != 0)}, nil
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
	return e.Op == And && first == 0 || e.Op == Or && first != 0
}

func (e *Expr) checkOperands(x, y float64) error {
	var cause string
	switch remainder := e.Op == Mod || e.Op == Rem; {
	case (remainder || e.Op == Div) && y == 0:
		return source.Fail(e.Line, "division by zero", "check the divisor")
	case remainder && math.Abs(x) >= maxExact:
		cause = "is not exact for a number as large as " + fmt.Sprint(x)
	case e.Op == Rem && min(x, y) < 0:
		cause = "has no agreed meaning for a negative number"
	case e.Op == Binomial && (y < 0 || x < y || x != math.Trunc(x) || y != math.Trunc(y)):
		cause = "needs whole numbers n and k with 0 <= k <= n"
	default:
		return nil
	}
	return source.Fail(e.Line, source.Quote(e.Text)+" "+cause, "check its operands")
}

func truth(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

func unary(op Op, x float64) float64 {
	switch op {
	case Neg:
		return 0 - x // never -0
	case Not:
		return truth(x == 0)
	case Floor:
		return math.Floor(x)
	case Ceil:
		return math.Ceil(x)
	case Trunc:
		return math.Trunc(x)
	case Abs:
		return math.Abs(x)
	case Sqrt:
		return math.Sqrt(x)
	case Exp:
		return math.Exp(x)
	case Log:
		return math.Log(x)
	}
	panic(fmt.Sprintf("formula: operation %d does not take one operand", op))
}

func binary(op Op, x, y float64) float64 {
	switch op {
	case Add:
		return x + y
	case Sub:
		return x - y
	case Mul:
		return x * y
	case Div:
		return x / y
	case Mod, Rem:
		r := math.Mod(x, y)
		if r != 0 && (r < 0) != (y < 0) {
			r += y
		}
		return r
	case Pow:
		return math.Pow(x, y)
	case Less:
		return truth(x < y)
	case LessEq:
		return truth(x <= y)
	case Greater:
		return truth(x > y)
	case GreaterEq:
		return truth(x >= y)
	case Equal:
		return truth(x == y)
	case NotEqual:
		return truth(x != y)
	case And, Or: // the first operand did not settle it
		return truth(y != 0)
	case Min:
		return min(x, y)
	case Max:
		return max(x, y)
	case Binomial:
		return binomial(x, y)
	}
	panic(fmt.Sprintf("formula: operation %d does not take two operands", op))
}

// binomial at least doubles its result in each round, so it overflows and stops
// within about a thousand.
func binomial(n, k float64) float64 {
	k = min(k, n-k)
	result := 1.0
	for i := 1.0; i <= k && !math.IsInf(result, 0); i++ {
		result = math.Round(result * (n - k + i) / i)
	}
	return result
}
