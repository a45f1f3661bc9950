package oris

import (
	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/petri"
)

const redraw = "draw the arc again"

// connect follows each arc through its joints. A joint has one arc in and one out,
// so a path that starts at a node ends at one.
func (r *reader) connect() error {
	for _, a := range r.arcs {
		from, to := r.nodes[a.Attr("from")], r.nodes[a.Attr("to")]
		switch {
		case from == nil || to == nil:
			return source.Fail(a.Line, "an end of the arc is no node's uuid", redraw)
		case from.Name == "joint" && from.out != nil, to.Name == "joint" && to.in != nil:
			return source.Fail(a.Line, "the arc shares a joint with another", "give each arc its own joints")
		}
		from.out, to.in = a, a
	}
	type path struct {
		from, to  *node
		inhibitor bool
	}
	drawn := map[path]bool{}
	for _, a := range r.arcs {
		p := path{r.nodes[a.Attr("from")], r.nodes[a.Attr("to")], a.Name != "arc"}
		if p.from.Name == "joint" {
			if p.from.in == nil {
				return source.Fail(a.Line, "the arc starts at a loose joint", redraw)
			}
			continue
		}
		for p.to.Name == "joint" && p.to.out != nil {
			p.inhibitor = p.inhibitor || p.to.out.Name != "arc"
			p.to = r.nodes[p.to.out.Attr("to")]
		}
		if drawn[p] {
			return source.Fail(a.Line, "the arc is parallel to another, and arcs in ORIS have no weights", "keep one, and move more tokens with a marking update")
		}
		drawn[p] = true
		switch ends := p.from.Name + " to a " + p.to.Name; {
		case ends == "place to a transition" && p.inhibitor:
			t := &r.net.Transitions[p.to.index]
			t.Inhibitors = append(t.Inhibitors, petri.Arc{Place: p.from.index, Weight: 1})
		case ends == "place to a transition":
			t := &r.net.Transitions[p.to.index]
			t.Inputs = append(t.Inputs, petri.Arc{Place: p.from.index, Weight: 1})
		case ends == "transition to a place" && !p.inhibitor:
			t := &r.net.Transitions[p.from.index]
			t.Outputs = append(t.Outputs, petri.Arc{Place: p.to.index, Weight: 1})
		default:
			return source.Fail(a.Line, "the "+a.Name+" leads from a "+ends, redraw)
		}
	}
	return nil
}
