package pnpro

import (
	"slices"
	"strings"

	"github.com/coalesce-spn/coalesce/internal/format/source"
)

// attributes lists what each element may carry besides layout. A partition only
// guides a solver, and tags matter only to derived pages.
var attributes = map[string][]string{
	"gspn":        {"name"},
	"place":       {"name", "marking", "type", "domain", "partition"},
	"transition":  {"name", "type", "delay", "nservers", "guard", "weight", "priority"},
	"constant":    {"name", "consttype", "value", "domain"},
	"template":    {"name", "type", "last-binding"},
	"color-class": {"name", "definition"},
	"color-var":   {"name", "domain"},
	"arc":         {"head", "tail", "kind", "type", "mult", "multiplicity"},
}

var layout = []string{
	"x", "y", "width", "height", "rotation", "zoom", "magnets", "head-magnet", "tail-magnet", "broken",
	"alt-name-fn", "shown-as", "superposition-tags", "text-size",
}

func isLayout(name string) bool {
	return slices.Contains(layout, name) ||
		strings.HasSuffix(name, "-x") || strings.HasSuffix(name, "-y") || strings.HasSuffix(name, "-k") ||
		strings.HasPrefix(name, "view-") || strings.HasPrefix(name, "show-")
}

func checkAttributes(e *source.Element) error {
	return e.Expect(func(name string) bool { return slices.Contains(attributes[e.Name], name) || isLayout(name) })
}

// contents returns a page's nodes and arcs, and refuses unknown markup.
func contents(page *source.Element) (nodes, arcs []*source.Element, err error) {
	if err := checkAttributes(page); err != nil {
		return nil, nil, err
	}
	for _, group := range page.Children {
		if group.Name != "nodes" && group.Name != "edges" {
			return nil, nil, group.Unknown(page)
		}
		if err := checkAttributes(group); err != nil {
			return nil, nil, err
		}
		for _, e := range group.Children {
			switch group.Name + "/" + e.Name {
			case "nodes/text-box":
				continue
			case "nodes/place", "nodes/transition", "nodes/constant", "nodes/template", "nodes/color-class", "nodes/color-var":
				nodes = append(nodes, e)
			case "edges/arc":
				arcs = append(arcs, e)
			default:
				return nil, nil, e.Unknown(group)
			}
			if err := screen(e); err != nil {
				return nil, nil, err
			}
		}
	}
	return nodes, arcs, nil
}

func screen(e *source.Element) error {
	if err := checkAttributes(e); err != nil {
		return err
	}
	for _, child := range e.Children {
		if e.Name != "arc" || child.Name != "point" {
			return child.Unknown(e)
		}
	}
	return nil
}
