// Package pnml reads place/transition, stochastic and symmetric nets from PNML, and
// writes place/transition nets.
//
// The reader knows every element and attribute that it passes over. Anything
// else could change the net's meaning, and is refused.
package pnml

import (
	"slices"
	"strings"

	"github.com/coalesce-spn/coalesce/internal/format/draft"
	"github.com/coalesce-spn/coalesce/internal/format/source"
)

type reader struct {
	net                             draft.Net
	byID                            map[string]*node
	places, transitions, references []*node
	arcs, declarations              []*source.Element
	coloured, stochastic            bool
	skippedTools                    map[string]bool
}

// Read reads the net with the chosen id or label, or the only net if none is chosen.
func Read(root *source.Element, choices draft.Choices) (*draft.Net, error) {
	if err := draft.CheckSet(choices.Set, nil); err != nil {
		return nil, err
	}
	if !oneOf("", draft.Mean, draft.Rate)(choices.Exponential) {
		return nil, source.Fail(0, "--exponential is "+source.Quote(choices.Exponential), "give mean or rate")
	}
	r := &reader{byID: map[string]*node{}, skippedTools: map[string]bool{}}
	net, err := r.choose(root, choices.Net)
	if err != nil {
		return nil, err
	}
	if err := r.nodes(net, choices.IDs); err != nil {
		return nil, err
	}
	if r.coloured {
		err = r.unfold(net)
	} else {
		err = r.plain(net, choices.Exponential)
	}
	if err != nil {
		return nil, err
	}
	r.noteSkippedTools()
	return &r.net, nil
}

// nodes finds and names the places and transitions, by id if ids is set.
func (r *reader) nodes(net *source.Element, ids bool) (err error) {
	if r.coloured, err = isColoured(net); err != nil {
		return err
	}
	if r.net.Name, _, err = ownNames(net); err != nil {
		return err
	}
	if r.net.Name == "" || ids {
		r.net.Name = net.Attr("id")
	}
	if err := r.page(net); err != nil {
		return err
	}
	r.nameNodes(ids)
	for _, reference := range r.references {
		if err := r.follow(reference); err != nil {
			return err
		}
	}
	return nil
}

// plain completes a place/transition net.
func (r *reader) plain(net *source.Element, exponential string) error {
	if err := r.connect(); err != nil {
		return err
	}
	r.readUnits(net)
	if err := r.readOwn(net); err != nil {
		return err
	}
	return r.readStochastic(net, exponential)
}

func (r *reader) choose(root *source.Element, wanted string) (*source.Element, error) {
	var nets []*source.Element
	var ids, labels []string
	var content []*source.Element
	for _, e := range root.Children {
		if e.Name == "module" { // ProM's wrapper for a net and its final markings
			content = append(content, e.Children...)
		} else {
			content = append(content, e)
		}
	}
	for _, e := range content {
		if e.Name == "finalmarkings" {
			continue
		}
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
		case "declaration":
			if r.declarations = append(r.declarations, e); !r.coloured {
				err = r.annotation(page, e)
			}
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

// isColoured tells a net's kind from its type or, since TAPAAL gives every net the type
// of a plain one, from its declarations.
func isColoured(net *source.Element) (bool, error) {
	kind := strings.ToLower(net.Attr("type"))
	kind = kind[strings.LastIndexByte(strings.TrimRight(kind, "/"), '/')+1:]
	has := func(word string) bool { return strings.Contains(kind, word) }
	switch {
	case has("symmetricnet"), has("highlevel"), has("hlpn"):
		return true, nil
	case kind != "" && !has("ptnet") && !has("pnmlcoremodel") && !strings.EqualFold(net.Attr("type"), "P/T net"):
		return false, source.Fail(net.Line, "nets of the type "+source.Quote(kind)+" are not supported", "export the net as a P/T net")
	}
	return net.Child("declaration") != nil, nil
}
