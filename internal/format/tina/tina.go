// Package tina reads the .net files of the Tina toolbox, as untimed nets.
//
// A file is a series of declarations, and the net is their sum. Nodes keep the
// order of their first mention.
package tina

import (
	"cmp"
	"slices"
	"strings"

	"github.com/coalesce-spn/coalesce/internal/format/draft"
	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/petri"
)

type reader struct {
	scanner
	net                 draft.Net
	places, transitions map[string]int
	reads               map[int][]petri.Arc // by transition
	order               order
	windows, added      bool // for the notices
	continued           int  // the first line that goes on with the outputs of the line above
}

// Starts reports whether a text opens with a declaration of Tina.
func Starts(text string) bool {
	s := newScanner(text)
	return s.keyword() != ""
}

// Read reads a net.
func Read(text string, choices draft.Choices) (*draft.Net, error) {
	r := &reader{scanner: newScanner(text), places: map[string]int{}, transitions: map[string]int{}, reads: map[int][]petri.Arc{}}
	for r.rest != "" {
		r.declaration()
	}
	if err := cmp.Or(r.err, draft.CheckSet(choices.Set, nil)); err != nil {
		return nil, err
	}
	if _, err := draft.Choose(choices.Net, []string{r.net.Name}); err != nil {
		return nil, err
	}
	for i := range r.net.Transitions {
		t := &r.net.Transitions[i]
		joined, err := t.JoinArcs(r.net.Places)
		if err != nil {
			return nil, err
		}
		r.added = r.added || joined
		addReads(t, r.reads[i])
		if _, err := t.JoinArcs(r.net.Places); err != nil {
			return nil, err
		}
	}
	if r.continued > 0 {
		r.net.Notef("line %d starts with no keyword, so it continues the arcs above it", r.continued)
	}
	if r.added {
		r.net.Notef("repeated arcs and markings are added up; of inhibitor arcs the least counts")
	}
	if r.windows {
		r.net.Notef("time windows are ignored, so the net may reach markings that it does not reach in Tina")
	}
	if err := r.order.impose(&r.net); err != nil {
		return nil, err
	}
	return &r.net, nil
}

func (r *reader) declaration() {
	keyword := r.keyword()
	if keyword == "" {
		r.unexpected("a declaration", "start it with "+strings.Join(keywords, ", ")+", and put a name with signs in braces")
		return
	}
	r.advance(len(r.word()))
	switch keyword {
	case "net":
		r.net.Name = r.text("the net's name")
	case "tr":
		t := r.transition()
		r.label()
		r.windows = r.window() || r.windows
		r.arcs(func(left bool) { r.arc(r.place(), t, left) })
	case "pl":
		p := r.place()
		r.label()
		r.marking(&r.net.Places[p])
		r.arcs(func(left bool) { r.arc(p, r.transition(), !left) })
	case "pr":
		r.priority()
	case "nt":
		r.text("the note's name")
		r.count(0)
		r.text("the note")
	case "lb":
		if r.text("a label"); r.atName() {
			r.text("a label")
		}
	}
}

func (r *reader) label() {
	if r.accept(":") {
		r.text("a label")
	}
}

func (r *reader) place() int {
	name := r.name("a place")
	if _, known := r.places[name]; !known {
		r.places[name] = len(r.net.Places)
		r.net.Places = append(r.net.Places, petri.Place{Name: name})
	}
	return r.places[name]
}

func (r *reader) transition() int {
	name := r.name("a transition")
	if _, known := r.transitions[name]; !known {
		r.transitions[name] = len(r.net.Transitions)
		r.net.Transitions = append(r.net.Transitions, draft.Transition{Transition: petri.Transition{Name: name}, Line: r.last, Untimed: true})
	}
	return r.transitions[name]
}

func (r *reader) marking(p *petri.Place) {
	if !r.accept("(") {
		return
	}
	tokens := r.count(0)
	if !r.accept(")") {
		r.unexpected(`")"`, "write: pl name (3)")
	}
	r.added = r.added || p.Tokens > 0 && tokens > 0
	var err error
	p.Tokens, err = draft.Count(float64(p.Tokens+tokens), 0, r.last, "the marking of "+source.Quote(p.Name))
	if err != nil && r.err == nil {
		r.err, r.rest = err, ""
	}
}

// arcs reads the two sides of an arrow, if the declaration has them.
func (r *reader) arcs(arc func(left bool)) {
	line, some := r.line, r.atName()
	for r.atName() {
		arc(true)
	}
	if r.accept("->") || r.accept("→") {
		for r.atName() {
			if r.lineStart {
				r.continued = cmp.Or(r.continued, r.line)
			}
			arc(false)
		}
	} else if some {
		r.fail(line, `the arcs are not followed by "->"`, "write: inputs -> outputs, and put a name with signs in braces")
	}
}

// arc reads what follows the name at the far end of an arc.
func (r *reader) arc(place, transition int, fromPlace bool) {
	t, a := &r.net.Transitions[transition], petri.Arc{Place: place, Weight: 1}
	switch {
	case r.accept("!"):
		r.fail(r.last, "stopwatch arcs are not supported", "remove them, or write read and inhibitor arcs")
	case !fromPlace && r.accept("?"):
		r.fail(r.last, "a read or inhibitor arc leads from a transition to a place", `move it to the other side of "->"`)
	case r.accept("?-"):
		a.Weight = r.count(1)
		t.Inhibitors = append(t.Inhibitors, a)
	case r.accept("?"):
		a.Weight = r.count(0)
		r.reads[transition] = append(r.reads[transition], a)
	default:
		if r.accept("*") {
			a.Weight = r.count(1)
		}
		if fromPlace {
			t.Inputs = append(t.Inputs, a)
		} else {
			t.Outputs = append(t.Outputs, a)
		}
	}
}

// addReads takes and gives back what a read arc needs beyond the input arc.
func addReads(t *draft.Transition, reads []petri.Arc) {
	if len(reads) == 0 {
		return
	}
	needed := make(map[int]int, len(t.Inputs))
	for _, a := range t.Inputs {
		needed[a.Place] = a.Weight
	}
	for _, a := range reads {
		if more := (petri.Arc{Place: a.Place, Weight: a.Weight - needed[a.Place]}); more.Weight > 0 {
			t.Inputs, t.Outputs, needed[a.Place] = append(t.Inputs, more), append(t.Outputs, more), a.Weight
		}
	}
}

func (r *reader) priority() {
	const shape = "write: pr a b > c d"
	side := func() []int {
		transitions := []int{r.transition()}
		for r.atName() {
			transitions = append(transitions, r.transition())
		}
		slices.Sort(transitions)
		return slices.Compact(transitions)
	}
	line, left := r.last, side()
	switch {
	case r.accept(">"):
		r.order.add(left, side(), line)
	case r.accept("<"):
		r.order.add(side(), left, line)
	default:
		r.unexpected(`">" or "<"`, shape)
	}
}
