package colour

import (
	"fmt"

	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/petri"
)

// truth is Kleene's: open where the variables bound so far do not settle it.
type truth int8

const (
	no   truth = -1
	open truth = 0
	yes  truth = 1
)

func truthOf(holds bool) truth {
	if holds {
		return yes
	}
	return no
}

// Condition is true or false of a binding. It does not depend on the marking.
type Condition struct {
	mentions
	value func(*Binding) truth
}

func (b *Binding) truth(c *Condition) truth {
	if !b.Spend(1) {
		return no
	}
	return c.value(b)
}

// Test returns a condition of the reader's own, which depends on the given variables.
func Test(uses []*Variable, holds func(*Binding) (bool, error)) *Condition {
	return &Condition{mentions{variables: uses}, func(b *Binding) truth {
		if !b.Spend(len(uses)) || !b.binds(uses) {
			return open
		}
		value, err := holds(b)
		b.fail(err)
		return truthOf(value)
	}}
}

// Compare relates two colours by one of petri's six comparisons. An enumeration is
// in the order of its declaration, and tuples have no order. Integers may come from
// different ranges.
func Compare(line int, op petri.Op, x, y *Term) (*Condition, error) {
	if err := needSingle(line, x, y); err != nil {
		return nil, err
	}
	if !x.Sort.Same(y.Sort) && (!x.Sort.isRange || !y.Sort.isRange) {
		return nil, mismatch(line, "one side of the comparison", y.Sort, x.Sort)
	}
	if len(x.Sort.classes) > 1 && op != petri.Equal && op != petri.NotEqual {
		return nil, source.Fail(line, fmt.Sprintf("the tuples of %v have no order", x.Sort), "compare their parts")
	}
	return &Condition{within(x, y), func(b *Binding) truth {
		left, right := b.single(x), b.single(y)
		if left == unbound || right == unbound {
			return open
		}
		return truthOf(op.Apply(float64(x.Sort.first+left), float64(y.Sort.first+right)) != 0)
	}}, nil
}

// Contains holds where the whole has each colour at least as often as the part. It
// tests whether a colour is in a static subclass.
func Contains(line int, whole, part *Term) (*Condition, error) {
	if !part.Sort.Same(whole.Sort) {
		return nil, mismatch(line, "the contained term", part.Sort, whole.Sort)
	}
	return &Condition{within(part, whole), func(b *Binding) truth {
		if !b.settles(part) || !b.settles(whole) {
			return open
		}
		return truthOf(b.bag(whole).covers(b.bag(part)))
	}}, nil
}

// Within is Contains for a whole that is already known, and of the term's sort.
func Within(part *Term, whole Bag) *Condition {
	return &Condition{within(part), func(b *Binding) truth {
		if !b.settles(part) {
			return open
		}
		return truthOf(whole.covers(b.bag(part)))
	}}
}

// settles reports whether all the variables of a term are bound.
func (b *Binding) settles(t *Term) bool {
	variables, known := b.uses[t]
	if !known {
		variables = b.search(&t.mentions)
		b.uses[t] = variables
	}
	return b.Spend(len(variables)) && b.binds(variables)
}

// Not returns the opposite of a condition.
func Not(c *Condition) *Condition {
	return &Condition{mentions{parts: []*mentions{&c.mentions}}, func(b *Binding) truth { return -b.truth(c) }}
}

// And holds where all the conditions do. And() is true.
func And(conditions ...*Condition) *Condition { return junction(no, conditions) }

// Or holds where any of the conditions does. Or() is false.
func Or(conditions ...*Condition) *Condition { return junction(yes, conditions) }

func junction(decisive truth, conditions []*Condition) *Condition {
	var m mentions
	for _, c := range conditions {
		m.parts = append(m.parts, &c.mentions)
	}
	return &Condition{m, func(b *Binding) truth {
		value := -decisive
		for _, c := range conditions {
			switch b.truth(c) {
			case decisive:
				return decisive
			case open:
				value = open
			}
		}
		return value
	}}
}
