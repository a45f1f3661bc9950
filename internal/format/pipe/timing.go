package pipe

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/coalesce-spn/coalesce/internal/format/draft"
	"github.com/coalesce-spn/coalesce/internal/format/formula"
	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/petri"
)

func (r *reader) readTimings() error {
	var unranked []*draft.Transition // immediate, without a priority
	low := false                     // some priority is one of the two defaults
	for i, e := range r.parts["transition"] {
		t := &r.net.Transitions[i]
		err := r.timing(t, e)
		switch priority := label(e, "priority"); {
		case err != nil || !t.Immediate:
		case priority == "":
			t.Priority, unranked = 1, append(unranked, t)
		default:
			t.Priority, err = count(priority, lineOf(e, "priority"), "the priority of "+source.Quote(t.Name))
			low = low || t.Priority <= 1
		}
		if err != nil {
			return err
		}
	}
	if !low || len(unranked) == 0 {
		return nil
	}
	five, err := r.isFive(unranked[0].Line, source.Quote(unranked[0].Name)+" has no priority, which means 1 in PIPE 4 and 0 in PIPE 5")
	if five {
		for _, t := range unranked {
			t.Priority = 0
		}
	}
	return err
}

func (r *reader) timing(t *draft.Transition, e *source.Element) error {
	timed, badTimed := flag(e, "timed")
	infinite, badServers := flag(e, "infiniteServer")
	rate, badRate := r.rate(e, infinite)
	if err := cmp.Or(badTimed, badServers, badRate); err != nil {
		return err
	}
	if t.Immediate = !timed; rate == nil {
		rate, t.Untimed = petri.NumberOf(1), timed
	}
	t.RateFormula = rate
	if infinite && r.version != 5 {
		r.infinite = append(r.infinite, t.Name)
	}
	weight, _ := formula.ParseNumber(cmp.Or(label(e, "weight"), "1"))
	switch {
	case timed && infinite:
		t.Servers = petri.Infinite
	case timed:
		t.Servers = 1
	case weight != 1 && (rate.Op != petri.Number || rate.Value != weight):
		return source.Fail(lineOf(e, "weight"), source.Quote(t.Name)+` has a "weight", though PIPE takes an immediate transition's weight from "rate"`, `put it in "rate"`)
	case infinite:
		degree := t.DegreeFormula()
		if degree == nil {
			return source.Fail(e.Line, source.Quote(t.Name)+" has infinitely many servers and no input arc", "give it one server")
		}
		t.RateFormula = petri.Mul.Of(rate, degree)
	}
	return nil
}

// rate returns a transition's rate or weight, or nil if it has none.
func (r *reader) rate(e *source.Element, infinite bool) (*petri.Formula, error) {
	if name := reference(e, "rateDefinition"); name != "" {
		d := r.rates[name]
		if d == nil {
			return nil, source.Fail(e.Line, "the rate parameter "+source.Quote(name)+" is not defined", source.Suggest(name, slices.Sorted(maps.Keys(r.rates)), "define it"))
		}
		return d.value, r.grow(d.size, e.Line)
	}
	switch text := label(e, "rate"); {
	case text == "":
		return nil, nil
	case infinite && strings.HasPrefix(text, "ED(") && strings.Index(text, ")") == len(text)-1: // PIPE 4.3's word for the enabling degree
		return petri.NumberOf(1), nil
	default:
		return r.compile(text, lineOf(e, "rate"), noType)
	}
}
