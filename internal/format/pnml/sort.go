package pnml

import (
	"cmp"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/format/colour"
	"github.com/coalesce-spn/coalesce/internal/format/source"
)

// sort reads a sort. An enumeration takes the given name.
func (s *signature) sort(e *source.Element, name string) (*colour.Sort, error) {
	if len(e.Children) > 0 && oneOf("usersort", "finiteintrange", "dot", "bool")(e.Name) {
		return nil, e.Children[0].Unknown(e)
	}
	switch e.Name {
	case "usersort":
		d, err := s.lookup(e, "declaration", "namedsort", "partition")
		if err != nil {
			return nil, err
		}
		return d.sort, nil
	case "finiteintrange":
		first, firstErr := integer("start", e.Attr("start"), e.Line)
		last, lastErr := integer("end", e.Attr("end"), e.Line)
		if err := cmp.Or(firstErr, lastErr, e.Expect(oneOf("start", "end"))); err != nil {
			return nil, err
		}
		return colour.Range(e.Line, first, last)
	}
	if err := e.Expect(oneOf()); err != nil {
		return nil, err
	}
	switch e.Name {
	case "dot":
		return colour.Dot, nil
	case "bool":
		return s.boolean, nil
	case "finiteenumeration", "cyclicenumeration":
		return s.enumeration(e, name, e.Children, "feconstant")
	case "productsort":
		factors := make([]*colour.Sort, len(e.Children))
		for i, factor := range e.Children {
			var err error
			if factors[i], err = s.sort(factor, name); err != nil {
				return nil, err
			}
		}
		return colour.Product(e.Line, factors...)
	}
	return nil, unsupported(e, "sort")
}

// soleSort reads the sort that is an element's only content.
func (s *signature) soleSort(e *source.Element) (*colour.Sort, error) {
	content, err := soleChild(e)
	if err != nil {
		return nil, err
	}
	return s.sort(content, "")
}

// enumeration gives the constants their values. Colours go by name unless one repeats.
func (s *signature) enumeration(e *source.Element, name string, constants []*source.Element, kind string) (*colour.Sort, error) {
	var names, ids []string
	for _, c := range constants {
		if c.Name != kind {
			return nil, c.Unknown(e)
		}
		if d := s.byID[c.Attr("id")]; d == nil || d.element != c {
			return nil, source.Fail(e.Line, "the enumeration is outside the declarations", "declare it as a namedsort")
		}
		names, ids = append(names, nameOf(c)), append(ids, c.Attr("id"))
	}
	if len(slices.Compact(slices.Sorted(slices.Values(names)))) < len(names) {
		names = ids
	}
	sort, err := colour.Enumeration(e.Line, name, names, e.Name == "cyclicenumeration")
	for i, id := range ids {
		s.byID[id].value.term = colour.Constant(sort, i)
	}
	return sort, err
}

// partition reads a sort whose colours are the parts of another.
func (s *signature) partition(d *declaration) (err error) {
	e := d.element
	faulty := source.Fail(e.Line, "the partition "+source.Quote(nameOf(e))+" does not put each colour of a sort in exactly one part", "correct it")
	if len(e.Children) == 0 {
		return faulty
	}
	if d.base, err = s.sort(e.Children[0], nameOf(e)); err != nil {
		return err
	}
	parts, listed := e.Children[1:], 0
	if d.sort, err = s.enumeration(e, nameOf(e), parts, "partitionelement"); err != nil {
		return err
	}
	for _, part := range parts {
		listed += len(part.Children)
	}
	if listed != d.base.Size() {
		return faulty
	}
	d.partOf = slices.Repeat([]int{-1}, listed)
	for i, part := range parts {
		members := []*colour.Term{colour.Empty(d.base)}
		for _, member := range part.Children {
			t, err := s.term(member)
			if err != nil {
				return err
			}
			if !t.IsSingle() || !t.Sort.Same(d.base) {
				return faulty
			}
			bag, err := s.constants.Bag(t)
			if err != nil || d.partOf[bag[0].Colour] >= 0 {
				return faulty
			}
			d.partOf[bag[0].Colour], members = i, append(members, t)
		}
		if s.byID[part.Attr("id")].members, err = colour.Sum(part.Line, members...); err != nil {
			return err
		}
	}
	return nil
}
