package colour

import (
	"fmt"

	"github.com/coalesce-spn/coalesce/internal/format/source"
)

// Term is a multiset of colours that may depend on a binding. Some terms, those of
// this file, always have exactly one colour. Terms never change, and may be shared.
type Term struct {
	Sort *Sort
	mentions

	// One of these is set.
	single   func(*Binding) int
	multiset func(*Binding) Bag
}

// IsSingle reports whether the term has exactly one colour, by its form.
func (t *Term) IsSingle() bool { return t.single != nil }

func (b *Binding) single(t *Term) int {
	if !b.Spend(1) {
		return unbound
	}
	return t.single(b)
}

// Constant returns one colour of a sort. Constant(Dot, 0) is the plain token.
func Constant(s *Sort, colour int) *Term {
	return &Term{Sort: s, single: func(*Binding) int { return colour }}
}

// Term returns the colour of the variable.
func (v *Variable) Term() *Term {
	return &Term{Sort: v.Sort, mentions: mentions{variables: []*Variable{v}}, single: func(b *Binding) int { return b.lookup(v) }}
}

// Shift returns a colour's successor (by 1) or predecessor (by -1). Leaving a class
// that is not cyclic is an error of the unfolding.
func Shift(line int, t *Term, by int) (*Term, error) {
	s := t.Sort
	if len(s.classes) != 1 {
		return nil, source.Fail(line, fmt.Sprintf("the colours of %v have no successors or predecessors", s), "use a colour of a cyclic class")
	}
	return apply(line, t, s, func(b *Binding, c int) int {
		next := c + by
		if !s.cyclic && (next < 0 || next >= s.size) {
			b.fail(source.Fail(line, fmt.Sprintf("the step from %s leaves %v, which is not cyclic", source.Quote(s.Label(c)), s), "make the class cyclic, or exclude that colour by a guard"))
		}
		return (next%s.size + s.size) % s.size
	})
}

// Map returns the image of a colour in another sort, such as the part of a partition
// that holds it. The table has an entry for each colour of from.
func Map(line int, t *Term, from, to *Sort, table []int) (*Term, error) {
	if !t.Sort.Same(from) {
		return nil, mismatch(line, "the operand", t.Sort, from)
	}
	return apply(line, t, to, func(_ *Binding, c int) int { return table[c] })
}

func apply(line int, t *Term, to *Sort, f func(*Binding, int) int) (*Term, error) {
	if err := needSingle(line, t); err != nil {
		return nil, err
	}
	return &Term{Sort: to, mentions: within(t), single: func(b *Binding) int {
		c := b.single(t)
		if c == unbound {
			return unbound
		}
		return f(b, c)
	}}, nil
}

func needSingle(line int, terms ...*Term) error {
	for _, t := range terms {
		if !t.IsSingle() {
			return source.Fail(line, "a multiset stands where one colour is needed", "use a variable or a constant")
		}
	}
	return nil
}

// Tuple returns the tuple of some colours or, of multisets, their Cartesian product.
func Tuple(line int, parts ...*Term) (*Term, error) {
	sorts, single := make([]*Sort, len(parts)), true
	for i, part := range parts {
		sorts[i], single = part.Sort, single && part.IsSingle()
	}
	s, err := Product(line, sorts...)
	if err != nil {
		return nil, err
	}
	if !single {
		return &Term{Sort: s, mentions: within(parts...), multiset: func(b *Binding) Bag { return b.product(line, parts) }}, nil
	}
	return &Term{Sort: s, mentions: within(parts...), single: func(b *Binding) int {
		tuple := 0
		for _, part := range parts {
			c := b.single(part)
			if c == unbound {
				return unbound
			}
			tuple = tuple*part.Sort.size + c
		}
		return tuple
	}}, nil
}
