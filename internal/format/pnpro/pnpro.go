// Package pnpro reads and writes GreatSPN projects. Package gspn says what they mean.
package pnpro

import (
	"fmt"
	"slices"
	"strings"

	"github.com/coalesce-spn/coalesce/internal/format/draft"
	"github.com/coalesce-spn/coalesce/internal/format/gspn"
	"github.com/coalesce-spn/coalesce/internal/format/source"
)

// arcKinds is indexed by gspn.ArcKind.
var arcKinds = []string{gspn.Input: "INPUT", gspn.Output: "OUTPUT", gspn.Inhibitor: "INHIBITOR"}

// node is a place or a transition.
type node struct {
	isPlace bool
	index   int
}

type reader struct {
	model gspn.Model
	names gspn.Names
	nodes map[string]node
}

// Read reads the chosen net of a project, or its only one.
func Read(root *source.Element, choices draft.Choices) (*draft.Net, error) {
	page, derived, err := choose(root, choices.Net)
	if err != nil {
		return nil, err
	}
	nodes, arcs, err := contents(page)
	if err != nil {
		return nil, err
	}
	r := &reader{model: gspn.Model{Name: page.Attr("name")}, names: gspn.Names{}, nodes: map[string]node{}}
	for _, e := range nodes {
		if err := r.node(e); err != nil {
			return nil, err
		}
	}
	for _, e := range arcs {
		if err := r.arc(e); err != nil {
			return nil, err
		}
	}
	net, err := r.model.Build(choices.Set)
	if err == nil && len(derived) > 0 {
		net.Notef("the project derives %s from other pages, so %s may be only a fragment", source.List(derived), source.Quote(net.Name))
	}
	return net, err
}

// choose also returns the names of the pages that are derived from others.
func choose(root *source.Element, wanted string) (page *source.Element, derived []string, err error) {
	var pages []*source.Element
	var names []string
	for _, e := range root.Children {
		switch e.Name {
		case "dta", "measures", "resource-list":
			continue
		case "gspn":
		case "algebra", "algebra2", "multinet", "unfolding":
			derived = append(derived, e.Attr("name"))
		default:
			return nil, nil, e.Unknown(root)
		}
		pages, names = append(pages, e), append(names, e.Attr("name"))
	}
	i, err := draft.Choose(wanted, names)
	if err != nil {
		return nil, nil, err
	}
	page = pages[i]
	if page.Name != "gspn" {
		return nil, nil, source.Fail(page.Line, fmt.Sprintf("%s is a derived page (%s), which is not supported", source.Quote(names[i]), page.Name),
			"have GreatSPN copy the result to a net of its own")
	}
	return page, derived, nil
}

func (r *reader) node(e *source.Element) error {
	m, n := &r.model, gspn.Node{Name: e.Attr("name"), Line: e.Line}
	if err := r.names.Claim(e.Name, n); err != nil {
		return err
	}
	switch e.Name {
	case "place":
		return r.place(e, n)
	case "transition":
		return r.transition(e, n)
	case "constant":
		return r.parameter(e, gspn.Parameter{Node: n, Value: e.Attr("value"), Domain: e.Attr("domain")}, e.Attr("consttype"))
	case "template":
		return r.parameter(e, gspn.Parameter{Node: n, Value: e.Attr("last-binding"), Template: true}, e.Attr("type"))
	case "color-class":
		m.Classes = append(m.Classes, gspn.Class{Node: n, Definition: e.Attr("definition")})
	case "color-var":
		m.Variables = append(m.Variables, gspn.Variable{Node: n, Class: e.Attr("domain")})
	}
	return nil
}

func (r *reader) parameter(e *source.Element, p gspn.Parameter, kind string) error {
	if p.Integer = strings.EqualFold(kind, "INTEGER"); !p.Integer && !strings.EqualFold(kind, "REAL") {
		return p.Refuse(e.Name, "has the unknown type "+source.Quote(kind), "use INTEGER or REAL")
	}
	r.model.Parameters = append(r.model.Parameters, p)
	return nil
}

