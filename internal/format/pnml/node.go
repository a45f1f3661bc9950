package pnml

import (
	"fmt"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/format/draft"
	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/petri"
)

// node is a place, a transition, or a reference to one.
type node struct {
	element *source.Element
	label   string
	folded  string
	isPlace bool
	index   int  // among the places or the transitions; -1 for an unresolved reference
	visited bool // a reference on the chain being followed
}

func (r *reader) place(e *source.Element) error {
	n := &node{element: e, isPlace: true, index: len(r.places)}
	labels := []string{"initialMarking", "capacity"}
	if r.coloured {
		labels = []string{"hlinitialMarking", "type"}
	}
	if err := r.register(n, oneOf("id"), labels...); err != nil {
		return err
	}
	tokens, err := count(e, "initialMarking", 0)
	r.places = append(r.places, n)
	r.net.Places = append(r.net.Places, petri.Place{Tokens: tokens, Folded: n.folded})
	return err
}

func (r *reader) transition(e *source.Element) error {
	n := &node{element: e, index: len(r.transitions)}
	r.transitions = append(r.transitions, n)
	r.net.Transitions = append(r.net.Transitions, draft.Transition{Line: e.Line, Untimed: true})
	if r.coloured {
		return r.register(n, oneOf("id"), "condition")
	}
	err := r.register(n, oneOf("id"))
	r.net.Transitions[n.index].Folded = n.folded
	return err
}

// register checks a node, which may have the given labels besides its name,
// and files it under its id.
func (r *reader) register(n *node, attributes func(string) bool, labels ...string) error {
	e := n.element
	if err := r.check(e, attributes, labels...); err != nil {
		return err
	}
	id := e.Attr("id")
	if id == "" {
		return source.Fail(e.Line, "the "+e.Name+" has no id", "give it one")
	}
	if first := r.byID[id]; first != nil {
		return source.Fail(e.Line, fmt.Sprintf("the id %s is already used on line %d", source.Quote(id), first.element.Line), "give each node its own")
	}
	r.byID[id] = n
	var err error
	n.label, n.folded, err = ownNames(e)
	return err
}

// nameNodes uses labels if every node has one, and none repeats among the
// places or among the transitions.
func (r *reader) nameNodes(ids bool) {
	useLabels := !ids && distinctLabels(r.places) && distinctLabels(r.transitions)
	dropped := false
	name := func(n *node) string {
		if useLabels {
			return n.label
		}
		id := n.element.Attr("id")
		dropped = dropped || n.label != "" && n.label != id
		return id
	}
	for i, n := range r.places {
		r.net.Places[i].Name = name(n)
	}
	for i, n := range r.transitions {
		r.net.Transitions[i].Name = name(n)
	}
	if dropped && !ids {
		r.net.Notef("nodes are named by id, since some labels are missing or repeated")
	}
}

func distinctLabels(nodes []*node) bool {
	taken := map[string]bool{"": true}
	for _, n := range nodes {
		if taken[n.label] {
			return false
		}
		taken[n.label] = true
	}
	return true
}

// follow resolves a reference, and every other on the way to its node.
func (r *reader) follow(n *node) error {
	var chain []*node
	for n.index < 0 {
		e := n.element
		if n.visited {
			return source.Fail(e.Line, "the reference "+source.Quote(e.Attr("id"))+" leads back to itself", "point it at a place or a transition")
		}
		n.visited = true
		chain = append(chain, n)
		target, err := r.node(e, "ref")
		if err != nil {
			return err
		}
		if target.isPlace != n.isPlace {
			return source.Fail(e.Line, "the "+e.Name+" refers to a "+target.element.Name, "point it at a node of its own kind")
		}
		n = target
	}
	for _, reference := range chain {
		reference.index = n.index
	}
	return nil
}

// node returns the node whose id is in the given attribute.
func (r *reader) node(e *source.Element, attribute string) (*node, error) {
	id := e.Attr(attribute)
	if n := r.byID[id]; n != nil {
		return n, nil
	}
	ids := idsOf(slices.Concat(r.places, r.transitions, r.references))
	return nil, source.Fail(e.Line, fmt.Sprintf("the %s of the %s is %s, which is no node's id", attribute, e.Name, source.Quote(id)),
		source.Suggest(id, ids, "give the id of a place or a transition"))
}

func idsOf(nodes []*node) (ids []string) {
	for _, n := range nodes {
		ids = append(ids, n.element.Attr("id"))
	}
	return ids
}
