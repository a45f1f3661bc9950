package oris

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/coalesce-spn/coalesce/internal/format/draft"
	"github.com/coalesce-spn/coalesce/internal/format/formula"
	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/petri"
)

// laws has the attributes that hold each law's parameters.
var laws = map[string]struct {
	law        petri.Law
	parameters []string
}{
	"1.type.uniform":       {petri.Uniform, []string{"eft", "lft"}},
	"2.type.deterministic": {petri.Constant, []string{"value"}},
	"4.type.erlang":        {petri.Erlang, []string{"k", "lambda"}},
}

// timing reads a transition's stochastic property, which may be nil.
func (r *reader) timing(t *draft.Transition, p *source.Element) (err error) {
	if p == nil {
		t.Untimed = true
		return nil
	}
	kind := strings.ToLower(p.Attr("property-data-type"))
	switch kind {
	case "0.type.immediate":
		return r.immediate(t, p)
	case "3.type.exponential":
		t.Servers = 1
		t.RateFormula, err = r.parse(p.Attr("lambda"), p.Line)
		return err
	}
	family, known := laws[kind]
	if !known {
		return source.Fail(p.Line, source.Quote(t.Name)+" has a time of the type "+source.Quote(kind)+", which is not supported",
			"make it immediate, exponential, deterministic, uniform or Erlang")
	}
	delay := &petri.Delay{Law: family.law}
	for _, name := range family.parameters {
		value, ok := formula.ParseNumber(p.Attr(name))
		if !ok {
			return source.Fail(p.Line, "the "+name+" of "+source.Quote(t.Name)+" is "+source.Quote(p.Attr(name)), "give a number")
		}
		delay.Parameters = append(delay.Parameters, value)
	}
	if delay.Law == petri.Constant && delay.Parameters[0] == 0 {
		return r.immediate(t, p)
	}
	if err := delay.Validate(); err != nil {
		cause, remedy, _ := strings.Cut(err.Error(), "; ")
		return source.Fail(p.Line, source.Quote(t.Name)+" "+cause, remedy)
	}
	t.Delay, t.Servers = delay, 1
	if delay.Law == petri.Constant {
		if r.tie = cmp.Or(r.tie, p); r.tie.Attr("weight") != p.Attr("weight") || r.tie.Attr("priority") != p.Attr("priority") {
			return source.Fail(p.Line, "deterministic transitions with different weights or priorities are not supported", "make the choice with immediate transitions")
		}
	}
	return nil
}

func (r *reader) immediate(t *draft.Transition, p *source.Element) (err error) {
	t.Immediate = true
	if t.Priority, err = strconv.Atoi(cmp.Or(p.Attr("priority"), "0")); err != nil {
		return source.Fail(p.Line, "the priority of "+source.Quote(t.Name)+" is "+source.Quote(p.Attr("priority")), "make it a whole number")
	}
	t.RateFormula, err = r.parse(cmp.Or(p.Attr("weight"), "1"), p.Line)
	return err
}

// checkClocks refuses a delay whose clock ORIS may restart though its transition is
// enabled before and after a firing: by a reset, or because it is disabled halfway,
// when the inputs are taken and nothing is put yet. Exponential times do not notice.
func (r *reader) checkClocks() error {
	const remedy = "restarts are not supported for a time that is not exponential; make it exponential, or disable it through a place"
	takers, refillers, resetter := map[int][]int{}, map[int][]int{}, map[string]int{}
	for i, t := range r.net.Transitions {
		put := map[int]bool{}
		for _, a := range t.Outputs {
			put[a.Place] = true
		}
		for _, a := range t.Assignments {
			put[a.Place] = true
		}
		for _, a := range t.Inputs {
			if len(put) > 0 {
				takers[a.Place] = append(takers[a.Place], i)
			}
			if put[a.Place] {
				refillers[a.Place] = append(refillers[a.Place], i)
			}
		}
		resets, _ := r.transitions[i].value(resetID)
		for _, name := range strings.FieldsFunc(resets, func(c rune) bool { return c == ',' || c == ';' || unicode.IsSpace(c) }) {
			if name != t.Name {
				resetter[name] = i
			}
		}
	}
	for i, t := range r.net.Transitions {
		if t.Delay == nil {
			continue
		}
		var suspects []int // two for each place, so that one is not t itself
		if u, ok := resetter[t.Name]; ok {
			suspects = append(suspects, u)
		}
		for _, a := range t.Inputs {
			suspects = append(suspects, firstTwo(refillers[a.Place])...)
		}
		for p := range t.Guard.Places() {
			suspects = append(suspects, firstTwo(takers[p])...)
		}
		if at := slices.IndexFunc(suspects, func(u int) bool { return u != i }); at >= 0 {
			return source.Fail(t.Line, "in ORIS, "+source.Quote(r.net.Transitions[suspects[at]].Name)+" may restart the clock of "+source.Quote(t.Name), remedy)
		}
	}
	return nil
}

func firstTwo(list []int) []int { return list[:min(2, len(list))] }
