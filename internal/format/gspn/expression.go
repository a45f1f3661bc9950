package gspn

// GreatSPN's editor and its solvers differ on how operands group, and on which quotients
// of integers are truncated. A formula is therefore compiled both ways, and the results are
// compared.

import (
	"reflect"
	"strings"

	"github.com/coalesce-spn/coalesce/internal/format/formula"
	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/petri"
)

// stepsPerPart is what it costs to compile one part of a formula.
const stepsPerPart = 8

// regroupedExample shows how the editor departs from the usual precedence.
const regroupedExample = "0.5*#P+1, which the editor reads as 0.5*(#P+1)"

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
	solvers, editor *formula.Expr // editor is nil where the two cannot differ
	regrouped       bool          // the editor groups operands against the usual precedence
	unfolded        bool          // the editor evaluates it for the solvers, unless it depends on the marking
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
	if len(e.Args) > 0 {
		r := readings{builder: b, integers: map[*formula.Expr]bool{}}
		editor := r.asEditor(e, use != timed && r.isInteger(e))
		if r.regrouped || e.Find(petri.Div) != nil || e.Find(petri.Pow) != nil {
			x.solvers, x.editor, x.regrouped = r.asSolvers(e, use == whole), editor, r.regrouped
		}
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

// compile returns the formula, and a template that it uses without a value. The
// owner is named in the notices.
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
	f, err = x.solvers.Compile(resolve)
	if err == nil && x.editor != nil {
		f, err = b.reconcile(x, f, resolve, owner)
	}
	return f, unbound, err
}

// reconcile compares the solvers' reading of a formula with the editor's, and returns the
// one that holds. Where they differ, it arranges a notice or refuses the formula.
func (b *builder) reconcile(x *expression, f *petri.Formula, resolve formula.Resolver, owner string) (*petri.Formula, error) {
	switch other, err := x.editor.Compile(resolve); {
	case err == nil && reflect.DeepEqual(f, other):
	case err == nil && x.unfolded && other.Op == petri.Number:
		b.evaluated.add(owner)
		return other, nil
	case x.use == timed && x.regrouped:
		b.regrouped.add(owner)
	case x.use == timed:
		b.divided.add(owner)
	case x.regrouped:
		return nil, source.Fail(x.solvers.Line, "operands are grouped in different ways by GreatSPN's editor and by the usual precedence, as in "+regroupedExample,
			"add parentheses to say which is meant")
	default:
		return nil, source.Fail(x.solvers.Line, "integers are divided with a remainder, which GreatSPN's tools do in different ways or not at all",
			"divide by a real number such as 2.0, and round with Floor[...] or Ceil[...]")
	}
	return f, nil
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
