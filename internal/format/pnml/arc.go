package pnml

import (
	"strconv"
	"strings"

	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/petri"
)

// connect adds the arcs, once all nodes are known.
func (r *reader) connect() error {
	numbered := 0 // the line of an arc whose name looks like another weight
	for _, e := range r.arcs {
		weight, err := r.arc(e)
		if err != nil {
			return err
		}
		name, err := label(e)
		if err != nil {
			return err
		}
		if n, err := strconv.Atoi(name); err == nil && n != weight && e.Child("inscription") == nil && numbered == 0 {
			numbered = e.Line
		}
	}
	if numbered > 0 {
		r.net.Notef("arcs without an inscription have weight 1, even where the name is a number, as on line %d", numbered)
	}
	var parallel []string
	for i := range r.net.Transitions {
		t := &r.net.Transitions[i]
		joined, err := t.JoinArcs(r.net.Places)
		if err != nil {
			return err
		}
		if joined {
			parallel = append(parallel, t.Name)
		}
	}
	if len(parallel) > 0 {
		r.net.Notef("parallel arcs at %s are joined: weights add up, and of inhibitor arcs the least counts", source.List(parallel))
	}
	return nil
}

// arc adds one arc and returns its weight.
func (r *reader) arc(e *source.Element) (int, error) {
	inhibitor, err := isInhibitor(e)
	if err != nil {
		return 0, err
	}
	if err := r.check(e, oneOf("id", "source", "target", "type"), "inscription", "type", "arctype"); err != nil {
		return 0, err
	}
	from, err := r.node(e, "source")
	if err != nil {
		return 0, err
	}
	to, err := r.node(e, "target")
	if err != nil {
		return 0, err
	}
	weight, err := count(e, "inscription", 1)
	if err != nil {
		return 0, err
	}
	switch {
	case from.isPlace == to.isPlace:
		return 0, source.Fail(e.Line, "the arc joins two nodes of one kind", "join a place and a transition")
	case inhibitor && to.isPlace:
		return 0, source.Fail(e.Line, "the inhibitor arc starts at a transition", "lead it from the place to the transition")
	case inhibitor:
		t := &r.net.Transitions[to.index]
		t.Inhibitors = append(t.Inhibitors, petri.Arc{Place: from.index, Weight: weight})
	case from.isPlace:
		t := &r.net.Transitions[to.index]
		t.Inputs = append(t.Inputs, petri.Arc{Place: from.index, Weight: weight})
	default:
		t := &r.net.Transitions[from.index]
		t.Outputs = append(t.Outputs, petri.Arc{Place: to.index, Weight: weight})
	}
	return weight, nil
}

// kinds returns each statement of an arc's kind. The standard has none, so
// programs spell it in several ways.
func kinds(arc *source.Element) ([]string, error) {
	var found []string
	if kind, ok := arc.Lookup("type"); ok {
		found = append(found, kind)
	}
	for _, e := range arc.Children {
		if e.Name != "type" && e.Name != "arctype" {
			continue
		}
		if kind, ok := e.Lookup("value"); ok && len(e.Attrs) == 1 && e.Child("text") == nil && e.Text == "" {
			found = append(found, kind)
			continue
		}
		kind, err := text(e)
		if err != nil {
			return nil, err
		}
		found = append(found, kind)
	}
	return found, nil
}

func isInhibitor(arc *source.Element) (bool, error) {
	found, err := kinds(arc)
	if err != nil {
		return false, err
	}
	var normal, inhibitor bool
	for _, kind := range found {
		switch strings.ToLower(kind) {
		case "normal":
			normal = true
		case "inhibitor", "inhibition":
			inhibitor = true
		case "reset":
			return false, source.Fail(arc.Line, "reset arcs are not supported yet", "model the reset with ordinary arcs")
		case "read", "test":
			return false, source.Fail(arc.Line, "read arcs are not supported yet", "use an input arc and an output arc")
		default:
			return false, source.Fail(arc.Line, "the arc kind "+source.Quote(kind)+" is unknown", "use normal or inhibitor")
		}
	}
	if normal && inhibitor {
		return false, source.Fail(arc.Line, "the arc is marked both normal and inhibitor", "keep one")
	}
	return inhibitor, nil
}
