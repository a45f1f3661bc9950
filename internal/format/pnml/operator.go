package pnml

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/coalesce-spn/coalesce/internal/format/colour"
	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/petri"
)

// operandKinds has a letter for each operand of an operator: t for a term, n for a
// number, b for a Boolean and ? for any of them. A + repeats the last letter.
var operandKinds = map[string]string{
	"add": "t+", "subtract": "tt+", "tuple": "t+", "numberof": "nt", "scalarproduct": "nt",
	"successor": "t", "predecessor": "t", "partitionelementof": "t", "cardinality": "t", "cardinalityof": "tt", "contains": "tt",
	"addition": "n+", "subtraction": "nn", "mult": "n+", "lt": "nn", "leq": "nn", "gt": "nn", "geq": "nn",
	"and": "b+", "or": "b+", "not": "b", "imply": "bb", "equality": "??", "inequality": "??",
	"lessthan": "tt", "lessthanorequal": "tt", "greaterthan": "tt", "greaterthanorequal": "tt", "ltp": "tt", "gtp": "tt",
}

var comparisons = map[string]petri.Op{
	"equality": petri.Equal, "inequality": petri.NotEqual, "lessthanorequal": petri.LessEq, "greaterthanorequal": petri.GreaterEq,
	"lessthan": petri.Less, "greaterthan": petri.Greater, "ltp": petri.Less, "gtp": petri.Greater,
	"lt": petri.Less, "leq": petri.LessEq, "gt": petri.Greater, "geq": petri.GreaterEq,
}

// operands are those of one operator: its terms and numbers, and its conditions.
type operands struct {
	terms      []*colour.Term
	conditions []*colour.Condition
}

func (s *signature) operands(e *source.Element, kinds string) (o operands, err error) {
	kinds, repeats := strings.CutSuffix(kinds, "+")
	if n := len(e.Children); n < len(kinds) || n > len(kinds) && !repeats {
		return o, source.Fail(e.Line, fmt.Sprintf("the %s has %d operands", e.Name, n), fmt.Sprintf("give it %d", len(kinds)))
	}
	_, compared := comparisons[e.Name]
	values := make([]value, len(e.Children))
	for i, child := range e.Children {
		if child.Name != "subterm" {
			return o, child.Unknown(e)
		}
		content, err := soleChild(child)
		if err := cmp.Or(err, child.Expect(oneOf())); err != nil {
			return o, err
		}
		if values[i], err = s.value(content, compared); err != nil {
			return o, err
		}
	}
	if kinds == "??" {
		switch kinds = "tt"; {
		case values[0].number != nil:
			kinds = "nn"
		case values[0].condition != nil || values[1].condition != nil:
			kinds = "bb"
		}
	}
	for i, v := range values {
		switch kind, line := kinds[min(i, len(kinds)-1)], e.Children[i].Line; {
		case kind == 'b':
			c, err := s.asCondition(v, line)
			if err != nil {
				return o, err
			}
			o.conditions = append(o.conditions, c)
		case kind == 't' && v.term != nil, kind == 'n' && v.number != nil:
			o.terms = append(o.terms, cmp.Or(v.term, v.number))
		default:
			return o, source.Fail(line, fmt.Sprintf("operand %d of the %s is of the wrong kind", i+1, e.Name),
				map[byte]string{'t': "use a colour or a multiset", 'n': "use a number"}[kind])
		}
	}
	return o, nil
}

func (s *signature) asCondition(v value, line int) (*colour.Condition, error) {
	switch {
	case v.condition != nil:
		return v.condition, nil
	case v.term != nil && v.term.Sort == s.boolean:
		return colour.Compare(line, petri.Equal, v.term, colour.Constant(s.boolean, 1))
	}
	return nil, source.Fail(line, "colours or a number stand where a condition is needed", "use a comparison")
}

func (s *signature) step(line int, from *colour.Term, by int) (value, error) {
	s.stepsInRange = s.stepsInRange || from.Sort.IsRange()
	return asTerm(colour.Shift(line, from, by))
}

// application reads an operator with its operands.
func (s *signature) application(e *source.Element) (value, error) {
	kinds, known := operandKinds[e.Name]
	if !known {
		return value{}, unsupported(e, "operator")
	}
	o, err := s.operands(e, kinds)
	if err != nil {
		return value{}, err
	}
	line, t := e.Line, o.terms
	if e.Name == "partitionelementof" {
		d, err := s.lookup(e, "refpartition", "partition")
		if err != nil {
			return value{}, err
		}
		return asTerm(colour.Map(line, t[0], d.base, d.sort, d.partOf))
	}
	if err := e.Expect(oneOf()); err != nil {
		return value{}, err
	}
	switch e.Name {
	case "add":
		return asTerm(colour.Sum(line, t...))
	case "subtract":
		taken, err := colour.Sum(line, t[1:]...)
		if err != nil {
			return value{}, err
		}
		return asTerm(colour.Difference(line, t[0], taken, false))
	case "tuple", "numberof", "scalarproduct":
		return asTerm(colour.Tuple(line, t...))
	case "successor":
		return s.step(line, t[0], 1)
	case "predecessor":
		return s.step(line, t[0], -1)
	case "cardinality":
		return asNumber(colour.Cardinality(line, t[0], nil))
	case "cardinalityof":
		return asNumber(colour.Cardinality(line, t[0], t[1]))
	case "addition":
		return asNumber(colour.Sum(line, t...))
	case "subtraction":
		return asNumber(colour.Difference(line, t[0], t[1], false))
	case "mult":
		return asNumber(colour.Tuple(line, t...))
	}
	c, err := o.condition(e)
	return value{condition: c}, err
}

func (o operands) condition(e *source.Element) (*colour.Condition, error) {
	c, t := o.conditions, o.terms
	switch e.Name {
	case "and":
		return colour.And(c...), nil
	case "or":
		return colour.Or(c...), nil
	case "not":
		return colour.Not(c[0]), nil
	case "imply":
		return colour.Or(colour.Not(c[0]), c[1]), nil
	case "contains":
		return colour.Contains(e.Line, t[0], t[1])
	}
	op := comparisons[e.Name]
	switch {
	case len(c) > 0:
		return ordered(op, colour.Or(colour.Not(c[0]), c[1]), colour.Or(c[0], colour.Not(c[1]))), nil
	case t[0].IsSingle() && t[1].IsSingle(), operandKinds[e.Name] == "tt":
		return colour.Compare(e.Line, op, t[0], t[1])
	}
	atMost, err := colour.Contains(e.Line, t[1], t[0])
	if err != nil {
		return nil, err
	}
	atLeast, err := colour.Contains(e.Line, t[0], t[1])
	if err != nil {
		return nil, err
	}
	return ordered(op, atMost, atLeast), nil
}

// ordered states a comparison of x and y through x <= y and x >= y.
func ordered(op petri.Op, atMost, atLeast *colour.Condition) *colour.Condition {
	switch op {
	case petri.LessEq:
		return atMost
	case petri.GreaterEq:
		return atLeast
	case petri.Less:
		return colour.Not(atLeast)
	case petri.Greater:
		return colour.Not(atMost)
	case petri.Equal:
		return colour.And(atMost, atLeast)
	}
	return colour.Not(colour.And(atMost, atLeast))
}
