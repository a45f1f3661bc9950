package spn

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/coalesce-spn/coalesce/internal/format/draft"
	"github.com/coalesce-spn/coalesce/internal/format/formula"
	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/petri"
)

// Write writes a valid net, with its loops run and its parameters replaced by their
// values. It writes nothing unless the text reads back.
func Write(w io.Writer, net *petri.Net) (notices []string, err error) {
	var out writer
	out.add("", "# "+strconv.Quote(net.Name))
	out.add("", "")
	out.places = out.spellAll(len(net.Places), func(p int) string { return net.Places[p].Name })
	for p, place := range net.Places {
		line := "place " + out.places[p]
		if place.Tokens > 0 {
			line += " = " + strconv.Itoa(place.Tokens)
		}
		out.add(place.Name, line+folding(place.Folded))
	}
	out.add("", "")
	for i, name := range out.spellAll(len(net.Transitions), func(i int) string { return net.Transitions[i].Name }) {
		t := &net.Transitions[i]
		timing, err := out.timing(t)
		if err != nil {
			return nil, err
		}
		out.add(t.Name, "transition "+name+": "+out.arcs(t)+"  "+timing+out.guard(t)+out.updates(t)+folding(t.Folded))
	}
	out.measures(net.Measures)
	if err := out.readBack(); err != nil {
		return nil, err
	}
	if len(out.renamed) > 0 {
		out.notices = append(out.notices, "names that are too long, or are not composed Unicode, are changed: "+source.List(out.renamed))
	}
	_, err = io.WriteString(w, out.text.String())
	return out.notices, err
}

type writer struct {
	text             strings.Builder
	subjects         []string // what each line declares
	places           []string // as spelt
	renamed, notices []string
}

func (w *writer) add(subject, line string) {
	w.subjects = append(w.subjects, subject)
	w.text.WriteString(line + "\n")
}

func (w *writer) formula(f *petri.Formula) string {
	return formula.Print(f, func(p int) string { return w.places[p] })
}

func folding(name string) string {
	if name == "" {
		return ""
	}
	if name = readable(name); !isWord(name) {
		name = quote(name)
	}
	return " of " + name
}

// arcs leaves out the outputs that an assignment overrides.
func (w *writer) arcs(t *petri.Transition) string {
	assigned := map[int]bool{}
	for _, a := range t.Assignments {
		assigned[a.Place] = true
	}
	return w.side(t.Inputs) + " -> " + w.side(slices.DeleteFunc(slices.Clone(t.Outputs), func(a petri.Arc) bool { return assigned[a.Place] }))
}

func (w *writer) side(arcs []petri.Arc) string {
	if len(arcs) == 0 {
		return "0"
	}
	terms := make([]string, len(arcs))
	for i, a := range arcs {
		if terms[i] = w.places[a.Place]; a.Weight > 1 {
			terms[i] = strconv.Itoa(a.Weight) + " " + terms[i]
		}
	}
	return strings.Join(terms, " + ")
}

func (w *writer) timing(t *petri.Transition) (string, error) {
	if t.RateByDegree != nil && !t.Disabled {
		rate, ok := formula.PrintDegreeRate(t.RateByDegree)
		if !ok {
			return "", unwritable("the rate of "+source.Quote(t.Name)+" is a Go function of its enabling degree", "give it a RateFormula instead")
		}
		return "rate " + rate, nil
	}
	rate := formula.PrintNumber(t.Rate)
	switch {
	case t.Disabled:
		rate = "0"
	case t.RateFormula != nil:
		rate = w.formula(t.RateFormula)
	}
	text := "rate " + rate
	switch {
	case t.Immediate:
		text = fmt.Sprintf("immediate weight %s priority %d", rate, t.Priority)
	case t.Delay != nil && !t.Disabled:
		if text = "delay " + formula.PrintDelay(t.Delay); t.Route > 0 {
			text += " route " + formula.PrintNumber(t.Route)
		}
	}
	switch {
	case t.MassAction:
		text += " massaction"
	case t.Immediate, t.Servers == 1 && t.RateFormula != nil:
	case t.Servers == petri.Infinite:
		text += " servers inf"
	case t.Servers > 0:
		text += " servers " + strconv.Itoa(t.Servers)
	}
	return text, nil
}

// guard puts the inhibitor arcs first, as the guard is not asked where they block.
func (w *writer) guard(t *petri.Transition) string {
	var conditions []*petri.Formula
	for _, a := range t.Inhibitors {
		conditions = append(conditions, petri.Less.Of(petri.TokensOf(a.Place), petri.NumberOf(float64(a.Weight))))
	}
	if t.Guard != nil {
		conditions = append(conditions, t.Guard)
	}
	switch len(conditions) {
	case 0:
		return ""
	case 1:
		return " when " + w.formula(conditions[0])
	}
	return " when " + w.formula(petri.And.Of(conditions...))
}

func (w *writer) updates(t *petri.Transition) string {
	if len(t.Assignments) == 0 {
		return ""
	}
	updates := make([]string, len(t.Assignments))
	for i, a := range t.Assignments {
		updates[i] = w.places[a.Place] + " = " + w.formula(a.Tokens)
	}
	return " set " + strings.Join(updates, ", ")
}

func (w *writer) measures(measures []petri.Measure) {
	if len(measures) > 0 {
		w.add("", "")
	}
	var dropped []string
	for i, name := range w.spellAll(len(measures), func(i int) string { return measures[i].Name }) {
		value := w.formula(measures[i].Formula)
		if _, err := formula.Parse(value, 0, formula.SPN); err != nil {
			dropped = append(dropped, measures[i].Name)
			continue
		}
		w.add(measures[i].Name, "measure "+name+" = "+value)
	}
	if len(dropped) > 0 {
		w.notices = append(w.notices, "measures that exceed the limits on a formula are left out: "+source.List(dropped))
	}
}

// readBack refuses a net that is beyond one of the reader's limits.
func (w *writer) readBack() error {
	err := check(w.text.String())
	fault, ok := errors.AsType[*source.Error](err)
	if !ok {
		return err
	}
	if fault.Line > 0 && fault.Line <= len(w.subjects) {
		fault.Cause = "at " + source.Quote(w.subjects[fault.Line-1]) + ", " + fault.Cause
	}
	return unwritable(fault.Cause, "simplify the net, or keep it in its present format")
}

func check(written string) error {
	text, err := source.Decode(strings.NewReader(written))
	if err != nil {
		return err
	}
	net, err := Read(text.Body, nil)
	if err == nil {
		_, err = net.Finish(0, nil)
	}
	return err
}

func unwritable(cause, remedy string) error {
	return &draft.Unwritable{Format: ".spn", Cause: cause, Remedy: remedy}
}
