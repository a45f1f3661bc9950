package pnpro

import (
	"fmt"
	"math"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/format/draft"
	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/internal/formula"
	"github.com/coalesce-spn/coalesce/petri"
)

// maxChain bounds constants that are defined through one another.
const maxChain = 100

// parameter is a constant or a template.
type parameter struct {
	element *source.Element
	integer bool
	known   bool
	pending bool // its formula is being evaluated
	value   float64
}

// values evaluates formulas. A parameter is evaluated when first used, so a
// template that the net does not use needs no value.
type values struct {
	names   []string
	byName  map[string]*parameter
	chain   int
	divided []string // owners of real formulas that depend on how integers divide
}

func (v *values) declare(nodes []*source.Element, set map[string]float64) error {
	v.byName = map[string]*parameter{}
	for _, e := range nodes {
		var kind string
		switch e.Name {
		case "constant":
			kind = e.Attr("consttype")
		case "template":
			kind = e.Attr("type")
		default:
			continue
		}
		if kind != "INTEGER" && kind != "REAL" {
			return refuse(e, "has the unknown type "+source.Quote(kind), "use INTEGER or REAL")
		}
		name := e.Attr("name")
		p := &parameter{element: e, integer: kind == "INTEGER"}
		p.value, p.known = set[name]
		if p.integer && p.value != math.Trunc(p.value) {
			return refuse(e, "is an INTEGER, but --set gives it "+draft.Number(p.value), "give a whole number")
		}
		v.names, v.byName[name] = append(v.names, name), p
	}
	return draft.CheckSet(set, v.names)
}

// isReal reports whether text is just the name of a REAL parameter.
func (v *values) isReal(text string) bool {
	p := v.byName[text]
	return p != nil && !p.integer
}

// real evaluates a rate or a REAL constant, dividing as real numbers.
func (v *values) real(text string, line int, owner string) (float64, error) {
	value, agreed, err := v.eval(text, line)
	if err == nil && !agreed {
		v.divided = append(v.divided, owner)
	}
	return value, err
}

// integer evaluates a formula whose value must be whole under either way to
// divide integers.
func (v *values) integer(text string, line int, what string) (float64, error) {
	value, agreed, err := v.eval(text, line)
	switch {
	case err != nil:
		return 0, err
	case !agreed:
		return 0, source.Fail(line, what+" divides integers with a remainder, which GreatSPN's tools do in different ways", "round it with Floor[...]")
	case value != math.Trunc(value):
		return 0, source.Fail(line, what+" is "+draft.Number(value), "make it a whole number")
	}
	return value, nil
}

func (v *values) count(text string, least, line int, what string) (int, error) {
	value, err := v.integer(text, line, what)
	if err != nil {
		return 0, err
	}
	return draft.Count(value, least, line, what)
}

// eval divides as real numbers, and reports whether truncating the quotients of
// integers gives the same value.
func (v *values) eval(text string, line int) (value float64, agreed bool, err error) {
	e, err := formula.Parse(text, line, formula.GreatSPN)
	if err != nil {
		return 0, false, err
	}
	if tokens := e.Find(petri.Tokens); tokens != nil {
		return 0, false, source.Fail(line, "a marking-dependent formula ("+source.Quote("#"+tokens.Text)+") is not supported yet",
			"use numbers and constants; nservers makes a rate grow with the tokens")
	}
	if value, err = e.Eval(v.lookup); err != nil {
		return 0, false, err
	}
	truncating, _ := v.truncating(e)
	other, otherErr := truncating.Eval(v.lookup)
	return value, otherErr == nil && other == value, nil
}

// truncating returns the formula as GreatSPN's editor evaluates it, and whether
// its type is integer.
func (v *values) truncating(e *formula.Expr) (*formula.Expr, bool) {
	switch e.Op {
	case petri.Number:
		return e, isDigits(e.Text)
	case formula.Name:
		return e, !v.isReal(e.Text)
	}
	copied := *e
	copied.Args = slices.Clone(e.Args)
	integer := e.Op != petri.Sqrt && e.Op != petri.Exp
	for i, arg := range e.Args {
		var argInteger bool
		copied.Args[i], argInteger = v.truncating(arg)
		if condition := e.Op == petri.If && i == 0; !condition {
			integer = integer && argInteger
		}
	}
	if integer && (e.Op == petri.Div || e.Op == petri.Pow) {
		return &formula.Expr{Op: petri.Trunc, Line: e.Line, Args: []*formula.Expr{&copied}}, true
	}
	return &copied, integer || e.Op == petri.Floor || e.Op == petri.Ceil
}

func (v *values) lookup(name *formula.Expr) (float64, error) {
	p := v.byName[name.Text]
	if p == nil {
		return 0, source.Fail(name.Line, source.Quote(name.Text)+" is not a constant or a template of this net", source.Suggest(name.Text, v.names, "declare it"))
	}
	e := p.element
	switch {
	case p.known:
		return p.value, nil
	case e.Name == "template":
		return 0, unbound(e)
	case p.pending:
		return 0, refuse(e, "is defined through itself", "give it a value")
	case v.chain == maxChain:
		return 0, refuse(e, fmt.Sprintf("ends a chain of constants longer than the limit of %d", maxChain), "give some of them numbers")
	}
	p.pending = true
	v.chain++
	var err error
	if p.integer {
		p.value, err = v.integer(e.Attr("value"), e.Line, "the INTEGER constant "+source.Quote(name.Text))
	} else {
		p.value, err = v.real(e.Attr("value"), e.Line, name.Text)
	}
	v.chain--
	p.pending, p.known = false, err == nil
	return p.value, err
}

func unbound(template *source.Element) error {
	remedy := "give one with --set " + source.Quote(template.Attr("name")+"=VALUE")
	if last := template.Attr("last-binding"); last != "" {
		remedy += " (the editor last used " + source.Quote(last) + ")"
	}
	return refuse(template, "has no value", remedy)
}
