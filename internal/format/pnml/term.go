package pnml

// The terms of a symmetric net. A natural number n is held as n plain tokens, so that
// arithmetic is that of multisets, and a multiple is a product with a number.

import (
	"cmp"
	"fmt"

	"github.com/coalesce-spn/coalesce/internal/format/colour"
	"github.com/coalesce-spn/coalesce/internal/format/draft"
	"github.com/coalesce-spn/coalesce/internal/format/source"
)

// value is what an element of a term stands for. One field is set.
type value struct {
	term      *colour.Term
	number    *colour.Term
	condition *colour.Condition
}

func asTerm(t *colour.Term, err error) (value, error)   { return value{term: t}, err }
func asNumber(t *colour.Term, err error) (value, error) { return value{number: t}, err }

func (s *signature) term(e *source.Element) (*colour.Term, error) {
	v, err := s.value(e, false)
	if err == nil && v.term == nil {
		err = source.Fail(e.Line, "the "+e.Name+" stands where colours are needed", "use a colour or a multiset")
	}
	return v.term, err
}

// value reads a term. Where compared is set, it is an operand of a comparison.
func (s *signature) value(e *source.Element, compared bool) (value, error) {
	switch e.Name {
	case "variable", "useroperator", "dotconstant", "booleanconstant":
		if len(e.Children) > 0 {
			return value{}, e.Children[0].Unknown(e)
		}
		return s.leaf(e, compared)
	case "all", "empty":
		sort, err := s.soleSort(e)
		if err := cmp.Or(err, e.Expect(oneOf())); err != nil {
			return value{}, err
		}
		if e.Name == "empty" {
			return value{term: colour.Empty(sort)}, nil
		}
		return value{term: colour.All(sort)}, nil
	case "finiteintrangeconstant":
		return asTerm(s.rangeConstant(e))
	case "numberconstant":
		return asNumber(numberConstant(e))
	}
	return s.application(e)
}

func (s *signature) leaf(e *source.Element, compared bool) (value, error) {
	switch e.Name {
	case "dotconstant":
		return asTerm(colour.Constant(colour.Dot, 0), e.Expect(oneOf()))
	case "booleanconstant":
		truth, known := map[string]int{"false": 0, "0": 0, "true": 1, "1": 1}[e.Attr("value")]
		if !known {
			return value{}, source.Fail(e.Line, "the Boolean constant is "+source.Quote(e.Attr("value")), "make it true or false")
		}
		return asTerm(colour.Constant(s.boolean, truth), e.Expect(oneOf("value")))
	case "variable":
		d, err := s.lookup(e, "refvariable", "variabledecl")
		if err != nil {
			return value{}, err
		}
		return d.value, nil
	}
	d, err := s.lookup(e, "declaration", "feconstant", "partitionelement", "namedoperator")
	switch {
	case err != nil:
		return value{}, err
	case d.value == value{}:
		return value{}, source.Fail(d.element.Line, "the "+d.element.Name+" is outside its sort", "move it there")
	case d.members != nil && !d.owner.isType && !compared:
		// To the standard a part is one colour, which no place here could hold. GreatSPN
		// writes it for all its members.
		return value{term: d.members}, nil
	}
	return d.value, nil
}

func (s *signature) rangeConstant(e *source.Element) (*colour.Term, error) {
	sort, sortErr := s.soleSort(e)
	n, err := integer("value", e.Attr("value"), e.Line)
	if err := cmp.Or(sortErr, err, e.Expect(oneOf("value"))); err != nil {
		return nil, err
	}
	c, ok := sort.Integer(n)
	if !ok {
		return nil, source.Fail(e.Line, fmt.Sprintf("the constant %d is not in the range %v", n, sort), "correct one of them")
	}
	return colour.Constant(sort, c), nil
}

func numberConstant(e *source.Element) (*colour.Term, error) {
	for _, sort := range e.Children {
		if !oneOf("positive", "natural", "integer")(sort.Name) {
			return nil, sort.Unknown(e)
		}
	}
	n, err := integer("number", e.Attr("value"), e.Line)
	if err == nil {
		n, err = draft.Count(float64(n), 0, e.Line, "the number")
	}
	return colour.Times(e.Line, n, colour.Constant(colour.Dot, 0)), cmp.Or(err, e.Expect(oneOf("value")))
}
