package pnml

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/coalesce-spn/coalesce/internal/format/draft"
	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/petri"
)

type arcKind uint8

const (
	input arcKind = iota // or, in arcKinds, any ordinary arc
	output
	inhibitor
	test
	reset
)

var arcKinds = map[string]arcKind{"normal": input, "inhibitor": inhibitor, "inhibition": inhibitor, "read": test, "test": test, "reset": reset}

// arc is an arc of the file, without its inscription.
type arc struct {
	place, transition int
	kind              arcKind
}

// connect adds the arcs and capacities of a place/transition net.
func (r *reader) connect() error {
	numbered := 0 // the line of an arc whose name looks like another weight
	arcs, copies := make([]arc, len(r.arcs)), map[arc]int{}
	for i, e := range r.arcs {
		a, endsErr := r.ends(e, "inscription")
		weight, err := count(e, "inscription", 1)
		if err := cmp.Or(endsErr, err); err != nil {
			return err
		}
		if err := r.add(e, a, weight); err != nil {
			return err
		}
		arcs[i] = a
		copies[a]++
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
	if err := r.capacities(); err != nil {
		return err
	}
	if err := r.checkAgreed(arcs, copies); err != nil {
		return err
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

// ends checks an arc whose inscription has the given name.
func (r *reader) ends(e *source.Element, inscription string) (arc, error) {
	kind, err := kindOf(e)
	if err != nil {
		return arc{}, err
	}
	if err := r.check(e, oneOf("id", "source", "target", "type"), inscription, "type", "arctype"); err != nil {
		return arc{}, err
	}
	from, err := r.node(e, "source")
	if err != nil {
		return arc{}, err
	}
	to, err := r.node(e, "target")
	switch {
	case err != nil:
		return arc{}, err
	case from.isPlace == to.isPlace:
		return arc{}, source.Fail(e.Line, "the arc joins two nodes of one kind", "join a place and a transition")
	case from.isPlace:
		return arc{from.index, to.index, kind}, nil
	case kind != input:
		return arc{}, source.Fail(e.Line, "the inhibitor, read or reset arc starts at a transition", "lead it from the place to the transition")
	}
	return arc{to.index, from.index, output}, nil
}

func (r *reader) add(e *source.Element, a arc, weight int) error {
	t, weighted := &r.net.Transitions[a.transition], petri.Arc{Place: a.place, Weight: weight}
	switch a.kind {
	case input:
		t.Inputs = append(t.Inputs, weighted)
	case output:
		t.Outputs = append(t.Outputs, weighted)
	case test:
		t.Inputs, t.Outputs = append(t.Inputs, weighted), append(t.Outputs, weighted)
	case inhibitor:
		if weight > 1 && e.Child("arctype") != nil {
			return source.Fail(e.Line, "the inhibitor arc has a weight, which pm4py ignores on an arc marked by arctype",
				`remove the weight, or mark the arc with <type value="inhibitor"/> to make it count`)
		}
		t.Inhibitors = append(t.Inhibitors, weighted)
	case reset:
		if weight > 1 {
			return source.Fail(e.Line, "the reset arc has a weight", "remove it")
		}
		t.Resets = append(t.Resets, a.place)
	}
	return nil
}

func (r *reader) capacities() error {
	var zero []string
	for i, n := range r.places {
		most, err := count(n.element, "capacity", 0)
		switch {
		case err != nil:
			return err
		case most > 0:
			r.net.Capacities = append(r.net.Capacities, draft.Capacity{Places: []int{i}, Most: most, Line: n.element.Line})
		case n.element.Child("capacity") != nil:
			zero = append(zero, r.net.Places[i].Name)
		}
	}
	if len(zero) > 0 {
		r.net.Notef("a capacity of 0 is taken as no limit, as in PIPE, at %s", source.List(zero))
	}
	return nil
}

// checkAgreed refuses the combinations of arcs that have more than one reading.
func (r *reader) checkAgreed(arcs []arc, copies map[arc]int) error {
	for i, a := range arcs {
		beside := func(kind arcKind) int { return copies[arc{a.place, a.transition, kind}] }
		taken := beside(input) + beside(reset)
		_, limited := slices.BinarySearchFunc(r.net.Capacities, a.place, func(c draft.Capacity, place int) int { return c.Places[0] - place })
		switch {
		case a.kind == test && taken+beside(test) > 1:
			return source.Fail(r.arcs[i].Line, "the read arc runs beside an input, read or reset arc, and the file does not say whether they share tokens",
				"use one input arc and one output arc")
		case a.kind == output && limited && taken > 0:
			return source.Fail(r.arcs[i].Line, "the transition both takes from and adds to "+source.Quote(r.net.Places[a.place].Name)+
				", and the file does not say whether taking makes room under its capacity", "replace the capacity by inhibitor arcs")
		}
	}
	return nil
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

func kindOf(e *source.Element) (kind arcKind, err error) {
	found, err := kinds(e)
	for i, word := range found {
		next, known := arcKinds[strings.ToLower(word)]
		switch {
		case !known:
			return 0, source.Fail(e.Line, "the arc kind "+source.Quote(word)+" is unknown", "use normal, inhibitor, read or reset")
		case i > 0 && next != kind:
			return 0, source.Fail(e.Line, "the arc is marked both "+found[0]+" and "+word, "keep one")
		}
		kind = next
	}
	return kind, err
}
