package pnpro

// The editor's formulas are typed, and it truncates quotients of integers. So a
// condition becomes a number, and a number a condition, only by saying so, and every
// quotient is made real.

import (
	"math"
	"strconv"
	"strings"

	"github.com/coalesce-spn/coalesce/internal/formula"
	"github.com/coalesce-spn/coalesce/petri"
)

// maxText cuts short a formula that the reader would refuse anyway, since
// spelling out Trunc and Mod repeats their operands.
const maxText = 1 << 21

type sort uint8

const (
	integers sort = iota
	reals
	truths
)

// How tightly a text binds, loosest first.
const (
	levelOr = iota
	levelAnd
	levelCompare
	levelSum
	levelProduct
	levelAtom
)

// term is a formula in the editor's language.
type term struct {
	text  string
	sort  sort
	level int
}

var infixes = map[petri.Op]struct {
	sign  string
	level int
}{
	petri.Or: {"||", levelOr}, petri.And: {"&&", levelAnd},
	petri.Less: {"<", levelCompare}, petri.LessEq: {"<=", levelCompare}, petri.Equal: {"==", levelCompare},
	petri.Greater: {">", levelCompare}, petri.GreaterEq: {">=", levelCompare}, petri.NotEqual: {"!=", levelCompare},
	petri.Add: {"+", levelSum}, petri.Sub: {"-", levelSum}, petri.Mul: {"*", levelProduct}, petri.Div: {"/", levelProduct},
}

var functions = map[petri.Op]string{
	petri.Floor: "Floor", petri.Ceil: "Ceil", petri.Abs: "Abs", petri.Sqrt: "Sqrt", petri.Exp: "Exp",
	petri.Min: "Min", petri.Max: "Max", petri.Pow: "Pow", petri.Rem: "Mod", petri.Binomial: "Binomial",
}

// decimal has a point, which the editor needs, and no exponent, which DSPN-Tool lacks.
func decimal(value float64) string {
	text := strconv.FormatFloat(value, 'f', -1, 64)
	if !strings.Contains(text, ".") {
		text += ".0"
	}
	return text
}

func number(value float64) term {
	switch {
	case value < 0:
		return number(-value).negated()
	case value == math.Trunc(value) && value <= math.MaxInt32:
		return term{strconv.Itoa(int(value)), integers, levelAtom}
	}
	return term{decimal(value), reals, levelAtom}
}

func (t term) at(level int) string {
	if t.level < level {
		return "(" + t.text + ")"
	}
	return t.text
}

func (t term) negated() term { return term{"(-" + t.at(levelAtom) + ")", t.sort, levelAtom} }

func (t term) asNumber() term {
	if t.sort == truths {
		return term{"If[" + t.text + ", 1, 0]", integers, levelAtom}
	}
	return t
}

func (t term) asCondition() term {
	if t.sort == truths {
		return t
	}
	return t.join(petri.NotEqual, number(0))
}

// asCount is for a term whose value is whole.
func (t term) asCount() term {
	if t.sort == reals {
		return call(petri.Floor, t)
	}
	return t.asNumber()
}

func (t term) asReal() term {
	switch t = t.asNumber(); {
	case t.sort == reals:
		return t
	case strings.Trim(t.text, "0123456789") == "":
		return term{t.text + ".0", reals, levelAtom}
	}
	return term{"1.0", reals, levelAtom}.join(petri.Mul, t)
}

func (t term) join(op petri.Op, u term) term {
	infix, result := infixes[op], truths
	if infix.level < levelCompare {
		t, u = t.asCondition(), u.asCondition()
	} else if t, u = t.asNumber(), u.asNumber(); op == petri.Div && t.sort == integers {
		u = u.asReal()
	}
	if infix.level > levelCompare {
		result = max(t.sort, u.sort)
	}
	return term{t.at(infix.level) + " " + infix.sign + " " + u.at(infix.level+1), result, infix.level}
}

func call(op petri.Op, args ...term) term {
	texts, result := make([]string, len(args)), integers
	for i, arg := range args {
		if arg = arg.asNumber(); op == petri.Pow && i == 0 {
			arg = arg.asReal()
		}
		texts[i], result = arg.text, max(result, arg.sort)
	}
	switch op {
	case petri.Floor, petri.Ceil:
		result = integers
	case petri.Sqrt, petri.Exp:
		result = reals
	}
	return term{functions[op] + "[" + strings.Join(texts, ", ") + "]", result, levelAtom}
}

func choice(condition, then, otherwise term) term {
	then, otherwise = then.asNumber(), otherwise.asNumber()
	return term{"If[" + condition.asCondition().text + ", " + then.text + ", " + otherwise.text + "]", max(then.sort, otherwise.sort), levelAtom}
}

// spell returns a formula's text. It records in w.lacks what the language lacks.
func (w *writer) spell(f *petri.Formula) term {
	switch {
	case f.Op == petri.Number:
		return number(f.Value)
	case f.Op == petri.Tokens:
		return term{"#" + w.places[f.Place], integers, levelAtom}
	case f.Op == petri.Rem && f.Args[1].Op == petri.Number && f.Args[1].Value >= 1<<52:
		return w.spell(f.Args[0]) // a reader's check that a weight is not negative
	}
	args, length := make([]term, len(f.Args)), 0
	for i, arg := range f.Args {
		args[i] = w.spell(arg)
		if length += len(args[i].text); length > maxText {
			w.lacks = "is too long"
			return number(0)
		}
	}
	t := args[0]
	_, isInfix := infixes[f.Op]
	switch {
	case f.Op == petri.Neg:
		return t.asNumber().negated()
	case f.Op == petri.Not:
		return term{"!" + t.asCondition().at(levelAtom), truths, levelCompare}
	case f.Op == petri.If:
		return choice(t, args[1], args[2])
	case f.Op == petri.Trunc:
		return choice(t.join(petri.Less, number(0)), call(petri.Ceil, t), call(petri.Floor, t))
	case f.Op == petri.Mod && f.Args[0].Op == petri.Tokens && f.Args[1].Op == petri.Number && f.Args[1].Value > 0:
		return call(petri.Rem, args...)
	case f.Op == petri.Mod:
		return t.join(petri.Sub, args[1].join(petri.Mul, call(petri.Floor, t.join(petri.Div, args[1]))))
	case f.Op == petri.Min, f.Op == petri.Max:
		return extreme(f.Op, args)
	case functions[f.Op] != "":
		return call(f.Op, args...)
	case !isInfix:
		w.lacks = "takes a logarithm, which GreatSPN's editor cannot"
	case len(args) > formula.MaxOperands:
		w.lacks = "is too long"
		return t
	case f.Op == petri.And, f.Op == petri.Or:
		t = t.asCondition()
	}
	for _, arg := range args[1:] {
		t = t.join(f.Op, arg)
	}
	return t
}

// extreme nests Min or Max, which take two operands, as little as it can.
func extreme(op petri.Op, args []term) term {
	if len(args) == 1 {
		return args[0]
	}
	return call(op, extreme(op, args[:len(args)/2]), extreme(op, args[len(args)/2:]))
}
