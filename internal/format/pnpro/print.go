package pnpro

// The editor's formulas are typed, and it truncates quotients of integers. So a
// condition becomes a number, and a number a condition, only by saying so, and every
// quotient is made real. Within a real formula the editor also groups neighbouring integers
// against the usual precedence, so parentheses keep them apart there.

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/coalesce-spn/coalesce/internal/format/formula"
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
	last  petri.Op // of a sum or a product, the operator before its last operand
}

func atom(text string, sort sort) term { return term{text: text, sort: sort, level: levelAtom} }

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
		return atom(strconv.Itoa(int(value)), integers)
	}
	return atom(decimal(value), reals)
}

func (t term) at(level int) string {
	if t.level < level {
		return "(" + t.text + ")"
	}
	return t.text
}

func (t term) enclosed() term { return atom(t.at(levelAtom), t.sort) }

// amongReals readies a number for a place where the editor expects a real one. Only
// parentheses make it read an integer formula as such there.
func (t term) amongReals() term {
	t = t.asNumber()
	if t.sort == integers {
		return t.enclosed()
	}
	return t
}

func (t term) negated() term { return atom("(-"+t.at(levelAtom)+")", t.sort) }

func (t term) asNumber() term {
	if t.sort == truths {
		return atom("If["+t.text+", 1, 0]", integers)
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
		return atom(t.text+".0", reals)
	}
	return atom("1.0", reals).join(petri.Mul, t)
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
	if max(t.sort, u.sort) == reals {
		t, u = keptApart(t, op, u)
	}
	return term{t.at(infix.level) + " " + infix.sign + " " + u.at(infix.level+1), result, infix.level, op}
}

// keptApart encloses the operands of a real operation wherever the editor could group an
// integer of one with an integer of the other, and so change the value.
func keptApart(t term, op petri.Op, u term) (left, right term) {
	t, u = t.amongReals(), u.amongReals()
	if infixes[op].level == levelCompare {
		return t, u
	}
	associative := t.last == op && (op == petri.Add || op == petri.Mul)
	if t.level != infixes[op].level || u.sort == integers && !associative {
		t = t.enclosed()
	}
	return t, u.enclosed()
}

func call(op petri.Op, args ...term) term {
	if op == petri.Pow {
		args = []term{args[0].asReal(), args[1]}
	}
	rounds := op == petri.Floor || op == petri.Ceil
	list, result := operands(args, rounds || op == petri.Sqrt || op == petri.Exp)
	if rounds {
		result = integers
	}
	return atom(functions[op]+"["+list+"]", result)
}

// operands lists numbers that the editor reads as one sort: as reals if it must, or if any is real.
func operands(args []term, mustBeReal bool) (string, sort) {
	common := integers
	if mustBeReal || slices.ContainsFunc(args, func(arg term) bool { return arg.sort == reals }) {
		common = reals
	}
	texts := make([]string, len(args))
	for i, arg := range args {
		if common == reals {
			arg = arg.amongReals()
		}
		texts[i] = arg.asNumber().text
	}
	return strings.Join(texts, ", "), common
}

func choice(condition, then, otherwise term) term {
	branches, result := operands([]term{then, otherwise}, false)
	return atom("If["+condition.asCondition().text+", "+branches+"]", result)
}

// spell returns a formula's text. It records in w.lacks what the language lacks.
func (w *writer) spell(f *petri.Formula) term {
	switch {
	case f.Op == petri.Number:
		return number(f.Value)
	case f.Op == petri.Tokens:
		return atom("#"+w.places[f.Place], integers)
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
		return term{text: "!" + t.asCondition().at(levelAtom), sort: truths, level: levelCompare}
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
