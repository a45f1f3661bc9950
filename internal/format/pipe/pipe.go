// Package pipe reads the XML files of PIPE 4 and 5.
//
// The two versions write nearly the same markup, and read a few things in different
// ways. The reader asks for the version only when it meets one of those.
package pipe

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/format/draft"
	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/petri"
)

// Limits on unfolding by token type.
const (
	maxTypes = 1000
	maxSize  = 5_000_000 // places, arcs and parts of formulas, times the types
)

const defaultType = "Default"

type reader struct {
	net     draft.Net
	version int // 4, 5, or 0 if unknown
	parts   map[string][]*source.Element

	types      []string       // those that are enabled
	typeIndex  map[string]int // -1 for a disabled type
	places     map[string]int // by id; an index among the places as drawn
	byLabel    map[string]int // as PIPE 4 compares labels; -1 for one that repeats
	transition map[string]int // by id
	capacities []int
	rates      map[string]*definition // by id and by name
	size       int

	// For the notices: the transitions that each is about.
	idle, weightedInhibitor, raised, zeroDegree, infinite []string
}

// Is reports whether a <pnml> has PIPE's marks: token types, or nodes directly in
// the net whose labels hold <value> where the standard has <text>.
func Is(root *source.Element) bool {
	hasValue := func(label *source.Element) bool { return label.Name != "toolspecific" && label.Child("value") != nil }
	for _, net := range root.Children {
		for _, e := range net.Children {
			if e.Name == "token" || (e.Name == "place" || e.Name == "transition" || e.Name == "arc") && slices.ContainsFunc(e.Children, hasValue) {
				return true
			}
		}
	}
	return false
}

// Read reads a net as the given version of PIPE does: 4, 5, or 0 for the one that
// wrote the file.
func Read(root *source.Element, choices draft.Choices, version int) (*draft.Net, error) {
	var ids []string
	for _, e := range root.Children {
		if e.Name != "net" {
			return nil, e.Unknown(root)
		}
		ids = append(ids, e.Attr("id"))
	}
	i, err := draft.Choose(choices.Net, ids)
	if err != nil {
		return nil, err
	}
	net := root.Children[i]
	r := &reader{version: cmp.Or(version, writtenBy(net)), parts: map[string][]*source.Element{}}
	if len(ids) > 1 { // alone, it is always "Net-One"
		r.net.Name = ids[i]
	}
	for _, e := range net.Children {
		if err := screen(e, net); err != nil {
			return nil, err
		}
		r.parts[e.Name] = append(r.parts[e.Name], e)
	}
	for _, step := range []func() error{
		r.readTypes, func() error { return r.readNodes(choices.IDs) }, func() error { return r.readDefinitions(choices.Set) },
		r.readMarkings, r.readArcs, r.readTimings,
	} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	r.note("an arc without a weight moves nothing, as in PIPE, at %s", r.idle)
	r.note("as in PIPE 4.3 and 5, an inhibitor arc blocks at one token of any type and its weight is ignored, at %s", r.weightedInhibitor)
	r.note("as in PIPE 4.3, an arc whose weight comes to 0 moves one token, at %s", r.raised)
	r.note("a weight of 0 does not limit the enabling degree, though PIPE would make the rate 0, for %s", r.zeroDegree)
	r.note("infinite servers only multiply the rate by the enabling degree, though PIPE 4.3 would drop the rate, "+
		"take the tokens of all servers at once, and ignore capacities and inhibitor arcs, for %s", r.infinite)
	return &r.net, nil
}

func (r *reader) note(format string, names []string) {
	if slices.Sort(names); len(names) > 0 {
		r.net.Notef(format, source.List(slices.Compact(names)))
	}
}

// writtenBy returns the version whose marks alone the net has, or 0.
func writtenBy(net *source.Element) int {
	var four, five bool
	for e := range net.All() {
		switch e.Name {
		case "token":
			// PIPE 5's first betas write "enabled" too, but no PIPE 5 gives the net attributes.
			_, enabled := e.Lookup("enabled")
			bare := len(net.Attrs) == 0
			four, five = four || enabled && !bare, five || bare
		case "tagged", "stategroup":
			four = true
		case "toolspecific":
			four, five = four || e.Attr("version") == "2.5", five || e.Attr("version") == "5"
		}
	}
	switch {
	case four == five:
		return 0
	case four:
		return 4
	}
	return 5
}

// isFive tells the version where it matters, for the reason given.
func (r *reader) isFive(line int, difference string) (bool, error) {
	if r.version == 0 {
		return false, source.Fail(line, difference+", and the file does not show its version", "give --pipe-version 4 or 5")
	}
	return r.version == 5, nil
}

