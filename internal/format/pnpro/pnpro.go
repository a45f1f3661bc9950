// Package pnpro reads nets with exponential transitions from GreatSPN projects.
//
// It follows GreatSPN's solvers. Where GreatSPN's own tools disagree about a
// file, it refuses the file or says which reading it took.
package pnpro

import (
	"fmt"
	"slices"
	"strings"

	"github.com/coalesce-spn/coalesce/internal/format/draft"
	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/internal/formula"
	"github.com/coalesce-spn/coalesce/petri"
)

// node is a place or a transition.
type node struct {
	isPlace bool
	index   int
}

type reader struct {
	net       draft.Net
	nodes     map[string]node
	values    values
	wholeRate []string // transitions whose formula cancels their servers
}

// Read reads the net with the wanted name, or the only net if wanted is empty.
// The values in set bind templates and replace the values of constants.
func Read(root *source.Element, choices draft.Choices) (*draft.Net, error) {
	wanted, set := choices.Net, choices.Set
	r := &reader{nodes: map[string]node{}}
	page, err := r.choose(root, wanted)
	if err != nil {
		return nil, err
	}
	r.net.Name = page.Attr("name")
	nodes, arcs, err := contents(page)
	if err != nil {
		return nil, err
	}
	if err := r.values.declare(nodes, set); err != nil {
		return nil, err
	}
	for _, e := range nodes {
		switch e.Name {
		case "place":
			err = r.place(e)
		case "transition":
			err = r.transition(e)
		}
		if err != nil {
			return nil, err
		}
	}
	if err := r.connect(arcs); err != nil {
		return nil, err
	}
	if len(r.wholeRate) > 0 {
		r.net.Notef("as in GreatSPN's solvers, a formula in delay is the whole rate and nservers does not apply, for %s", source.List(r.wholeRate))
	}
	if len(r.values.divided) > 0 {
		r.net.Notef("integers are divided as real numbers, though GreatSPN's editor would truncate, for %s", source.List(r.values.divided))
	}
	return &r.net, nil
}

func (r *reader) choose(root *source.Element, wanted string) (*source.Element, error) {
	var pages []*source.Element
	var names, derived []string
	for _, e := range root.Children {
		switch e.Name {
		case "dta", "measures", "resource-list":
			continue
		case "gspn":
		case "algebra", "algebra2", "multinet", "unfolding":
			derived = append(derived, e.Attr("name"))
		default:
			return nil, e.Unknown(root)
		}
		pages, names = append(pages, e), append(names, e.Attr("name"))
	}
	i, err := draft.Choose(wanted, names)
	if err != nil {
		return nil, err
	}
	page := pages[i]
	if page.Name != "gspn" {
		return nil, source.Fail(page.Line, fmt.Sprintf("%s is a derived page (%s), which is not supported yet", source.Quote(names[i]), page.Name),
			"have GreatSPN copy the result to a net of its own")
	}
	if len(derived) > 0 {
		r.net.Notef("the project derives %s from other pages, so %s may be only a fragment", source.List(derived), source.Quote(names[i]))
	}
	return page, nil
}

func (r *reader) place(e *source.Element) error {
	p := petri.Place{Name: e.Attr("name")}
	if marking := e.Attr("marking"); marking != "" {
		var err error
		if p.Tokens, err = r.values.count(marking, 0, e.Line, "the marking of "+source.Quote(p.Name)); err != nil {
			return err
		}
	}
	r.nodes[p.Name] = node{isPlace: true, index: len(r.net.Places)}
	r.net.Places = append(r.net.Places, p)
	return nil
}

func (r *reader) transition(e *source.Element) error {
	t := draft.Transition{Line: e.Line}
	t.Name = e.Attr("name")
	delay, servers := attrOr(e, "delay", "1.0"), attrOr(e, "nservers", "Infinite")
	var err error
	if t.Rate, err = r.values.real(delay, e.Line, t.Name); err != nil {
		return err
	}
	if _, isNumber := formula.ParseNumber(delay); isNumber || r.values.isReal(delay) {
		t.Servers, err = r.servers(servers, e)
	} else {
		t.Servers = 1
		if servers != "1" {
			r.wholeRate = append(r.wholeRate, t.Name)
		}
	}
	r.nodes[t.Name] = node{index: len(r.net.Transitions)}
	r.net.Transitions = append(r.net.Transitions, t)
	return err
}

func (r *reader) servers(text string, e *source.Element) (int, error) {
	if text == "Infinite" {
		return petri.Infinite, nil
	}
	what := "nservers of " + source.Quote(e.Attr("name"))
	servers, err := r.values.count(text, 1, e.Line, what)
	if err == nil && servers != 1 && !isDigits(text) {
		return 0, source.Fail(e.Line, fmt.Sprintf("%s is %s, which GreatSPN's solvers take for 1 and other tools for %d", what, source.Quote(text), servers),
			"write the number itself")
	}
	return servers, err
}

func (r *reader) connect(arcs []*source.Element) error {
	type key struct{ kind, tail, head string }
	lines := make(map[key]int, len(arcs))
	for _, e := range arcs {
		kind, err := either(e, "kind", "type", "")
		if err != nil {
			return err
		}
		k := key{kind, e.Attr("tail"), e.Attr("head")}
		if first, taken := lines[k]; taken {
			return source.Fail(e.Line, fmt.Sprintf("the arc is parallel to the one on line %d, and tools disagree on what that means", first), "join them into one")
		}
		lines[k] = e.Line
		if err := r.arc(e, kind); err != nil {
			return err
		}
	}
	return nil
}

func (r *reader) arc(e *source.Element, kind string) error {
	if !slices.Contains([]string{"INPUT", "OUTPUT", "INHIBITOR"}, kind) {
		return source.Fail(e.Line, "the arc kind "+source.Quote(kind)+" is unknown", "use INPUT, OUTPUT or INHIBITOR")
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
	if kind == "OUTPUT" {
		place, transition, direction = transition, place, "from a transition to a place"
	}
	if !place.isPlace || transition.isPlace {
		return source.Fail(e.Line, "the "+kind+" arc does not lead "+direction, "correct its kind, tail or head")
	}
	mult, err := either(e, "mult", "multiplicity", "1")
	if err != nil {
		return err
	}
	weight, err := r.values.count(mult, 1, e.Line, "the arc's weight")
	if err != nil {
		return err
	}
	t, a := &r.net.Transitions[transition.index], petri.Arc{Place: place.index, Weight: weight}
	switch kind {
	case "INPUT":
		t.Inputs = append(t.Inputs, a)
	case "OUTPUT":
		t.Outputs = append(t.Outputs, a)
	default:
		t.Inhibitors = append(t.Inhibitors, a)
	}
	return nil
}

func (r *reader) end(arc *source.Element, attribute string) (node, error) {
	name := arc.Attr(attribute)
	if n, ok := r.nodes[name]; ok {
		return n, nil
	}
	var names []string
	for _, p := range r.net.Places {
		names = append(names, p.Name)
	}
	for _, t := range r.net.Transitions {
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

// either reads an attribute that old projects spell differently.
func either(e *source.Element, name, oldName, absent string) (string, error) {
	value := attrOr(e, name, attrOr(e, oldName, absent))
	if attrOr(e, oldName, value) != value {
		return "", source.Fail(e.Line, "the arc's "+name+" and "+oldName+" differ", "keep one")
	}
	return value, nil
}

func isDigits(text string) bool { return text != "" && strings.Trim(text, "0123456789") == "" }
