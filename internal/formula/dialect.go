package formula

import (
	"maps"
	"slices"
	"strings"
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
)

type function struct {
	op       Op
	operands int
	variadic bool // it takes more operands too
}

var functions = [...]map[string]function{
	SPN: {
		"min": {Min, 2, true}, "max": {Max, 2, true}, "pow": {Pow, 2, false}, "if": {If, 3, false},
		"floor": {Floor, 1, false}, "ceil": {Ceil, 1, false}, "abs": {Abs, 1, false},
		"sqrt": {Sqrt, 1, false}, "exp": {Exp, 1, false}, "log": {Log, 1, false},
	},
	GreatSPN: {
		"Min": {Min, 2, false}, "Max": {Max, 2, false}, "Pow": {Pow, 2, false}, "If": {If, 3, false},
		"Floor": {Floor, 1, false}, "Ceil": {Ceil, 1, false}, "Abs": {Abs, 1, false},
		"Sqrt": {Sqrt, 1, false}, "Exp": {Exp, 1, false},
		"Mod": {Rem, 2, false}, "Fract": {Div, 2, false}, "Binomial": {Binomial, 2, false},
	},
}

func (d Dialect) function(name string) (function, bool) {
	if d == SPN {
		name = strings.ToLower(name)
	}
	f, ok := functions[d][name]
	return f, ok
}

func (d Dialect) functionNames() []string { return slices.Sorted(maps.Keys(functions[d])) }

// callBrackets returns the symbols around a function's operands.
func (d Dialect) callBrackets() (opening, closing string) {
	if d == SPN {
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
	op    Op
	level int
}

var operators = map[string]operator{
	"||": {Or, levelOr}, "&&": {And, levelAnd},
	"<": {Less, levelCompare}, "<=": {LessEq, levelCompare}, "==": {Equal, levelCompare},
	">": {Greater, levelCompare}, ">=": {GreaterEq, levelCompare}, "!=": {NotEqual, levelCompare},
	"+": {Add, levelSum}, "-": {Sub, levelSum},
	"*": {Mul, levelProduct}, "/": {Div, levelProduct}, "%": {Mod, levelProduct},
}

// operator returns level 0 for a token that is no such operator.
func (d Dialect) operator(t Token) operator {
	if t.Kind != Symbol || d == GreatSPN && t.Text == "%" {
		return operator{}
	}
	return operators[t.Text]
}
