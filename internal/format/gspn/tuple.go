package gspn

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/format/colour"
	"github.com/coalesce-spn/coalesce/internal/format/formula"
	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/petri"
)

// tuple is "coefficient <sets, sets> [filter]".
type tuple struct {
	line                int
	coefficient, filter *expression // filter is nil if there is none
	colours             *colour.Term

	// The editor unites the sets of a position, and the solvers add them. They agree
	// while these sums have no colour twice.
	unions []*colour.Term
}

func (b *builder) tuple(e *formula.Expr, wanted *colour.Sort, at site) (multiset, error) {
	t, positions := &tuple{line: e.Line}, e.Args[2:]
	if wanted != nil && len(wanted.Classes()) != len(positions) {
		return multiset{}, source.Fail(e.Line, fmt.Sprintf("a tuple of length %d stands where one of %v is needed", len(positions), wanted), "give it one colour of each class")
	}
	terms := make([]*colour.Term, len(positions))
	var err error
	for i, position := range positions {
		var c *class
		if wanted != nil {
			c = b.classes[wanted.Classes()[i]]
		}
		if terms[i], err = b.sets(t, position, c, at); err != nil {
			return multiset{}, err
		}
	}
	if t.colours, err = colour.Tuple(e.Line, terms...); err != nil {
		return multiset{}, err
	}
	if t.coefficient, err = b.expression(e.Args[0], whole, at); err != nil {
		return multiset{}, err
	}
	if filter := e.Args[1]; filter.Op != petri.Number || filter.Value == 0 {
		at.filtered = t.colours.Sort
		t.filter, err = b.expression(filter, whole, at)
	}
	return multiset{t.colours.Sort, func(in scope) ([]share, error) { return b.shares(t, in) }}, err
}

// sets reads one position of a tuple.
func (b *builder) sets(t *tuple, sum *formula.Expr, c *class, at site) (term *colour.Term, err error) {
	if len(sum.Args) > formula.MaxOperands {
		return nil, source.Fail(sum.Line, fmt.Sprintf("a tuple exceeds the limit of %d sets in one position", formula.MaxOperands), "use static subclasses")
	}
	at.filtered = nil
	onlySubtracts := !slices.ContainsFunc(sum.Args[1:], func(e *formula.Expr) bool { return e.Op != petri.Neg })
	for _, e := range sum.Args {
		subtracted := e.Op == petri.Neg
		if subtracted {
			e = e.Args[0]
		}
		s, err := b.set(e, c, at)
		switch c = s.class; {
		case err != nil:
		case term == nil:
			term = s.term
		case subtracted:
			term, err = colour.Difference(e.Line, term, s.term, onlySubtracts)
		default:
			term, err = colour.Sum(e.Line, term, s.term)
			t.unions = append(t.unions, term)
		}
		if err != nil {
			return nil, err
		}
	}
	return term, nil
}

func (b *builder) shares(t *tuple, in scope) ([]share, error) {
	coefficient, _, err := b.compile(t.coefficient, "", in)
	if err != nil || isZero(coefficient) {
		return nil, err
	}
	for _, union := range t.unions {
		if bag, _ := in.Bag(union); slices.ContainsFunc(bag, func(item colour.Item) bool { return item.Count > 1 }) {
			return nil, source.Fail(t.line, "a sum inside a tuple has a colour twice, which GreatSPN's editor counts once and its solvers twice", "write <x> + <y> for <x + y>")
		}
	}
	bag, err := in.Bag(t.colours)
	size := t.coefficient.size
	for range coefficient.Places() {
		size++
	}
	if !in.Spend((stepsPerShare + size) * len(bag)) {
		return nil, cmp.Or(err, in.Err())
	}
	shares := make([]share, 0, len(bag))
	for _, item := range bag {
		count := coefficient
		if t.filter != nil {
			kept, _, err := b.compile(t.filter, "", scope{in.Binding, item.Colour})
			switch {
			case err != nil:
				return nil, err
			case isZero(kept):
				continue
			case kept.Op != petri.Number:
				count = petri.If.Of(kept, coefficient, petri.NumberOf(0))
			}
		}
		shares = append(shares, share{item.Colour, count})
	}
	return shares, nil
}

// deduce declares the variables that a transition's arcs use, for a model that does not.
func (b *builder) deduce(t *Transition) error {
	b.variables = map[string]*colour.Variable{}
	for _, a := range t.Arcs {
		for _, name := range a.Variables {
			if name == "All" || b.namesColours(name, nil) {
				return source.Fail(a.Line, fmt.Sprintf("in the arc of %s, %s is a variable to GreatSPN's solvers and names colours to its editor", source.Quote(t.Name), source.Quote(name)),
					`rename the variable, or write "S" for all colours and "S Low" for a subclass Low; if the editor exported the file, read its project instead`)
			}
		}
		classes := b.coloured.Places[a.Place].Sort.Classes()
		m, err := formula.ParseMultiset(a.Weight, a.Line)
		if err != nil {
			continue // it is a number, or is refused when the arc is read
		}
		for e := range m.All() {
			if e.Text != formula.Tuple || len(e.Args) != 2+len(classes) {
				continue
			}
			for i, position := range e.Args[2:] {
				for name := range position.All() {
					if name.Op == formula.Name && len(name.Args) == 0 && name.Text != "All" && !b.isColour(name) {
						b.variables[name.Text] = b.coloured.Declare(name.Text, classes[i])
					}
				}
			}
		}
	}
	return nil
}
