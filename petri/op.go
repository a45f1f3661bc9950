package petri

import "math"

// Op says what a node of a [Formula] does. More may be added.
type Op uint8

// The leaves.
const (
	Number Op = iota
	Tokens
)

// Operations on one operand.
const (
	Neg Op = iota + 16
	Not
	Floor
	Ceil
	Trunc
	Abs
	Sqrt
	Exp
	Log // natural
)

// Operations on two operands.
const (
	Sub Op = iota + 48
	Div
	Mod // has the sign of the modulus
	Rem // as Mod, but undefined for a negative operand
	Pow
	Binomial // for whole numbers with 0 <= k <= n
	Less
	LessEq
	Greater
	GreaterEq
	Equal
	NotEqual
)

// Operations on one operand or more, taken from the left.
const (
	Add Op = iota + 80
	Mul
	Min
	Max
	And
	Or
)

// If has three operands: a condition, the value where it holds, and the value
// elsewhere.
const If Op = 112

// operands returns how many the operation takes. An unknown one has least > most.
func (op Op) operands() (least, most int) {
	switch {
	case op <= Tokens:
		return 0, 0
	case Neg <= op && op <= Log:
		return 1, 1
	case Sub <= op && op <= NotEqual:
		return 2, 2
	case Add <= op && op <= Or:
		return 1, math.MaxInt
	case op == If:
		return 3, 3
	}
	return 1, 0
}

func (op Op) takes(count int) bool {
	least, most := op.operands()
	return least <= count && count <= most
}

// Apply returns the operation's value on two numbers, or NaN if that is not finite.
// An operation on one operand ignores y. If and the leaves give NaN.
func (op Op) Apply(x, y float64) float64 {
	var z float64
	switch {
	case math.IsNaN(x):
		return x
	case op < Sub:
		z = op.unary(x)
	case op == And && x == 0, op == Or && x != 0:
		return truth(x != 0)
	case math.IsNaN(y):
		return y
	default:
		z = op.binary(x, y)
	}
	if math.IsInf(z, 0) {
		return math.NaN()
	}
	if z == 0 {
		return 0 // never -0
	}
	return z
}

func truth(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

func (op Op) unary(x float64) float64 {
	switch op {
	case Neg:
		return -x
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
	return math.NaN()
}

func (op Op) binary(x, y float64) float64 {
	switch op {
	case Add:
		return x + y
	case Sub:
		return x - y
	case Mul:
		return x * y
	case Div:
		return x / y
	case Mod:
		return modulo(x, y)
	case Rem:
		if min(x, y) >= 0 {
			return modulo(x, y)
		}
	case Pow:
		return math.Pow(x, y)
	case Binomial:
		return binomial(x, y)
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
	}
	return math.NaN()
}

func modulo(x, y float64) float64 {
	if math.Abs(x) >= 1<<53 {
		return math.NaN() // x may have been rounded
	}
	r := math.Mod(x, y)
	if r != 0 && (r < 0) != (y < 0) {
		r += y
	}
	return r
}

// binomial at least doubles its result in each round, so it overflows and stops
// within about a thousand.
func binomial(n, k float64) float64 {
	if k < 0 || n < k || n != math.Trunc(n) || k != math.Trunc(k) {
		return math.NaN()
	}
	k = min(k, n-k)
	result := 1.0
	for i := 1.0; i <= k && !math.IsInf(result, 0); i++ {
		result = math.Round(result * (n - k + i) / i)
	}
	return result
}
