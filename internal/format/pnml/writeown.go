package pnml

// What the standard lacks, as elements of our own. own.go reads them.

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/coalesce-spn/coalesce/internal/format/draft"
	"github.com/coalesce-spn/coalesce/internal/format/formula"
	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/petri"
)

func (w *writer) own(data []string) {
	if len(data) == 0 {
		return
	}
	w.begin("toolspecific", "tool", ownTool, "version", ownVersion)
	for _, markup := range data {
		w.line(markup)
	}
	w.end()
}

// spell returns a name as it is if XML keeps it so, and otherwise in Go's quotes.
func spell(name string) string {
	if name == asLabel(name) && !strings.HasPrefix(name, `"`) {
		return name
	}
	return strconv.QuoteToASCII(name)
}

func nameData(name, folded string) (data []string) {
	if name != asLabel(name) {
		data = append(data, element("name", spell(name)))
	}
	if folded != "" {
		data = append(data, element("folded", spell(folded)))
	}
	return data
}

func (w *writer) netData() []string {
	data := nameData(w.net.Name, "")
	for _, m := range w.net.Measures {
		if text := w.print(m.Formula); readable(text) {
			data = append(data, element("measure", text, "name", spell(m.Name)))
		} else {
			w.notices = append(w.notices, "the measure "+source.Quote(m.Name)+" is left out, since its formula is too large to be read back")
		}
	}
	return data
}

func (w *writer) print(f *petri.Formula) string {
	return formula.Print(f, func(place int) string { return `"` + w.placeIDs[place] + `"` })
}

// readable reports whether a formula is within the parser's limits.
func readable(text string) bool {
	_, err := formula.Parse(text, 0, formula.SPN)
	return err == nil
}

// transitionWriter collects a transition's elements, and the first refusal.
type transitionWriter struct {
	*writer
	t    *petri.Transition
	data []string
	err  error
}

func (w *writer) transitionData(t *petri.Transition) ([]string, error) {
	tw := transitionWriter{writer: w, t: t, data: nameData(t.Name, t.Folded)}
	switch {
	case !t.Disabled:
		tw.timing()
	case t.Rate == 0 && t.RateFormula == nil && t.RateByDegree == nil && t.Delay == nil:
		tw.timing() // a rate of 0 says it, and --rate can undo it
	default:
		tw.add("disabled", "")
	}
	if t.Guard != nil {
		tw.addFormula("guard", w.print(t.Guard))
	}
	for _, a := range t.Assignments {
		tw.addFormula("assign", w.print(a.Tokens), "place", w.placeIDs[a.Place])
	}
	return tw.data, tw.err
}

func (w *transitionWriter) add(name, text string, attributes ...string) {
	w.data = append(w.data, element(name, text, attributes...))
}

func (w *transitionWriter) refuse(cause, remedy string) {
	if w.err == nil {
		w.err = &draft.Unwritable{Format: "PNML", Cause: "transition " + source.Quote(w.t.Name) + " " + cause, Remedy: remedy}
	}
}

func (w *transitionWriter) addFormula(name, text string, attributes ...string) {
	if !readable(text) {
		w.refuse(fmt.Sprintf("has a formula beyond the limit of %d operands or %d levels", formula.MaxOperands, formula.MaxDepth), "simplify it")
	}
	w.add(name, text, attributes...)
}

func (w *transitionWriter) timing() {
	t := w.t
	rate := cmp.Or(t.RateFormula, petri.NumberOf(t.Rate))
	switch {
	case t.RateByDegree != nil:
		w.rateByDegree()
		return
	case t.Immediate:
		w.addFormula("weight", w.print(rate))
		w.add("priority", strconv.Itoa(t.Priority))
	case t.Delay != nil:
		parameters := make([]string, len(t.Delay.Parameters))
		for i, p := range t.Delay.Parameters {
			parameters[i] = formula.PrintNumber(p)
		}
		w.add("delay", strings.Join(parameters, ";"), "law", string(t.Delay.Law))
		if t.Route > 0 {
			w.add("route", formula.PrintNumber(t.Route))
		}
	default:
		w.addFormula("rate", w.print(rate))
	}
	if t.MassAction {
		w.add("massAction", "")
	}
	if t.Servers == petri.Infinite {
		w.add("servers", infinite)
	} else if t.Servers > 0 {
		w.add("servers", strconv.Itoa(t.Servers))
	}
}

func (w *transitionWriter) rateByDegree() {
	text, ok := formula.PrintDegreeRate(w.t.RateByDegree)
	if !ok {
		w.refuse("takes its rate from a Go function", "give the rate as a formula")
	}
	w.addFormula("rateByDegree", text)
}
