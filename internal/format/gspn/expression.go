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

// use says what a formula is for.
type use uint8

const (
	timed use = iota // a rate, a weight, or a parameter of a density
	whole            // an arc's weight, or a guard
	fixed            // a count that the solvers are not given as a formula
)

// expression is a formula, ready to be compiled.
type expression struct {
	use             use
	solvers, editor *formula.Expr          // editor is nil unless integers are divided
	scaling         map[*formula.Expr]bool // the names that may be unbound templates
}

func (b *builder) parse(text string, line int) (*formula.Expr, error) {
	if _, isNumber := formula.ParseNumber(text); !isNumber && b.parameters[text] != nil {
		return &formula.Expr{Op: formula.Name, Line: line, Text: text}, nil // however it is spelt
	}
	return formula.Parse(text, line, formula.GreatSPN)
}

func (b *builder) prepare(text string, line int, use use) (*expression, error) {
	e, err := b.parse(text, line)
	if err != nil {
		return nil, err
	}
	return b.expression(e, use), nil
}

func (b *builder) expression(e *formula.Expr, use use) *expression {
	x := &expression{use: use, solvers: e}
	if e.Find(petri.Div) != nil || e.Find(petri.Pow) != nil {
		x.solvers, _ = b.truncating(e, use == whole, false)
		x.editor, _ = b.truncating(e, true, true)
	}
	if use == timed && b.anyUnbound {
		x.scaling = map[*formula.Expr]bool{}
		b.markScaling(e, false, x.scaling)
	}
	return x
}

// truncating returns a formula that truncates quotients of integers, and whether its
// type is integer. Unless it does so always, it starts as here says, does so in
// conditions, and does not in what is rounded.
func (b *builder) truncating(e *formula.Expr, here, always bool) (*formula.Expr, bool) {
	switch e.Op {
	case petri.Number:
		return e, isDigits(e.Text)
	case formula.Name, petri.Tokens:
		return e, e.Op == petri.Tokens || !b.isReal(e.Text)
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
func (b *builder) compile(x *expression, owner string, in *scope) (f *petri.Formula, unbound *parameter, err error) {
	resolve := func(e *formula.Expr) (*petri.Formula, error) {
		if e.Op == petri.Tokens {
			return b.tokens(e, in)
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
	f, unbound, err := b.compile(x, owner, &scope{})
	if err != nil {
		return 0, nil, err
	}
	return f.Value, unbound, nil
}

// scope says what a formula may refer to.
type scope struct {
	marking bool
}

func (b *builder) tokens(e *formula.Expr, in *scope) (*petri.Formula, error) {
	place, ok := b.places[e.Text]
	switch {
	case !in.marking:
		return nil, source.Fail(e.Line, source.Quote("#"+e.Text)+" stands where nothing may depend on the marking", "use numbers and constants")
	case !ok:
		names := make([]string, len(b.model.Places))
		for i, p := range b.model.Places {
			names[i] = p.Name
		}
		return nil, source.Fail(e.Line, source.Quote(e.Text)+" is not a place of this net", source.Suggest(e.Text, names, "name one"))
	}
	return petri.TokensOf(place), nil
}

// markScaling finds the names whose value, as long as it is positive, cannot change
// the sign of the formula. Signless says that e is known to be so.
func (b *builder) markScaling(e *formula.Expr, signless bool, names map[*formula.Expr]bool) {
	args := e.Args
	switch e.Op {
	case formula.Name:
		names[e] = true
		return
	case petri.Mul, petri.Div, petri.Sqrt:
	case petri.Pow:
		args = args[:1]
	case petri.If:
		args = args[1:]
	case petri.Add, petri.Min, petri.Max:
		if signless = signless || b.signless(e); !signless {
			return
		}
	default:
		return
	}
	for _, arg := range args {
		b.markScaling(arg, signless, names)
	}
}

// signless reports whether no part of a formula can be negative.
func (b *builder) signless(e *formula.Expr) bool {
	for part := range e.All() {
		if part.Op == petri.Sub || part.Op == petri.Neg || part.Op == petri.Log {
			return false
		}
		if part.Op == formula.Name && b.parameters[part.Text] != nil {
			if p, err := b.lookup(part); err != nil || p.value < 0 {
				return false
			}
		}
	}
	return true
}

func isDigits(text string) bool { return text != "" && strings.Trim(text, "0123456789") == "" }
