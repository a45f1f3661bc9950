package formula

import (
	"maps"
	"slices"
	"strings"

	"github.com/coalesce-spn/coalesce/petri"
)

// Dialect is a way to write formulas.
type Dialect uint8

// The dialects.
const (
	// SPN has calls such as min(a, b), indexed names such as mu[i, j], the
	// operators % and ^, line ends as tokens, and # for comments.
	SPN Dialect = iota

	// GreatSPN has calls such as Min[a, b], #P for tokens, True and False, and
	// "when c: a; ever b;".
	GreatSPN

	// PIPE has the four basic operators and calls as in SPN. "#(text)" is a Tokens
	// node, and "cap(text)" a Name.
	PIPE

	// ANDL has calls and ^ as in SPN, the symbol &, and the comments of C.
	// "MassAction(k)" is a Name with one operand.
	ANDL

	// ORIS has calls, % and ^ as in SPN, and true and false.
	ORIS
)

type function struct {
	op       petri.Op
	operands int
	variadic bool // it takes more operands too
}

var spnFunctions = map[string]function{
	"min": {petri.Min, 2, true}, "max": {petri.Max, 2, true}, "pow": {petri.Pow, 2, false}, "if": {petri.If, 3, false},
	"floor": {petri.Floor, 1, false}, "ceil": {petri.Ceil, 1, false}, "abs": {petri.Abs, 1, false},
	"sqrt": {petri.Sqrt, 1, false}, "exp": {petri.Exp, 1, false}, "log": {petri.Log, 1, false},
	"trunc": {petri.Trunc, 1, false}, "rem": {petri.Rem, 2, false}, "binomial": {petri.Binomial, 2, false},
}

var functions = [...]map[string]function{
	SPN: spnFunctions,
	GreatSPN: {
		"Min": {petri.Min, 2, false}, "Max": {petri.Max, 2, false}, "Pow": {petri.Pow, 2, false}, "If": {petri.If, 3, false},
		"Floor": {petri.Floor, 1, false}, "Ceil": {petri.Ceil, 1, false}, "Abs": {petri.Abs, 1, false},
		"Sqrt": {petri.Sqrt, 1, false}, "Exp": {petri.Exp, 1, false},
		"Mod": {petri.Rem, 2, false}, "Fract": {petri.Div, 2, false}, "Binomial": {petri.Binomial, 2, false},
	},
	PIPE: among("floor", "ceil", "min", "max", "pow", "abs", "sqrt", "exp"),
	ANDL: among("floor", "ceil", "min", "max", "pow", "abs", "sqrt", "exp"),
	ORIS: among("floor", "ceil", "min", "max", "pow", "abs", "sqrt", "exp", "log", "if"),
}

// among returns some of the SPN dialect's functions.
func among(names ...string) map[string]function {
	some := make(map[string]function, len(names))
	for _, name := range names {
		some[name] = spnFunctions[name]
	}
	return some
}

func (d Dialect) function(name string) (function, bool) {
	if d != GreatSPN {
		name = strings.ToLower(name)
	}
	f, ok := functions[d][name]
	return f, ok
}

func (d Dialect) functionNames() []string { return slices.Sorted(maps.Keys(functions[d])) }

// callBrackets returns the symbols around a function's operands.
func (d Dialect) callBrackets() (opening, closing string) {
	if d != GreatSPN {
		return "(", ")"
	}
	return "[", "]"
}

// The levels of the operators that group from the left, loosest first.
const (
	levelOr = iota + 1
	levelAnd
	levelCompare
	levelSum
	levelProduct
)

type operator struct {
	op    petri.Op
	level int
}

var operators = map[string]operator{
	"||": {petri.Or, levelOr}, "&&": {petri.And, levelAnd},
	"<": {petri.Less, levelCompare}, "<=": {petri.LessEq, levelCompare}, "==": {petri.Equal, levelCompare},
	">": {petri.Greater, levelCompare}, ">=": {petri.GreaterEq, levelCompare}, "!=": {petri.NotEqual, levelCompare},
	"+": {petri.Add, levelSum}, "-": {petri.Sub, levelSum},
	"*": {petri.Mul, levelProduct}, "/": {petri.Div, levelProduct}, "%": {petri.Mod, levelProduct},
}

// operator returns level 0 for a token that is no such operator.
func (d Dialect) operator(t Token) operator {
	o := operators[t.Text]
	if t.Kind != Symbol || o.op == petri.Mod && d != SPN && d != ORIS || d == PIPE && o.level < levelSum {
		return operator{}
	}
	return o
}
