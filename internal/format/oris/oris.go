// Package oris reads the .xpn files of the ORIS editor, with the meaning that its
// library, Sirio, gives them.
package oris

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/coalesce-spn/coalesce/internal/format/draft"
	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/petri"
)

const (
	nameID       = "0.default.name"
	markingID    = "default.marking"
	guardID      = "10.default.enablingFunction"
	updateID     = "11.default.markingUpdate"
	resetID      = "12.default.resetTransitions"
	stochasticID = "transition.stochastic"
	windowID     = "transition.timed"
)

// entities has the properties that each kind of entity may have, and attributes
// those of each property.
var (
	entities = map[string][]string{
		"place": {nameID, markingID}, "transition": {nameID, guardID, updateID, resetID, stochasticID, windowID},
		"joint": nil, "arc": nil, "inhibitor-arc": nil,
	}
	attributes = map[string][]string{
		nameID: {"name"}, markingID: {"marking"}, guardID: {"enabling-function"}, updateID: {"marking-update"},
		resetID: {"reset-transitions"}, windowID: {"eft", "lft"},
		stochasticID: {"property-data-type", "lambda", "weight", "priority", "value", "eft", "lft", "k", "efts", "lfts", "expressions", "normalizationFactor"},
	}
)

// node is a place, a transition or a joint.
type node struct {
	*source.Element
	properties map[string]*source.Element // by id
	index      int                        // among the places or the transitions
	in, out    *source.Element            // the arcs of a joint
}

// value returns the attribute of a property that has only one, and its line.
func (n *node) value(id string) (text string, line int) {
	if p := n.properties[id]; p != nil {
		return p.Attr(attributes[id][0]), p.Line
	}
	return "", n.Line
}

type reader struct {
	net         draft.Net
	nodes       map[string]*node // by uuid
	places      map[string]int   // by name
	transitions []*node
	arcs        []*source.Element
	tie         *source.Element // the timing of the first deterministic transition
}

// Read reads the net under a <tpn-editor>.
func Read(root *source.Element, choices draft.Choices) (*draft.Net, error) {
	if choices.Net != "" {
		return nil, source.Fail(0, "an ORIS file holds one net, so there is none to choose", "drop --net")
	}
	r := &reader{nodes: map[string]*node{}, places: map[string]int{}}
	for _, list := range root.Children {
		if list.Name != "tpn-entities" {
			return nil, list.Unknown(root)
		}
		for _, e := range list.Children {
			if err := r.entity(e, list); err != nil {
				return nil, err
			}
		}
	}
	if err := cmp.Or(draft.CheckSet(choices.Set, nil), r.connect()); err != nil {
		return nil, err
	}
	for i, n := range r.transitions {
		t := &r.net.Transitions[i]
		if err := cmp.Or(r.guard(t, n), r.updates(t, n), r.timing(t, n.properties[stochasticID])); err != nil {
			return nil, err
		}
	}
	if slices.ContainsFunc(r.transitions, func(n *node) bool { return n.properties[windowID] != nil }) {
		r.net.Notef("time windows are ignored, so the net may reach markings that it does not reach in ORIS")
	}
	if err := r.checkClocks(); err != nil {
		return nil, err
	}
	return &r.net, nil
}

func (r *reader) entity(e, list *source.Element) error {
	if e.Name == "note" {
		return nil
	}
	if e.Name == "resource" {
		return preemptive(e)
	}
	if _, known := entities[e.Name]; !known {
		return e.Unknown(list)
	}
	n, err := newNode(e)
	if err != nil {
		return err
	}
	if strings.HasSuffix(e.Name, "arc") {
		r.arcs = append(r.arcs, e)
		return nil
	}
	if r.nodes[e.Attr("uuid")] != nil || e.Attr("uuid") == "" {
		return source.Fail(e.Line, "the uuid of the "+e.Name+" is missing or repeated", "give each node its own")
	}
	r.nodes[e.Attr("uuid")] = n
	name, line := n.value(nameID)
	switch {
	case e.Name == "joint":
	case name == "":
		return source.Fail(line, "the "+e.Name+" has no name", "give it one")
	case e.Name == "transition":
		n.index, r.transitions = len(r.transitions), append(r.transitions, n)
		r.net.Transitions = append(r.net.Transitions, draft.Transition{Transition: petri.Transition{Name: name}, Line: e.Line})
	default:
		marking, line := n.value(markingID)
		tokens, err := strconv.Atoi(cmp.Or(marking, "0"))
		if err != nil || tokens < 0 || tokens > petri.MaxTokens {
			return source.Fail(line, "the marking of "+source.Quote(name)+" is "+source.Quote(marking), fmt.Sprintf("make it a whole number from 0 to %d", petri.MaxTokens))
		}
		n.index, r.places[name] = len(r.net.Places), len(r.net.Places)
		r.net.Places = append(r.net.Places, petri.Place{Name: name, Tokens: tokens})
	}
	return nil
}

// newNode checks an entity's features and properties.
func newNode(e *source.Element) (*node, error) {
	n := &node{Element: e, properties: map[string]*source.Element{}}
	var features []*source.Element
	for _, list := range e.Children {
		if list.Name != "features" && list.Name != "properties" {
			return nil, list.Unknown(e)
		}
		for _, p := range list.Children {
			id := p.Attr("id")
			switch {
			case id == "transition.preemptive":
				return nil, preemptive(p)
			case p.Name != "feature" && p.Name != "property":
				return nil, p.Unknown(list)
			case len(p.Children) > 0:
				return nil, p.Children[0].Unknown(p)
			case !slices.Contains(entities[e.Name], id):
				return nil, source.Fail(p.Line, "the "+p.Name+" "+source.Quote(id)+" is unknown here and may change the net's meaning", "remove it if it does not")
			case p.Name == "feature":
				features = append(features, p)
			case n.properties[id] != nil:
				return nil, source.Fail(p.Line, "the property "+source.Quote(id)+" is given twice", "keep one")
			default:
				n.properties[id] = p
			}
			if err := p.Expect(func(a string) bool {
				return a == "id" || strings.HasPrefix(a, "satellite-") || slices.Contains(attributes[id], a)
			}); err != nil {
				return nil, err
			}
		}
	}
	for _, f := range features {
		if n.properties[f.Attr("id")] == nil {
			return nil, source.Fail(f.Line, "the feature "+source.Quote(f.Attr("id"))+" has no property", "save the file again from ORIS")
		}
	}
	return n, e.Expect(func(a string) bool {
		return slices.Contains([]string{"uuid", "x", "y", "rotation-angle", "from", "to"}, a)
	})
}

func preemptive(e *source.Element) error {
	return source.Fail(e.Line, "preemptive transitions and resources are not supported", "model the resource as a place")
}
