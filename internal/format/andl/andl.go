// Package andl reads the Abstract Net Description Language of Snoopy and Marcie.
package andl

import (
	"fmt"
	"maps"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/format/draft"
	"github.com/coalesce-spn/coalesce/internal/format/formula"
	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/petri"
)

// maxVariableUpdates bounds the updates of one transition that are not plain arcs.
const maxVariableUpdates = 1000

type reader struct {
	net       draft.Net
	constants *constants
	places    map[string]int
}

// Read reads a net. Its constants take their values from the named value set, which
// may be "" if the sets agree on those that the net uses.
func Read(text string, choices draft.Choices, valueSet string) (*draft.Net, error) {
	f, err := parse(text)
	if err != nil {
		return nil, err
	}
	if _, err := draft.Choose(choices.Net, []string{f.name}); err != nil {
		return nil, err
	}
	r := &reader{net: draft.Net{Name: f.name, Parameters: map[string]float64{}}, places: map[string]int{}}
	if r.constants, err = newConstants(f, choices.Set, valueSet); err != nil {
		return nil, err
	}
	for _, p := range f.places {
		if err := r.place(p); err != nil {
			return nil, err
		}
	}
	lines := map[string]int{}
	for _, t := range f.transitions {
		if first, taken := lines[t.name.Text]; taken {
			return nil, source.Fail(t.name.Line, fmt.Sprintf("the transition %v is already declared on line %d", t.name, first), "rename one")
		}
		lines[t.name.Text] = t.name.Line
		if err := r.transition(t, f.timed); err != nil {
			return nil, err
		}
	}
	if err := r.constants.open(); err != nil {
		return nil, err
	}
	r.listParameters(f)
	if f.observed {
		r.net.Notef("observers are ignored; ask for them as measures")
	}
	return &r.net, nil
}

// listParameters leaves out the constants that have no certain value, which the
// net does not use.
func (r *reader) listParameters(f *file) {
	const maxFailures = 10 // each may cost as much as the whole file
	failures := 0
	for _, c := range f.constants {
		if !c.known && len(c.values) > 0 && failures < maxFailures {
			if _, err := r.constants.lookup(&formula.Expr{Op: formula.Name, Text: c.name.Text}); err != nil {
				failures++
			}
		}
		if c.known && c.varies == nil {
			r.net.Parameters[c.name.Text] = c.value
		}
	}
}

func (r *reader) place(p assignment) error {
	name := p.place.Text
	if _, taken := r.places[name]; taken || r.constants.byName[name] != nil {
		return source.Fail(p.place.Line, source.Quote(name)+" is already a place or a constant", "rename one")
	}
	value, err := p.value.Eval(r.constants.lookup)
	if err != nil {
		return err
	}
	tokens, err := draft.Count(value, 0, p.place.Line, "the marking of "+source.Quote(name))
	r.places[name] = len(r.net.Places)
	r.net.Places = append(r.net.Places, petri.Place{Name: name, Tokens: tokens})
	return err
}

func (r *reader) resolve(e *formula.Expr) (*petri.Formula, error) {
	if len(e.Args) > 0 {
		return nil, source.Fail(e.Line, "MassAction has a meaning only in a rate or a weight, and not inside itself", "write the product out")
	}
	if p, ok := r.places[e.Text]; ok {
		return petri.TokensOf(p), nil
	}
	if r.constants.byName[e.Text] == nil {
		names := append(slices.Sorted(maps.Keys(r.places)), r.constants.names...)
		return nil, source.Fail(e.Line, source.Quote(e.Text)+" is neither a place nor a constant", source.Suggest(e.Text, names, "declare it"))
	}
	value, err := r.constants.lookup(e)
	return petri.NumberOf(value), err
}

func (r *reader) transition(s transition, timed bool) error {
	t := draft.Transition{Transition: petri.Transition{Name: s.name.Text}, Line: s.name.Line}
	if err := r.updates(&t, s.updates); err != nil {
		return err
	}
	tests, err := r.conditions(&t, s.conditions)
	if err == nil {
		err = r.timing(&t, s, timed, tests)
	}
	if err == nil {
		_, err = t.JoinArcs(r.net.Places)
	}
	r.net.Transitions = append(r.net.Transitions, t)
	return err
}

func (r *reader) updates(t *draft.Transition, updates []assignment) error {
	type side struct {
		place int
		input bool
	}
	seen := map[side]bool{}
	for _, u := range updates {
		place, ok := r.places[u.place.Text]
		if !ok {
			return source.Fail(u.place.Line, u.place.String()+" is not a place", source.Suggest(u.place.Text, slices.Sorted(maps.Keys(r.places)), "declare it"))
		}
		key := side{place, u.sign == "-"}
		if seen[key] {
			return source.Fail(u.place.Line, u.place.String()+" is updated twice in one direction, and Snoopy would drop one", "join the updates")
		}
		seen[key] = true
		constant, variable := &t.Outputs, &t.VariableOutputs
		if key.input {
			constant, variable = &t.Inputs, &t.VariableInputs
		} else if u.sign == "=" {
			t.Resets = append(t.Resets, place)
		}
		weight, err := u.value.Compile(r.resolve)
		if err != nil {
			return err
		}
		if weight.Op != petri.Number {
			*variable = append(*variable, draft.VariableArc{Place: place, Weight: weight})
		} else if tokens, err := draft.Count(weight.Value, 0, u.place.Line, "the update of "+u.place.String()); err != nil {
			return err
		} else if tokens > 0 {
			*constant = append(*constant, petri.Arc{Place: place, Weight: tokens})
		}
		if len(t.Resets)+len(t.VariableInputs)+len(t.VariableOutputs) > maxVariableUpdates {
			return source.Fail(t.Line, fmt.Sprintf("%s exceeds the limit of %d resets and updates that depend on the marking", source.Quote(t.Name), maxVariableUpdates), "split the transition")
		}
	}
	return nil
}
