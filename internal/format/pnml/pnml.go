// Package pnml reads place/transition nets from PNML.
//
// The reader knows every element and attribute that it passes over. Anything
// else could change the net's meaning, and is refused.
package pnml

import (
	"fmt"
	"slices"
	"strings"

	"github.com/coalesce-spn/coalesce/internal/format/draft"
	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/petri"
)

// node is a place, a transition, or a reference to one.
type node struct {
	element *source.Element
	label   string
	isPlace bool
	index   int  // among the places or the transitions; -1 for an unresolved reference
	visited bool // a reference on the chain being followed
}

type reader struct {
	net                             draft.Net
	byID                            map[string]*node
	places, transitions, references []*node
	arcs                            []*source.Element
	skippedTools                    map[string]bool
}

// Read reads the net with the wanted id or label, or the only net if wanted is
// empty. With ids, nodes are named by id even where their labels would do.
func Read(root *source.Element, choices draft.Choices) (*draft.Net, error) {
	if err := draft.CheckSet(choices.Set, nil); err != nil {
		return nil, err
	}
	wanted, ids := choices.Net, choices.IDs
	r := &reader{byID: map[string]*node{}, skippedTools: map[string]bool{}}
	net, err := r.choose(root, wanted)
	if err != nil {
		return nil, err
	}
	if err := checkKind(net); err != nil {
		return nil, err
	}
	if r.net.Name, err = label(net); err != nil {
		return nil, err
	}
	if r.net.Name == "" || ids {
		r.net.Name = net.Attr("id")
	}
	if err := r.page(net); err != nil {
		return nil, err
	}
	r.nameNodes(ids)
	for _, reference := range r.references {
		if err := r.follow(reference); err != nil {
			return nil, err
		}
	}
	if err := r.connect(); err != nil {
		return nil, err
	}
	r.noteSkippedTools()
	return &r.net, nil
}

func (r *reader) choose(root *source.Element, wanted string) (*source.Element, error) {
	var nets []*source.Element
	var ids, labels []string
	for _, e := range root.Children {
		if e.Name != "net" {
			if err := r.annotation(root, e); err != nil {
				return nil, err
			}
			continue
		}
		name, err := label(e)
		if err != nil {
			return nil, err
		}
		nets, ids, labels = append(nets, e), append(ids, e.Attr("id")), append(labels, name)
	}
	names := ids
	if wanted != "" && !slices.Contains(ids, wanted) && slices.Contains(labels, wanted) {
		names = labels
	}
	i, err := draft.Choose(wanted, names)
	if err != nil {
		return nil, err
	}
	return nets[i], nil
}

// page reads the content of a net or a page.
func (r *reader) page(page *source.Element) error {
	if err := page.Expect(oneOf("id", "type")); err != nil {
		return err
	}
	for _, e := range page.Children {
		var err error
		switch e.Name {
		case "page":
			err = r.page(e)
		case "place":
			err = r.place(e)
		case "transition":
			err = r.transition(e)
		case "referencePlace", "referenceTransition":
			n := &node{element: e, isPlace: e.Name == "referencePlace", index: -1}
			r.references = append(r.references, n)
			err = r.register(n, oneOf("id", "ref"))
		case "arc":
			r.arcs = append(r.arcs, e)
		case "finalmarkings": // where a workflow should end; no part of its behaviour
		default:
			err = r.annotation(page, e)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (r *reader) place(e *source.Element) error {
	n := &node{element: e, isPlace: true, index: len(r.places)}
	if err := r.register(n, oneOf("id"), "initialMarking"); err != nil {
		return err
	}
	tokens, err := count(e, "initialMarking", 0)
	r.places = append(r.places, n)
	r.net.Places = append(r.net.Places, petri.Place{Tokens: tokens})
	return err
}

func (r *reader) transition(e *source.Element) error {
	n := &node{element: e, index: len(r.transitions)}
	r.transitions = append(r.transitions, n)
	r.net.Transitions = append(r.net.Transitions, draft.Transition{Line: e.Line, Untimed: true})
	return r.register(n, oneOf("id"))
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
	n.label, err = label(e)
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
	var ids []string
	for _, n := range slices.Concat(r.places, r.transitions, r.references) {
		ids = append(ids, n.element.Attr("id"))
	}
	return nil, source.Fail(e.Line, fmt.Sprintf("the %s of the %s is %s, which is no node's id", attribute, e.Name, source.Quote(id)),
		source.Suggest(id, ids, "give the id of a place or a transition"))
}

// checkKind refuses nets that are not plain place/transition nets.
func checkKind(net *source.Element) error {
	kind := strings.ToLower(net.Attr("type"))
	kind = kind[strings.LastIndexByte(strings.TrimRight(kind, "/"), '/')+1:]
	has := func(word string) bool { return strings.Contains(kind, word) }
	switch {
	case has("symmetricnet"), has("highlevel"), has("hlpn"):
		return coloured(net.Line)
	case kind != "" && !has("ptnet") && !has("pnmlcoremodel") && !strings.EqualFold(net.Attr("type"), "P/T net"):
		return source.Fail(net.Line, "nets of the type "+source.Quote(kind)+" are not supported", "export the net as a P/T net")
	}
	for e := range net.All() {
		if e.Name == "toolspecific" && strings.HasPrefix(strings.ToLower(e.Attr("tool")), "stochasticpetrinet") {
			return source.Fail(e.Line, "stochastic PNML from ProM or pm4py is not supported yet",
				"if every transition is exponential, export a plain P/T net and give its rates with --rates")
		}
	}
	return nil
}

func coloured(line int) error {
	return source.Fail(line, "coloured nets are not supported yet", "unfold it to a P/T net")
}