func (r *reader) grow(parts, line int) error {
	if r.size += parts * len(r.types); r.size > maxSize {
		return source.Fail(line, fmt.Sprintf("the net exceeds the limit of %d places, arcs and parts of formulas, counted once for each token type", maxSize), "use fewer types")
	}
	return nil
}

func (r *reader) readTypes() error {
	r.typeIndex = map[string]int{}
	for _, e := range r.parts["token"] {
		id := e.Attr("id")
		enabled, err := boolean(cmp.Or(e.Attr("enabled"), "true"), e.Line)
		index, repeated := r.typeIndex[id]
		switch {
		case err != nil:
			return err
		case !enabled && r.version != 5:
			if !repeated {
				r.typeIndex[id] = -1
			}
		case repeated && index >= 0, id == "":
			return source.Fail(e.Line, "the id of the token type is missing or repeated", "give each type its own")
		case len(r.types) == maxTypes:
			return source.Fail(e.Line, fmt.Sprintf("the net exceeds the limit of %d token types", maxTypes), "use fewer")
		default:
			r.typeIndex[id], r.types = len(r.types), append(r.types, id)
		}
	}
	if len(r.types) == 0 {
		r.typeIndex[defaultType], r.types = 0, []string{defaultType}
	}
	return nil
}

// readNodes makes the places and transitions, with nothing but their names.
func (r *reader) readNodes(ids bool) error {
	places, transitions := r.parts["place"], r.parts["transition"]
	lines := map[string]int{}
	labels := map[[2]string]bool{}
	renamed := false
	for _, e := range slices.Concat(places, transitions) {
		id, name := e.Attr("id"), label(e, "name")
		if id == "" || lines[id] > 0 {
			return source.Fail(e.Line, "the id "+source.Quote(id)+" is missing or repeated", "give each node its own")
		}
		if lines[id] = e.Line; name != "" {
			labels[[2]string{e.Name, name}], renamed = true, renamed || name != id
		}
	}
	useLabels := !ids && len(labels) == len(lines)
	if renamed && !ids && !useLabels {
		r.net.Notef("nodes are named by id, since some labels are missing or repeated")
	}
	nameOf := func(e *source.Element) string {
		if useLabels {
			return label(e, "name")
		}
		return e.Attr("id")
	}
	r.places, r.byLabel, r.transition = map[string]int{}, map[string]int{}, map[string]int{}
	for i, e := range places {
		if err := r.grow(1, e.Line); err != nil {
			return err
		}
		r.places[e.Attr("id")] = i
		key := loose(cmp.Or(label(e, "name"), e.Attr("id")))
		if _, repeated := r.byLabel[key]; repeated {
			i = -1
		}
		r.byLabel[key] = i
		for _, kind := range r.types {
			p := petri.Place{Name: nameOf(e)}
			if len(r.types) > 1 {
				p = petri.Place{Name: p.Name + "." + kind, Folded: p.Name}
			}
			r.net.Places = append(r.net.Places, p)
		}
		capacity, err := count(cmp.Or(label(e, "capacity"), "0"), e.Line, "the capacity of "+source.Quote(nameOf(e)))
		if err != nil {
			return err
		}
		r.capacities = append(r.capacities, capacity)
	}
	for i, e := range transitions {
		r.transition[e.Attr("id")] = i
		r.net.Transitions = append(r.net.Transitions, draft.Transition{Transition: petri.Transition{Name: nameOf(e)}, Line: e.Line})
	}
	return nil
}

// unfolded returns the index of the place that counts one type in a drawn place.
func (r *reader) unfolded(place, kind int) int { return place*len(r.types) + kind }

func (r *reader) readMarkings() error {
	for i, e := range r.parts["place"] {
		entries, err := r.entries(e, "initialMarking")
		if err != nil {
			return err
		}
		if d := r.rates[reference(e, "markingDefinition")]; d != nil && d.set {
			if entries, err = r.split(draft.Number(d.value.Value), e.Line); err != nil {
				return err
			}
		}
		for _, entry := range entries {
			p := &r.net.Places[r.unfolded(i, entry.kind)]
			if p.Tokens, err = count(entry.text, entry.line, "the marking of "+source.Quote(p.Name)); err != nil {
				return err
			}
		}
		if r.capacities[i] > 0 {
			c := draft.Capacity{Most: r.capacities[i], Line: e.Line}
			for kind := range r.types {
				c.Places = append(c.Places, r.unfolded(i, kind))
			}
			r.net.Capacities = append(r.net.Capacities, c)
		}
	}
	return nil
}
