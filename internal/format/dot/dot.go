// Package dot draws a net in the DOT language of Graphviz.
//
// Nodes have made-up ids, so a user's text appears only in quoted labels.
package dot

import (
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/coalesce-spn/coalesce/internal/format/formula"
	"github.com/coalesce-spn/coalesce/internal/text"
	"github.com/coalesce-spn/coalesce/petri"
)

// maxLine is how many characters one line of a label shows.
const maxLine = 200

// Write draws a valid net.
func Write(w io.Writer, net *petri.Net) (notices []string, err error) {
	d := drawing{net: net}
	d.printf("digraph net {\n  label=%s\n  labelloc=t\n  rankdir=LR\n", d.label(net.Name))
	for p, place := range net.Places {
		d.printf("  p%d [shape=ellipse, label=%s]\n", p, d.label(place.Name, tokens(place.Tokens)))
	}
	for i := range net.Transitions {
		d.transition(i, &net.Transitions[i])
	}
	d.printf("}\n")
	if d.cut {
		notices = append(notices, fmt.Sprintf("names and formulas of over %d characters are cut short in the drawing", maxLine))
	}
	_, err = w.Write(d.out)
	return notices, err
}

type drawing struct {
	net *petri.Net
	out []byte
	cut bool
}

func (d *drawing) printf(format string, args ...any) { d.out = fmt.Appendf(d.out, format, args...) }

func tokens(count int) string {
	if count > 3 {
		return strconv.Itoa(count) + " ●"
	}
	return strings.Repeat("●", count)
}

func (d *drawing) transition(i int, t *petri.Transition) {
	var style, guard string
	switch {
	case t.Disabled:
		style = ", style=dotted"
	case t.Immediate:
		style = ", style=filled, fillcolor=black, fontcolor=white"
	case t.Delay != nil:
		style = ", style=filled, fillcolor=lightgrey"
	}
	if t.Guard != nil {
		guard = "when " + Formula(d.net, t.Guard)
	}
	d.printf("  t%d [shape=box%s, label=%s]\n", i, style, d.label(t.Name, Timing(d.net, t), guard))
	for _, a := range t.Inputs {
		d.printf("  p%d -> t%d [label=%s]\n", a.Place, i, weight(a))
	}
	for _, a := range t.Inhibitors {
		d.printf("  p%d -> t%d [arrowhead=odot, label=%s]\n", a.Place, i, weight(a))
	}
	assigned := map[int]bool{}
	for _, a := range t.Assignments {
		assigned[a.Place] = true
		d.printf("  t%d -> p%d [style=dashed, label=%s]\n", i, a.Place, d.label(":= "+Formula(d.net, a.Tokens)))
	}
	for _, a := range t.Outputs {
		if !assigned[a.Place] {
			d.printf("  t%d -> p%d [label=%s]\n", i, a.Place, weight(a))
		}
	}
}

func weight(a petri.Arc) string {
	if a.Weight == 1 {
		return `""`
	}
	return strconv.Itoa(a.Weight)
}

// Timing says in a few words when a transition of a net fires.
func Timing(net *petri.Net, t *petri.Transition) string {
	rate := formula.PrintNumber(t.Rate)
	if t.RateFormula != nil {
		rate = Formula(net, t.RateFormula)
	}
	if t.MassAction {
		rate += ", mass action"
	}
	timing := "rate " + rate
	switch {
	case t.Disabled:
		return "disabled"
	case t.Immediate:
		return fmt.Sprintf("weight %s, priority %d", rate, t.Priority)
	case t.RateByDegree != nil:
		if rate, ok := formula.PrintDegreeRate(t.RateByDegree); ok {
			return "rate " + rate
		}
		return "rate by degree"
	case t.Delay != nil:
		if timing = formula.PrintDelay(t.Delay); t.Route > 0 {
			timing += ", route " + formula.PrintNumber(t.Route)
		}
	}
	switch {
	case t.Servers == petri.Infinite:
		timing += ", ∞ servers"
	case t.Servers > 1:
		timing += fmt.Sprintf(", %d servers", t.Servers)
	}
	return timing
}

// Formula spells a formula of a net's places.
func Formula(net *petri.Net, f *petri.Formula) string {
	return formula.Print(f, func(p int) string { return text.Name(net.Places[p].Name) })
}

// Graphviz reads both backslash escapes and HTML entities in a quoted label.
var escaper = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`, "&", "&amp;")

// label quotes the lines that are not empty.
func (d *drawing) label(lines ...string) string {
	var shown []string
	for _, line := range lines {
		if runes := []rune(line); len(runes) > maxLine {
			line, d.cut = string(runes[:maxLine])+"…", true
		}
		if line != "" {
			shown = append(shown, escaper.Replace(text.Printable(line)))
		}
	}
	return `"` + strings.Join(shown, `\n`) + `"`
}
