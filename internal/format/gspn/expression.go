package gspn

// GreatSPN's editor truncates every quotient of integers. Its solvers do so in arc
// weights and conditions, but not in rates. A formula is therefore compiled both
// ways, and the results are compared.

import (
	"reflect"
	"slices"
	"strings"

	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/internal/formula"
	"github.com/coalesce-spn/coalesce/petri"
)

// stepsPerPart is what it costs to compile one part of a formula.
const stepsPerPart = 8

// use says what a formula is for.
type use uint8

const (
	timed use = iota // a rate, a weight, or a parameter of a density
	whole            // an arc's weight, or a guard
	fixed            // a count that the solvers are not given as a formula
)

// expression is a formula, ready to be compiled for each binding.
type expression struct {
	use             use
	size            int
	solvers, editor *formula.Expr // editor is nil unless integers are divided
	leaves          map[*formula.Expr]leaf
	scaling         map[*formula.Expr]bool // the names that may be unbound templates
}

func (b *builder) parse(text string, line int) (*formula.Expr, error) {
	if _, isNumber := formula.ParseNumber(text); !isNumber && b.parameters[text] != nil {
		return &formula.Expr{Op: formula.Name, Line: line, Text: text}, nil // however it is spelt
	}
	return formula.Parse(text, line, formula.GreatSPN)
}

func (b *builder) prepare(text string, line int, use use, at site) (*expression, error) {
	e, err := b.parse(text, line)
	if err != nil {
		return nil, err
	}
	return b.expression(e, use, at)
}

// expression takes over e.
func (b *builder) expression(e *formula.Expr, use use, at site) (*expression, error) {
	x := &expression{use: use, solvers: e}
	if err := b.cutLeaves(x, e, at); err != nil {
		return nil, err
	}
	if e.Find(petri.Div) != nil || e.Find(petri.Pow) != nil {
		x.solvers, _ = b.truncating(e, use == whole, false)
		x.editor, _ = b.truncating(e, true, true)
	}
	if use == timed && b.anyUnbound {
		x.scaling = map[*formula.Expr]bool{}
		b.markScaling(e, false, x.scaling)
	}
	return x, nil
}

// cutLeaves turns each part that is about colours or the marking into a nameless Name.
// The tokens of a coloured place are counted over all its colours.
func (b *builder) cutLeaves(x *expression, e *formula.Expr, at site) error {
	x.size++
	if holds := strings.EqualFold(e.Text, "True"); (holds || strings.EqualFold(e.Text, "False")) && e.Op == formula.Name && b.parameters[e.Text] == nil && !b.isColour(e) {
		if e.Op = petri.Number; holds {
			e.Value = 1
		}
	}
	value, err := b.colourLeaf(e, at)
	if e.Op == petri.Tokens {
		var m multiset
		m, err = b.contents(e, at)
		value = func(in scope) (*petri.Formula, error) { return b.cardinality(m, in) }
	}
	if value != nil {
		if x.leaves == nil {
			x.leaves = map[*formula.Expr]leaf{}
		}
		*e, x.leaves[e] = formula.Expr{Op: formula.Name, Line: e.Line}, value
	}
	for i := 0; err == nil && i < len(e.Args); i++ {
		err = b.cutLeaves(x, e.Args[i], at)
	}
	return err
}

// truncating returns a formula that truncates quotients of integers, and whether its
// type is integer. Unless it does so always, it starts as here says, does so in
// conditions, and does not in what is rounded.
func (b *builder) truncating(e *formula.Expr, here, always bool) (*formula.Expr, bool) {
	switch e.Op {
	case petri.Number:
		return e, isDigits(e.Text)
	case formula.Name:
		return e, !b.isReal(e.Text)
	}
	copied := *e
	copied.Args = slices.Clone(e.Args)
	integer, rounds := e.Op != petri.Sqrt && e.Op != petri.Exp && e.Op != petri.Log, e.Op == petri.Floor || e.Op == petri.Ceil
	for i, arg := range e.Args {
		condition := e.Op == petri.If && i == 0
		var argInteger bool
		copied.Args[i], argInteger = b.truncating(arg, always || condition || here && !rounds, always)
		integer = integer && (argInteger || condition)
	}
	if inner := copied.Args[0]; e.Op == petri.Floor && inner.Op == petri.Trunc && b.signless(e.Args[0]) {
		copied.Args[0] = inner.Args[0] // it makes no difference
	}
	if here && integer && (e.Op == petri.Div || e.Op == petri.Pow && !isDigits(e.Args[1].Text)) {
		return &formula.Expr{Op: petri.Trunc, Line: e.Line, Args: []*formula.Expr{&copied}}, true
	}
	return &copied, integer || rounds
}

// compile returns the formula, and a template that it uses without a value. The
// owner is named in the notice about division.
func (b *builder) compile(x *expression, owner string, in scope) (f *petri.Formula, unbound *parameter, err error) {
	if !in.Spend(stepsPerPart * x.size) {
		return nil, nil, in.Err()
	}
	resolve := func(e *formula.Expr) (*petri.Formula, error) {
		if value := x.leaves[e]; value != nil {
			return value(in)
		}
		p, err := b.lookup(e)
		switch {
		case err != nil:
			return nil, err
		case p.unbound == nil:
		case !x.scaling[e]:
			return nil, p.unbound.noValue()
		default:
			unbound = p.unbound
		}
		return petri.NumberOf(p.value), nil
	}
	if f, err = x.solvers.Compile(resolve); err != nil || x.editor == nil {
		return f, unbound, err
	}
	switch other, err := x.editor.Compile(resolve); {
	case err == nil && reflect.DeepEqual(f, other):
	case x.use == timed:
		b.divided.add(owner)
	default:
		return nil, nil, source.Fail(x.solvers.Line, "integers are divided with a remainder, which GreatSPN's tools do in different ways",
			"divide by a real number such as 2.0, and round with Floor[...] or Ceil[...]")
	}
	return f, unbound, nil
}

// number evaluates a formula that must not depend on the marking.
func (b *builder) number(x *expression, owner string) (float64, *parameter, error) {
	f, unbound, err := b.compile(x, owner, b.unbound)
	if err != nil {
		return 0, nil, err
	}
	return f.Value, unbound, nil
}

func isDigits(text string) bool { return text != "" && strings.Trim(text, "0123456789") == "" }
