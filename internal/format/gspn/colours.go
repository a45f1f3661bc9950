package gspn

import (
	"slices"

	"github.com/coalesce-spn/coalesce/internal/format/colour"
	"github.com/coalesce-spn/coalesce/internal/format/formula"
	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/petri"
)

// scope gives a formula's variables their colours.
type scope struct {
	*colour.Binding
	tuple int // the one that a filter is testing
}

// leaf gives the value of a part of a formula that is about colours or the marking.
type leaf func(scope) (*petri.Formula, error)

// needs records what some formulas depend on.
type needs struct {
	variables []*colour.Variable
	marking   bool
}

// site is where a formula stands.
type site struct {
	*needs
	constant bool         // it may depend on neither a binding nor the marking
	filtered *colour.Sort // of the tuples, in a filter
}

// constantSite is the site of what is the same throughout.
func constantSite() site { return site{needs: &needs{}, constant: true} }

// single is a term with one colour.
type single struct {
	class  *class
	term   *colour.Term // nil if it is a position of a filtered tuple
	colour func(scope) int
}

// set is a term with some colours of one class.
type set struct {
	class *class
	term  *colour.Term
	has   func(in scope, colour int) bool
}

// isColour reports whether a part of a formula is a colour, not a number.
func (b *builder) isColour(e *formula.Expr) bool {
	return e.Op == formula.Name && b.parameters[e.Text] == nil &&
		(e.Text == formula.Shift || e.Text == formula.Position || b.variables[e.Text] != nil || b.namesColours(e.Text, nil))
}

// colourLeaf returns the leaf for a construct about colours, or nil for anything else.
func (b *builder) colourLeaf(e *formula.Expr, at site) (leaf, error) {
	switch {
	case isComparison(e) && slices.ContainsFunc(e.Args, b.isColour):
		return b.comparison(e, at)
	case e.Op != formula.Name:
		return nil, nil
	case b.isColour(e):
		return nil, source.Fail(e.Line, "a colour stands where a number is needed", "number it with CN[...]")
	case len(e.Args) == 0:
		return nil, nil
	case e.Text == formula.Cardinality:
		m, err := b.multiset(e.Args[0], nil, at)
		return func(in scope) (*petri.Formula, error) { return b.cardinality(m, in) }, err
	}
	x, err := b.single(e.Args[0], nil, at)
	if err != nil || e.Text == formula.Ordinal {
		return func(in scope) (*petri.Formula, error) { return petri.NumberOf(float64(x.colour(in) + 1)), nil }, err
	}
	s, err := b.set(e.Args[1], x.class, at)
	return func(in scope) (*petri.Formula, error) {
		if s.has(in, x.colour(in)) {
			return petri.NumberOf(1), nil
		}
		return petri.NumberOf(0), nil
	}, err
}

func (b *builder) comparison(e *formula.Expr, at site) (leaf, error) {
	var sides [2]single
	order := []int{0, 1}
	if b.namesColours(e.Args[0].Text, nil) { // the other side may tell which class has this colour
		slices.Reverse(order)
	}
	var c *class
	op := e.Op
	for _, i := range order {
		var err error
		if sides[i], err = b.single(e.Args[i], c, at); err != nil {
			return nil, err
		}
		c = sides[i].class
	}
	return func(in scope) (*petri.Formula, error) {
		return petri.NumberOf(op.Apply(float64(sides[0].colour(in)), float64(sides[1].colour(in)))), nil
	}, nil
}

// single reads a colour of the wanted class, or of any if that is nil.
func (b *builder) single(e *formula.Expr, wanted *class, at site) (x single, err error) {
	switch v := b.variables[e.Text]; {
	case e.Op != formula.Name, len(e.Args) > 0 && e.Text != formula.Shift && e.Text != formula.Position:
		return x, source.Fail(e.Line, "a number stands where a colour is needed", "number the colour with CN[...]")
	case e.Text == formula.Shift:
		return b.shifted(e, wanted, at)
	case e.Text == formula.Position:
		x, err = b.position(e, at)
	case v == nil:
		var s span
		if s, err = b.span(e, wanted); err == nil && !s.isColour {
			err = source.Fail(e.Line, source.Quote(e.Text)+" is a set where one colour is needed", `test it with "in"`)
		}
		if err == nil {
			x = single{s.class, colour.Constant(s.class.sort, s.first), func(scope) int { return s.first }}
		}
	case b.namesColours(e.Text, b.classes[v.Sort]):
		err = source.Fail(e.Line, source.Quote(e.Text)+" names both a variable and some of its colours", "rename the variable")
	case at.constant:
		err = source.Fail(e.Line, "the variable "+source.Quote(e.Text)+" has no colour here", "name a colour")
	default:
		at.variables = append(at.variables, v)
		x = single{b.classes[v.Sort], v.Term(), func(in scope) int { return in.Colour(v) }}
	}
	if err == nil && wanted != nil && x.class != wanted {
		err = wrongClass(e, x.class, wanted)
	}
	return x, err
}

