package pnpro

import (
	"fmt"
	"slices"
	"strings"

	"github.com/coalesce-spn/coalesce/internal/format/source"
)

// attributes lists what each element may carry besides layout. Weight and
// priority mean nothing on an exponential transition, a partition only guides a
// solver, and tags matter only to derived pages.
var attributes = map[string][]string{
	"gspn":       {"name"},
	"place":      {"name", "marking", "type", "domain", "partition"},
	"transition": {"name", "type", "delay", "nservers", "guard", "weight", "priority"},
	"constant":   {"name", "consttype", "value", "domain"},
	"template":   {"name", "type", "last-binding"},
	"arc":        {"head", "tail", "kind", "type", "mult", "multiplicity"},
}

var layout = []string{
	"x", "y", "width", "height", "rotation", "zoom", "magnets", "head-magnet", "tail-magnet", "broken",
	"alt-name-fn", "shown-as", "superposition-tags",
}

func isLayout(name string) bool {
	return slices.Contains(layout, name) ||
		strings.HasSuffix(name, "-x") || strings.HasSuffix(name, "-y") || strings.HasSuffix(name, "-k") ||
		strings.HasPrefix(name, "view-") || strings.HasPrefix(name, "show-")
}

func checkAttributes(e *source.Element) error {
	return e.Expect(func(name string) bool { return slices.Contains(attributes[e.Name], name) || isLayout(name) })
}

// contents returns a page's nodes and arcs, and refuses what the reader lacks.
// That comes before any formula, so nobody is asked to bind a template of a net
// that cannot be read.
func contents(page *source.Element) (nodes, arcs []*source.Element, err error) {
	for e := range page.All() {
		if e.Name == "color-class" || e.Name == "color-var" || e.Attr("domain") != "" {
			return nil, nil, source.Fail(e.Line, "coloured nets are not supported yet", "unfold the net in GreatSPN")
		}
	}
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
			case "nodes/place", "nodes/transition", "nodes/constant", "nodes/template":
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
	return nodes, arcs, checkNames(nodes)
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
	switch e.Name {
	case "place":
		return screenPlace(e)
	case "transition":
		return screenTransition(e)
	}
	return nil
}

func screenPlace(e *source.Element) error {
	switch kind := attrOr(e, "type", "DISCRETE"); kind {
	case "DISCRETE":
		return nil
	case "CONTINUOUS":
		return refuse(e, "is a fluid place, which is not supported", "make it discrete")
	default:
		return refuse(e, "has the unknown type "+source.Quote(kind), "use DISCRETE")
	}
}

func screenTransition(e *source.Element) error {
	const remedy = "make it exponential (EXP)"
	switch kind := e.Attr("type"); kind {
	case "EXP":
	case "IMM":
		return refuse(e, "is immediate (IMM), which is not supported yet", remedy)
	case "GEN":
		return refuse(e, "has a general delay (GEN), so the net is not a Markov chain", remedy)
	case "CONT":
		return refuse(e, "is continuous (CONT), so the net is not a Markov chain", remedy)
	default:
		return refuse(e, "has the unknown type "+source.Quote(kind), remedy)
	}
	if guard := e.Attr("guard"); guard != "" && guard != "True" {
		return refuse(e, "has the guard "+source.Quote(guard)+", and guards are not supported yet", "use inhibitor arcs")
	}
	return nil
}

func checkNames(nodes []*source.Element) error {
	lines := make(map[string]int, len(nodes))
	for _, e := range nodes {
		name := e.Attr("name")
		if name == "" {
			return source.Fail(e.Line, "the "+e.Name+" has no name", "give it one")
		}
		if first, taken := lines[name]; taken {
			return source.Fail(e.Line, fmt.Sprintf("the name %s is already used on line %d", source.Quote(name), first), "rename one")
		}
		lines[name] = e.Line
	}
	return nil
}

func refuse(e *source.Element, predicate, remedy string) error {
	return source.Fail(e.Line, e.Name+" "+source.Quote(e.Attr("name"))+" "+predicate, remedy)
}
