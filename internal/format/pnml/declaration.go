package pnml

// The declarations of a symmetric net. One may come after its use, so each is
// resolved when it is first needed.

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/format/colour"
	"github.com/coalesce-spn/coalesce/internal/format/source"
)

// maxDefinitions bounds the declarations that are defined through one another.
const maxDefinitions = 100

// declaration is a sort, a variable, a constant or an operator.
type declaration struct {
	element *source.Element
	owner   *declaration // of a constant or a part: the sort that resolves it
	height  int          // the longest chain of definitions from here
	started bool

	sort    *colour.Sort
	value   value
	members *colour.Term // of a part of a partition

	// Of a partition.
	base   *colour.Sort
	partOf []int
	isType bool // a place or a variable has it as a sort
}

// signature holds a net's declarations.
type signature struct {
	net       *colour.Net
	byID      map[string]*declaration
	resolving []*declaration
	boolean   *colour.Sort
	constants *colour.Binding // of no variable

	inscriptions map[*colour.Term]*source.Element // the markup of the arcs' terms
	stepsInRange bool                             // a successor or predecessor is taken in a range of integers
}

func newSignature(net *colour.Net, root *source.Element, labels []*source.Element) (*signature, error) {
	boolean, err := colour.Enumeration(0, "bool", []string{"false", "true"}, false)
	if err != nil {
		return nil, err
	}
	s := &signature{net: net, byID: map[string]*declaration{}, boolean: boolean, constants: net.Unbound(), inscriptions: map[*colour.Term]*source.Element{}}
	var all []*declaration
	for _, label := range labels {
		list, err := structure(label)
		switch {
		case err != nil:
			return nil, err
		case list == nil:
			continue
		case list.Name != "declarations":
			return nil, list.Unknown(label)
		}
		for _, e := range list.Children {
			d, err := s.register(e)
			if err != nil {
				return nil, err
			}
			all = append(all, d)
		}
	}
	for e := range root.All() {
		if d := s.byID[e.Attr("declaration")]; d != nil && e.Name == "usersort" {
			d.isType = true
		}
	}
	// Variables come first, since their order is that of the colours in a binding's name.
	for _, variables := range []bool{true, false} {
		for _, d := range all {
			if (d.element.Name == "variabledecl") == variables {
				if err := s.resolve(d); err != nil {
					return nil, err
				}
			}
		}
	}
	return s, nil
}

// register files a declaration, and the constants within it, under their ids.
func (s *signature) register(top *source.Element) (*declaration, error) {
	owner := &declaration{element: top}
	for e := range top.All() {
		d := owner
		if e != top {
			if e.Name != "feconstant" && e.Name != "partitionelement" {
				continue
			}
			d = &declaration{element: e, owner: owner}
		}
		id := e.Attr("id")
		if first := s.byID[id]; first != nil || id == "" {
			return nil, source.Fail(e.Line, "the id "+source.Quote(id)+" of the "+e.Name+" is empty or already declared", "give each declaration its own")
		}
		if err := expectAttributes(e, "id", "name"); err != nil { // some contest files have stray text here
			return nil, err
		}
		s.byID[id] = d
	}
	return owner, nil
}

// lookup returns the resolved declaration, of one of the kinds, that an attribute names.
func (s *signature) lookup(e *source.Element, attribute string, kinds ...string) (*declaration, error) {
	id := e.Attr(attribute)
	d := s.byID[id]
	switch {
	case d == nil:
		return nil, source.Fail(e.Line, source.Quote(id)+" is not declared", source.Suggest(id, slices.Sorted(maps.Keys(s.byID)), "declare it"))
	case !slices.Contains(kinds, d.element.Name):
		return nil, source.Fail(e.Line, fmt.Sprintf("the %s refers to the %s %s", e.Name, d.element.Name, source.Quote(id)), "point it at a "+kinds[0])
	}
	return d, cmp.Or(e.Expect(oneOf(attribute)), s.resolve(cmp.Or(d.owner, d)))
}

func (s *signature) resolve(d *declaration) error {
	e := d.element
	if slices.Contains(s.resolving, d) {
		return source.Fail(e.Line, source.Quote(e.Attr("id"))+" is defined through itself", "break the cycle")
	}
	if !d.started && len(s.resolving) < maxDefinitions {
		d.started, d.height, s.resolving = true, 1, append(s.resolving, d)
		if err := s.define(d); err != nil {
			return err
		}
		s.resolving = s.resolving[:len(s.resolving)-1]
	}
	if !d.started || d.height > maxDefinitions {
		return source.Fail(e.Line, fmt.Sprintf("over %d declarations are defined through one another", maxDefinitions), "shorten the chain")
	}
	if n := len(s.resolving); n > 0 {
		s.resolving[n-1].height = max(s.resolving[n-1].height, d.height+1)
	}
	return nil
}

func (s *signature) define(d *declaration) error {
	e := d.element
	switch e.Name {
	case "partition":
		return s.partition(d)
	case "namedoperator":
		return s.operator(d)
	case "namedsort", "variabledecl":
		content, err := soleChild(e)
		if err != nil {
			return err
		}
		if d.sort, err = s.sort(content, nameOf(e)); err == nil && e.Name == "variabledecl" {
			d.value.term = s.net.Declare(nameOf(e), d.sort).Term()
		}
		return err
	}
	return unsupported(e, "declaration")
}

func (s *signature) operator(d *declaration) error {
	for _, e := range d.element.Children {
		if e.Name != "def" && (e.Name != "parameter" || len(e.Children) > 0) {
			return source.Fail(e.Line, "operators with parameters are not supported", "write out "+source.Quote(nameOf(d.element))+" where it is used")
		}
	}
	definition, err := only(d.element, "def")
	if definition == nil {
		return cmp.Or(err, source.Fail(d.element.Line, "the operator has no def element", "give it one"))
	}
	content, err := soleChild(definition)
	if err == nil {
		d.value, err = s.value(content, false)
	}
	return err
}

func nameOf(e *source.Element) string { return cmp.Or(oneLine(e.Attr("name")), e.Attr("id")) }

func soleChild(e *source.Element) (*source.Element, error) {
	if len(e.Children) != 1 {
		return nil, source.Fail(e.Line, fmt.Sprintf("the %s holds %d elements", e.Name, len(e.Children)), "give it one")
	}
	return e.Children[0], nil
}

func unsupported(e *source.Element, what string) error {
	return source.Fail(e.Line, "the "+what+" "+source.Quote(e.Name)+" is not supported here", "keep to the sorts and operators of symmetric nets")
}
