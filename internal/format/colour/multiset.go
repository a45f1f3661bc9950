package colour

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/petri"
)

// Bag is a multiset, by rising colour.
type Bag []Item

// Item is a colour in a bag. Its count is from 1 to [petri.MaxTokens].
type Item struct{ Colour, Count int }

// bag returns a new slice, which the caller may change.
func (b *Binding) bag(t *Term) Bag {
	if !b.Spend(stepsPerItem) {
		return nil
	}
	if !t.IsSingle() {
		bag := t.multiset(b)
		if !b.Spend(len(bag)) {
			return nil
		}
		return bag
	}
	c := b.single(t)
	if c == unbound {
		b.failUnbound()
		return nil
	}
	return Bag{{c, 1}}
}

func (b *Binding) checked(line, count int) int {
	if count < 0 || count > petri.MaxTokens {
		b.fail(source.Fail(line, fmt.Sprintf("a colour is counted %d times", count), fmt.Sprintf("keep counts from 0 to %d", petri.MaxTokens)))
		return 0
	}
	return count
}

// Empty returns the multiset with no colours.
func Empty(s *Sort) *Term { return &Term{Sort: s, multiset: func(*Binding) Bag { return nil }} }

// All returns each colour of a sort once.
func All(s *Sort) *Term { return Span(s, 0, s.size) }

// Span returns count colours in a row, once each: a static subclass.
func Span(s *Sort, first, count int) *Term {
	return &Term{Sort: s, multiset: func(b *Binding) Bag {
		if !b.Spend(stepsPerItem * count) {
			return nil
		}
		bag := make(Bag, count)
		for i := range bag {
			bag[i] = Item{first + i, 1}
		}
		return bag
	}}
}

// Times returns a multiple of a term.
func Times(line, count int, t *Term) *Term {
	return TimesBy(line, nil, func(*Binding) (int, error) { return count, nil }, t)
}

// TimesBy returns a multiple by a count that depends on the given variables.
func TimesBy(line int, uses []*Variable, count func(*Binding) (int, error), t *Term) *Term {
	return &Term{Sort: t.Sort, mentions: mentions{uses, []*mentions{&t.mentions}}, multiset: func(b *Binding) Bag {
		n, err := count(b)
		if b.fail(err); b.checked(line, n) == 0 {
			return nil
		}
		bag := b.bag(t)
		for i := range bag {
			bag[i].Count = b.checked(line, n*bag[i].Count)
		}
		return bag
	}}
}

// Filter returns those colours of a term that pass a test, which may depend on the
// given variables.
func Filter(uses []*Variable, keep func(b *Binding, colour int) (bool, error), t *Term) *Term {
	return &Term{Sort: t.Sort, mentions: mentions{uses, []*mentions{&t.mentions}}, multiset: func(b *Binding) Bag {
		return slices.DeleteFunc(b.bag(t), func(item Item) bool {
			if !b.Spend(1) {
				return true
			}
			kept, err := keep(b, item.Colour)
			b.fail(err)
			return !kept
		})
	}}
}

// Sum adds terms of one sort.
func Sum(line int, terms ...*Term) (*Term, error) {
	if len(terms) == 0 {
		return nil, source.Fail(line, "the sum has no terms", "give it one")
	}
	for _, t := range terms {
		if !t.Sort.Same(terms[0].Sort) {
			return nil, mismatch(line, "a term of the sum", t.Sort, terms[0].Sort)
		}
	}
	return &Term{Sort: terms[0].Sort, mentions: within(terms...), multiset: func(b *Binding) Bag {
		var items Bag
		for _, t := range terms {
			items = append(items, b.bag(t)...)
		}
		if !b.Spend(stepsPerItem * len(items)) {
			return nil
		}
		slices.SortFunc(items, func(x, y Item) int { return cmp.Compare(x.Colour, y.Colour) })
		sum := items[:0]
		for _, item := range items {
			if last := len(sum) - 1; last >= 0 && sum[last].Colour == item.Colour {
				sum[last].Count = b.checked(line, sum[last].Count+item.Count)
			} else {
				sum = append(sum, item)
			}
		}
		return sum
	}}, nil
}

// Difference takes one term from another. Where it takes more of a colour than there
// is, a truncated difference leaves none, and any other is an error of the unfolding.
func Difference(line int, from, taken *Term, truncated bool) (*Term, error) {
	if !taken.Sort.Same(from.Sort) {
		return nil, mismatch(line, "the subtracted term", taken.Sort, from.Sort)
	}
	return &Term{Sort: from.Sort, mentions: within(from, taken), multiset: func(b *Binding) Bag {
		bag := b.bag(from)
		for _, item := range b.bag(taken) {
			if bag.Count(item.Colour) < item.Count && !truncated {
				b.fail(source.Fail(line, "the difference takes away more of "+source.Quote(from.Sort.Label(item.Colour))+" than there is",
					"exclude such bindings by a guard"))
				return nil
			}
			if i, found := bag.find(item.Colour); found {
				bag[i].Count -= item.Count
			}
		}
		return slices.DeleteFunc(bag, func(item Item) bool { return item.Count <= 0 })
	}}, nil
}

// Cardinality returns a plain token for each item of a term: each of the given colour,
// or each of any if that is nil.
func Cardinality(line int, t, of *Term) (*Term, error) {
	if of == nil {
		return &Term{Sort: Dot, mentions: within(t), multiset: func(b *Binding) Bag {
			count := 0
			for _, item := range b.bag(t) {
				count += item.Count
			}
			return dots(b.checked(line, count))
		}}, nil
	}
	if !of.Sort.Same(t.Sort) {
		return nil, mismatch(line, "the counted term", of.Sort, t.Sort)
	}
	return &Term{Sort: Dot, mentions: within(t, of), multiset: func(b *Binding) Bag {
		if one := b.bag(of); len(one) == 1 {
			return dots(b.bag(t).Count(one[0].Colour))
		}
		return nil
	}}, needSingle(line, of)
}

func dots(count int) Bag {
	if count == 0 {
		return nil
	}
	return Bag{{0, count}}
}

// Count returns how often the bag has a colour.
func (bag Bag) Count(colour int) int {
	if i, found := bag.find(colour); found {
		return bag[i].Count
	}
	return 0
}

func (bag Bag) covers(part Bag) bool {
	return !slices.ContainsFunc(part, func(item Item) bool { return bag.Count(item.Colour) < item.Count })
}

func (bag Bag) find(colour int) (int, bool) {
	return slices.BinarySearchFunc(bag, colour, func(item Item, c int) int { return cmp.Compare(item.Colour, c) })
}

func (b *Binding) product(line int, parts []*Term) Bag {
	tuples := Bag{{0, 1}}
	for _, part := range parts {
		bag := b.bag(part)
		if !b.Spend(stepsPerItem * len(tuples) * len(bag)) {
			return nil
		}
		longer := make(Bag, 0, len(tuples)*len(bag))
		for _, tuple := range tuples {
			for _, item := range bag {
				longer = append(longer, Item{tuple.Colour*part.Sort.size + item.Colour, b.checked(line, tuple.Count*item.Count)})
			}
		}
		tuples = longer
	}
	return tuples
}