func (r *reader) place(e *source.Element, n gspn.Node) error {
	switch kind := attrOr(e, "type", "DISCRETE"); strings.ToUpper(kind) {
	case "DISCRETE":
	case "CONTINUOUS":
		return n.Refuse(e.Name, "is a fluid place, which is not supported", "make it discrete")
	default:
		return n.Refuse(e.Name, "has the unknown type "+source.Quote(kind), "use DISCRETE")
	}
	r.nodes[n.Name] = node{isPlace: true, index: len(r.model.Places)}
	r.model.Places = append(r.model.Places, gspn.Place{Node: n, Domain: e.Attr("domain"), Marking: e.Attr("marking")})
	return nil
}

// transition takes only the attributes that its type uses. The editor keeps the others
// from an earlier type.
func (r *reader) transition(e *source.Element, n gspn.Node) error {
	t := gspn.Transition{Node: n, Rate: verbatimOr(e, "delay", "1.0"), Guard: e.Attr("guard")}
	switch kind := e.Attr("type"); strings.ToUpper(kind) {
	case "EXP":
		t.Servers = verbatimOr(e, "nservers", gspn.Infinite)
	case "IMM":
		t.Timing, t.Rate, t.Priority = gspn.Immediate, attrOr(e, "weight", "1.0"), verbatimOr(e, "priority", "1")
	case "GEN":
		t.Timing = gspn.General
	case "CONT":
		return n.Refuse(e.Name, "is continuous (CONT), so the net is not a Markov chain", "make it exponential (EXP)")
	default:
		return n.Refuse(e.Name, "has the unknown type "+source.Quote(kind), "use EXP, IMM or GEN")
	}
	r.nodes[n.Name] = node{index: len(r.model.Transitions)}
	r.model.Transitions = append(r.model.Transitions, t)
	return nil
}

func (r *reader) arc(e *source.Element) error {
	name, err := either(e, "kind", "type", "")
	if err != nil {
		return err
	}
	if name = strings.ToUpper(name); name == "INPUT_OR_OUTPUT" {
		return source.Fail(e.Line, "the arc has a loose end", "join it to a node, or delete it")
	}
	kind := slices.Index(arcKinds, name)
	if kind < 0 {
		return source.Fail(e.Line, "the arc kind "+source.Quote(name)+" is unknown", "use INPUT, OUTPUT or INHIBITOR")
	}
	place, err := r.end(e, "tail")
	if err != nil {
		return err
	}
	transition, err := r.end(e, "head")
	if err != nil {
		return err
	}
	direction := "from a place to a transition"
	if name == "OUTPUT" {
		place, transition, direction = transition, place, "from a transition to a place"
	}
	if !place.isPlace || transition.isPlace {
		return source.Fail(e.Line, "the "+name+" arc does not lead "+direction, "correct its kind, tail or head")
	}
	weight, err := either(e, "mult", "multiplicity", "1")
	t := &r.model.Transitions[transition.index]
	t.Arcs = append(t.Arcs, gspn.Arc{Line: e.Line, Kind: gspn.ArcKind(kind), Place: place.index, Weight: weight})
	return err
}

func (r *reader) end(arc *source.Element, attribute string) (node, error) {
	name := arc.Attr(attribute)
	if n, ok := r.nodes[name]; ok {
		return n, nil
	}
	var names []string
	for _, p := range r.model.Places {
		names = append(names, p.Name)
	}
	for _, t := range r.model.Transitions {
		names = append(names, t.Name)
	}
	return node{}, source.Fail(arc.Line, fmt.Sprintf("the arc's %s %s is not a place or a transition", attribute, source.Quote(name)),
		source.Suggest(name, names, "name a node of this net"))
}

func attrOr(e *source.Element, name, absent string) string {
	if value, ok := e.Lookup(name); ok {
		return value
	}
	return absent
}

// verbatimOr reads an attribute in which even a space matters to GreatSPN.
func verbatimOr(e *source.Element, name, absent string) string {
	for _, a := range e.Attrs {
		if a.Name == name {
			return a.Verbatim
		}
	}
	return absent
}

// either reads an attribute that old projects spell differently.
func either(e *source.Element, name, oldName, absent string) (string, error) {
	value := attrOr(e, name, attrOr(e, oldName, absent))
	if attrOr(e, oldName, value) != value {
		return "", source.Fail(e.Line, "the arc's "+name+" and "+oldName+" differ", "keep one")
	}
	return value, nil
}
