package report

// The model and its verdict, in words.

import (
	"cmp"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/dustin/go-humanize/english"

	"github.com/coalesce-spn/coalesce"
	"github.com/coalesce-spn/coalesce/heaps"
	"github.com/coalesce-spn/coalesce/internal/format/dot"
	"github.com/coalesce-spn/coalesce/internal/format/formula"
	"github.com/coalesce-spn/coalesce/internal/text"
	"github.com/coalesce-spn/coalesce/petri"
)

// mostTerms is what a sum shows.
const mostTerms = 12

func comma(n int) string { return humanize.Comma(int64(n)) }

func count(n int, thing string) string { return comma(n) + " " + english.PluralWord(n, thing, "") }

type fact struct{ Label, Value string }

// facts are the figures at the top of the page.
func (r *Report) facts() []fact {
	if h := r.subject.Heap; h != nil {
		return []fact{{"columns", comma(len(h.Columns))}, {"pieces", comma(len(h.Pieces))}}
	}
	facts := []fact{{"places", comma(len(r.subject.Net.Places))}, {"transitions", comma(len(r.subject.Net.Transitions))}}
	if v := r.verdict; v != nil {
		switch {
		case v.Status == coalesce.Unbounded:
			facts = append(facts, fact{"markings", "∞"})
		case v.States != nil && v.Vanishing.Sign() > 0:
			facts = append(facts, fact{"tangible markings", text.Count(v.States)}, fact{"vanishing markings", text.Count(v.Vanishing)})
		case v.States != nil:
			facts = append(facts, fact{"markings", text.Count(v.States)})
		}
		if len(v.Bounds) > 0 {
			facts = append(facts, fact{"token bound", comma(slices.Max(v.Bounds))})
		}
	}
	if r.diagnosis != nil {
		n := len(r.diagnosis.Survivors)
		facts = append(facts, fact{english.PluralWord(n, "mode", ""), comma(n)})
	}
	return facts
}

// structure is what the verdict reads off the arcs.
func structure(s *coalesce.Structure) []fact {
	const mostFlows = 6
	flows := func(sums [][]coalesce.Term, all bool) string {
		spelt := text.Abridged(mapped(sums, func(sum []coalesce.Term) string {
			return text.Sum(mapped(sum, func(t coalesce.Term) string { return text.Term(t.Weight, t.Name) }), mostTerms)
		}), "\n", mostFlows)
		if !all {
			return strings.TrimSpace(spelt + "\nThe search for more reached its limit.")
		}
		return cmp.Or(spelt, "none")
	}
	facts := []fact{
		{"class", cmp.Or(strings.Join(s.Classes, ", "), "not a state machine, an event graph or free choice")},
		{"P-semiflows", flows(s.PSemiflows, s.AllPSemiflows)},
		{"T-semiflows", flows(s.TSemiflows, s.AllTSemiflows)},
	}
	if s.ProductForm != "" {
		facts = append(facts, fact{"product form", s.ProductForm})
	}
	return facts
}

// rule is a transition or a piece.
type rule struct{ Name, Effect, Timing string }

func (s Subject) rules() listing[rule] {
	if h := s.Heap; h != nil {
		return list(mapped(h.Pieces, func(p heaps.Piece) string { return p.Name }), len(h.Pieces), func(i int) rule { return pieceRule(h, &h.Pieces[i]) })
	}
	names := mapped(s.Net.Transitions, func(t petri.Transition) string { return t.Name })
	return list(names, len(names), func(i int) rule { return transitionRule(s.Net, &s.Net.Transitions[i]) })
}

func transitionRule(net *petri.Net, t *petri.Transition) rule {
	name := func(p int) string { return text.Name(net.Places[p].Name) }
	bag := func(arcs []petri.Arc) string {
		return text.Sum(mapped(arcs, func(a petri.Arc) string { return text.Term(int64(a.Weight), net.Places[a.Place].Name) }), mostTerms)
	}
	effect := slices.Concat(
		[]string{bag(t.Inputs) + " → " + bag(outputs(t))},
		mapped(t.Inhibitors, func(a petri.Arc) string { return "if " + name(a.Place) + " < " + comma(a.Weight) }),
		mapped(t.Assignments, func(a petri.Assignment) string { return name(a.Place) + " := " + dot.Formula(net, a.Tokens) }))
	r := rule{t.Name, text.Abridged(effect, ", ", mostTerms), timing(net, t)}
	if t.Immediate && !t.Disabled {
		r.Timing = "immediate, " + r.Timing
	}
	return r
}

func pieceRule(h *heaps.Heap, p *heaps.Piece) rule {
	clause := func(word string, d *petri.Delay) string {
		if d == nil {
			return ""
		}
		return word + formula.PrintDelay(d)
	}
	cells := mapped(p.Cells, func(c heaps.Cell) string {
		return text.Name(h.Columns[c.Column]) + clause(" after ", c.After) + clause(" for ", c.For)
	})
	return rule{p.Name, text.Abridged(cells, ", ", mostTerms), "weight " + number(p.Weight) + clause(", delay ", p.Delay)}
}
