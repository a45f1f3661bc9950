package pnml

// Some models keep a table in a place that transitions only read. Nearly all their
// bindings ask for a row that the table lacks, and so can never fire.

import (
	"slices"

	"github.com/coalesce-spn/coalesce/internal/format/colour"
	"github.com/coalesce-spn/coalesce/internal/format/source"
)

// guardByTables makes each guard demand that the tables hold what its transition reads.
// It returns their names.
func (s *signature) guardByTables() (names []string) {
	changed := map[*colour.Place]bool{}
	for _, t := range s.net.Transitions {
		taken, given := s.inscriptionsOf(t.Inputs), s.inscriptionsOf(t.Outputs)
		for _, a := range slices.Concat(t.Inputs, t.Outputs) {
			if !changed[a.Place] && !slices.EqualFunc(taken[a.Place], given[a.Place], sameMarkup) {
				changed[a.Place] = true
			}
			delete(taken, a.Place)
			delete(given, a.Place)
		}
	}
	tables := map[*colour.Place]colour.Bag{}
	for _, p := range s.net.Places {
		if changed[p] || p.Initial == nil {
			continue
		}
		if rows, err := s.constants.Bag(p.Initial); err == nil {
			tables[p], names = rows, append(names, p.Name)
		}
	}
	for _, t := range s.net.Transitions {
		var demands []*colour.Condition
		for _, a := range t.Inputs {
			if rows, ok := tables[a.Place]; ok {
				demands = append(demands, colour.Within(a.Term, rows))
			}
		}
		if t.Guard != nil {
			demands = append(demands, t.Guard)
		}
		t.Guard = colour.And(demands...)
	}
	return names
}

func (s *signature) inscriptionsOf(arcs []colour.Arc) map[*colour.Place][]*source.Element {
	found := map[*colour.Place][]*source.Element{}
	for _, a := range arcs {
		found[a.Place] = append(found[a.Place], s.inscriptions[a.Term])
	}
	return found
}

func sameMarkup(a, b *source.Element) bool {
	if a == nil || b == nil {
		return a == b
	}
	sameAttr := func(x, y source.Attr) bool { return x.Name == y.Name && x.Value == y.Value }
	return a.Name == b.Name && slices.EqualFunc(a.Attrs, b.Attrs, sameAttr) && slices.EqualFunc(a.Children, b.Children, sameMarkup)
}
