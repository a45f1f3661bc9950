package colour

import (
	"errors"
	"slices"
	"strings"

	"github.com/coalesce-spn/coalesce/internal/format/draft"
	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/petri"
)

// Unbound returns a binding of no variable, in which to evaluate constant terms, or
// measures after the unfolding.
func (n *Net) Unbound() *Binding {
	return &Binding{colours: slices.Repeat([]int{unbound}, len(n.variables)), steps: MaxSteps, uses: map[*Term][]*Variable{}}
}

type unfolder struct {
	*Binding
	net  *draft.Net
	arcs int
}

// Unfold adds the unfolded places and transitions to a draft. They are named
// Name[colour,colour], and have Name as their Folded. After an error the draft may hold
// some of them.
func (n *Net) Unfold(into *draft.Net) error {
	return n.unfold(into, n.Unbound())
}

func (n *Net) unfold(into *draft.Net, b *Binding) error {
	if err := n.check(len(into.Places)); err != nil {
		return err
	}
	found, count := make([]bindings, len(n.Transitions)), 0
	var never []string
	for i, t := range n.Transitions {
		b.line = t.Line
		if found[i] = b.enumerate(t, MaxBindings-count); b.err != nil {
			return during(b.err, t.Name)
		}
		if count += len(found[i].rows); len(found[i].rows) == 0 {
			never = append(never, t.Name)
		}
	}
	u := unfolder{Binding: b, net: into}
	for _, p := range n.Places {
		if u.place(p); b.err != nil {
			return during(b.err, p.Name)
		}
	}
	into.Transitions = slices.Grow(into.Transitions, count)
	for i, t := range n.Transitions {
		for _, row := range found[i].rows {
			if name := u.transition(t, found[i].variables, row); b.err != nil {
				return during(b.err, name)
			}
		}
	}
	if len(never) > 0 {
		into.Notef("no binding passes the guard of %s, so the unfolded net lacks it", source.List(never))
	}
	return nil
}

// during adds to an error the node that was being unfolded.
func during(err error, name string) error {
	if fault, ok := errors.AsType[*source.Error](err); ok {
		return source.Fail(fault.Line, "at "+source.Quote(name)+", "+fault.Cause, fault.Remedy)
	}
	return err
}

// check compares the sorts, and numbers the unfolded places from first.
func (n *Net) check(first int) error {
	for _, p := range n.Places {
		if p.first, first = first, first+p.Sort.size; first > MaxPlaces {
			return during(exceeds(p.Line, MaxPlaces, "places"), p.Name)
		}
		if p.Initial != nil && !p.Initial.Sort.Same(p.Sort) {
			return mismatch(p.Line, "the initial marking of "+source.Quote(p.Name), p.Initial.Sort, p.Sort)
		}
	}
	for _, t := range n.Transitions {
		for _, a := range slices.Concat(t.Inputs, t.Outputs, t.Inhibitors) {
			if !a.Term.Sort.Same(a.Place.Sort) {
				return mismatch(a.Line, "the arc between "+source.Quote(a.Place.Name)+" and "+source.Quote(t.Name), a.Term.Sort, a.Place.Sort)
			}
		}
	}
	return nil
}

func (u *unfolder) name(base string, labels []string) (name, folded string) {
	if len(labels) == 0 {
		return base, ""
	}
	name = base + "[" + strings.Join(labels, ",") + "]"
	u.Spend(len(name))
	return name, base
}

func (u *unfolder) place(p *Place) {
	u.line = p.Line
	var initial Bag
	if p.Initial != nil {
		initial = u.bag(p.Initial)
	}
	for c := 0; c < p.Sort.size && u.err == nil; c++ {
		name, folded := u.name(p.Name, p.Sort.labels(c))
		u.net.Places = append(u.net.Places, petri.Place{Name: name, Folded: folded, Tokens: initial.Count(c)})
	}
}

// transition adds the transition of one binding, and returns its name.
func (u *unfolder) transition(t *Transition, variables []*Variable, row []int) string {
	var labels []string
	for i, v := range variables {
		u.colours[v.index] = row[i]
		labels = append(labels, v.Sort.labels(row[i])...)
	}
	u.line = t.Line
	u.net.Transitions = append(u.net.Transitions, draft.Transition{Line: t.Line, Untimed: t.Complete == nil})
	d := &u.net.Transitions[len(u.net.Transitions)-1]
	d.Name, d.Folded = u.name(t.Name, labels)
	d.Inputs, d.Outputs, d.Inhibitors = u.plain(t.Inputs), u.plain(t.Outputs), u.plain(t.Inhibitors)
	_, err := d.JoinArcs(u.net.Places)
	if u.fail(err); u.err == nil && t.Complete != nil {
		u.fail(t.Complete(u.Binding, d))
	}
	for _, v := range variables {
		u.colours[v.index] = unbound
	}
	return d.Name
}

func (u *unfolder) plain(arcs []Arc) (plain []petri.Arc) {
	for _, a := range arcs {
		bag := u.bag(a.Term)
		if u.arcs += len(bag); u.arcs > MaxArcs {
			u.fail(exceeds(a.Line, MaxArcs, "arcs"))
		}
		for _, item := range bag {
			plain = append(plain, petri.Arc{Place: a.Place.Unfolded(item.Colour), Weight: item.Count})
		}
	}
	return plain
}