func wrongClass(e *formula.Expr, got, wanted *class) error {
	return source.Fail(e.Line, source.Quote(e.Text)+" belongs to "+source.Quote(got.name)+" where "+source.Quote(wanted.name)+" is needed", "make the two agree")
}

func (b *builder) shifted(e *formula.Expr, wanted *class, at site) (single, error) {
	x, err := b.single(e.Args[0], wanted, at)
	if err != nil {
		return x, err
	}
	if !x.class.circular {
		return x, source.Fail(e.Line, "the colours of "+source.Quote(x.class.name)+" have no successors or predecessors", "declare the class circular")
	}
	size := x.class.sort.Size()
	by, before := int(e.Value)%size+size, x.colour
	x.colour = func(in scope) int { return (before(in) + by) % size }
	if x.term != nil {
		x.term, err = colour.Shift(e.Line, x.term, by)
	}
	return x, err
}

// position reads @[i] or @Class[i], which count from 0.
func (b *builder) position(e *formula.Expr, at site) (single, error) {
	if at.filtered != nil {
		skip, stride := e.Value, at.filtered.Size()
		for _, s := range at.filtered.Classes() {
			stride /= s.Size()
			if name := e.Args[0].Text; name != "" && name != b.classes[s].name {
				continue
			}
			if skip--; skip == -1 {
				return single{class: b.classes[s], colour: func(in scope) int { return in.tuple / stride % s.Size() }}, nil
			}
		}
	}
	return single{}, source.Fail(e.Line, `"@" names no position of a tuple that is being filtered`, "write a filter as in <x, All>[@[1] != x]")
}

func (b *builder) span(e *formula.Expr, wanted *class) (span, error) {
	if e.Text == "All" && wanted != nil {
		return span{class: wanted, size: wanted.sort.Size()}, nil
	}
	switch s, found := b.spans[spanName{e.Text, wanted}]; {
	case s.ambiguous, e.Text == "All":
		return span{}, source.Fail(e.Line, "it is unclear which colours "+source.Quote(e.Text)+" means", "use a name that only one class, subclass or colour has")
	case found:
		return s, nil
	case b.namesColours(e.Text, nil):
		return span{}, wrongClass(e, b.spans[spanName{name: e.Text}].class, wanted)
	}
	return span{}, source.Fail(e.Line, source.Quote(e.Text)+" is not a variable, a colour or a subclass of this net", "declare it")
}

func (b *builder) set(e *formula.Expr, wanted *class, at site) (set, error) {
	if e.Text == formula.SubclassOf {
		x, err := b.single(e.Args[0], wanted, at)
		if err != nil {
			return set{}, err
		}
		has := func(in scope, c int) bool { return x.class.subclassOf(c) == x.class.subclassOf(x.colour(in)) }
		if x.term == nil {
			return set{x.class, nil, has}, nil
		}
		keep := func(binding *colour.Binding, c int) (bool, error) { return has(scope{Binding: binding}, c), nil }
		return set{x.class, colour.Filter(nil, keep, colour.All(x.class.sort)), has}, nil
	}
	if len(e.Args) > 0 || b.variables[e.Text] != nil {
		x, err := b.single(e, wanted, at)
		return set{x.class, x.term, func(in scope, c int) bool { return c == x.colour(in) }}, err
	}
	s, err := b.span(e, wanted)
	if err != nil {
		return set{}, err
	}
	return set{s.class, colour.Span(s.class.sort, s.first, s.size), func(_ scope, c int) bool { return s.first <= c && c < s.first+s.size }}, nil
}
