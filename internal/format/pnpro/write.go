package pnpro

import (
	"encoding/xml"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/format/draft"
	"github.com/coalesce-spn/coalesce/internal/format/formula"
	"github.com/coalesce-spn/coalesce/internal/format/gspn"
	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/petri"
)

type xmlProject struct {
	XMLName xml.Name `xml:"project"`
	Name    string   `xml:"name,attr"`
	Version int      `xml:"version,attr"`
	Page    xmlPage  `xml:"gspn"`
}

type xmlPage struct {
	Name        string    `xml:"name,attr"`
	Places      []xmlNode `xml:"nodes>place"`
	Transitions []xmlNode `xml:"nodes>transition"`
	Edges       struct {
		Arcs []xmlArc `xml:"arc"`
	} `xml:"edges"`
}

type xmlNode struct {
	Name     string `xml:"name,attr"`
	Marking  int    `xml:"marking,attr,omitempty"`
	Type     string `xml:"type,attr,omitempty"`
	Delay    string `xml:"delay,attr,omitempty"`
	Servers  string `xml:"nservers,attr,omitempty"`
	Weight   string `xml:"weight,attr,omitempty"`
	Priority int    `xml:"priority,attr,omitempty"`
	Guard    string `xml:"guard,attr,omitempty"`
	X        int    `xml:"x,attr"`
	Y        int    `xml:"y,attr"`
}

type xmlArc struct {
	Kind   string `xml:"kind,attr"`
	Tail   string `xml:"tail,attr"`
	Head   string `xml:"head,attr"`
	Weight string `xml:"mult,attr,omitempty"`
}

type writer struct {
	page       xmlPage
	places     []string
	priorities map[int]int
	lacks      string // what is wrong with a formula of the current transition
}

// Write writes a net as a project of one page. It writes nothing unless it succeeds.
func Write(out io.Writer, net *petri.Net) (notices []string, err error) {
	if err := net.Validate(); err != nil {
		return nil, err
	}
	places, transitions, changed := identifiers(net)
	w := &writer{page: xmlPage{Name: net.Name}, places: places, priorities: priorities(net)}
	if !isIdentifier(net.Name) {
		w.page.Name = identifier(net.Name)
	}
	for i, p := range net.Places {
		w.page.Places = append(w.page.Places, xmlNode{Name: places[i], Marking: p.Tokens})
	}
	for i := range net.Transitions {
		if err := w.transition(net.Transitions[i], transitions[i]); err != nil {
			return nil, err
		}
	}
	w.layOut()
	text, err := xml.MarshalIndent(xmlProject{Name: w.page.Name, Version: 121, Page: w.page}, "", "  ")
	if err != nil {
		return nil, err
	}
	if len(changed) > 0 {
		notices = append(notices, "GreatSPN cannot spell, reserves or would confuse some names, so they are changed: "+source.List(changed))
	}
	if len(net.Measures) > 0 {
		notices = append(notices, "the measures are left out")
	}
	if slices.ContainsFunc(net.Places, func(p petri.Place) bool { return p.Folded != "" }) ||
		slices.ContainsFunc(net.Transitions, func(t petri.Transition) bool { return t.Folded != "" }) {
		notices = append(notices, "the net is written unfolded, so its results will not be summed over colours")
	}
	_, err = fmt.Fprintf(out, "%s%s\n", xml.Header, text)
	return notices, err
}

// priorities renumbers the priorities from 1, if GreatSPN cannot take them as they are.
func priorities(net *petri.Net) map[int]int {
	var used []int
	for _, t := range net.Transitions {
		if t.Immediate {
			used = append(used, t.Priority)
		}
	}
	slices.Sort(used)
	used = slices.Compact(used)
	written := make(map[int]int, len(used))
	for rank, priority := range used {
		if written[priority] = priority; used[0] < 1 || used[len(used)-1] > petri.MaxTokens {
			written[priority] = rank + 1
		}
	}
	return written
}

func unwritable(t *petri.Transition, predicate, remedy string) error {
	return &draft.Unwritable{Format: "a GreatSPN project", Cause: "transition " + source.Quote(t.Name) + " " + predicate, Remedy: remedy}
}

// transition writes an assignment as one arc that takes all of a place's tokens, and
// another that puts the new count. The guard asks for those that the input arc needed.
func (w *writer) transition(t petri.Transition, name string) error {
	node := xmlNode{Name: name}
	if err := w.timing(&t, &node); err != nil {
		return err
	}
	assigned := make(map[int]bool, len(t.Assignments))
	for _, a := range t.Assignments {
		assigned[a.Place] = true
	}
	var conditions []*petri.Formula
	for kind, arcs := range [][]petri.Arc{gspn.Input: t.Inputs, gspn.Output: t.Outputs, gspn.Inhibitor: t.Inhibitors} {
		for _, a := range arcs {
			switch kind, weight := gspn.ArcKind(kind), petri.NumberOf(float64(a.Weight)); {
			case !assigned[a.Place] || kind == gspn.Inhibitor:
				w.arc(kind, a.Place, name, weight)
			case kind == gspn.Input:
				conditions = append(conditions, petri.GreaterEq.Of(petri.TokensOf(a.Place), weight))
			}
		}
	}
	for _, a := range t.Assignments {
		w.arc(gspn.Input, a.Place, name, petri.TokensOf(a.Place))
		w.arc(gspn.Output, a.Place, name, a.Tokens)
	}
	if t.Guard != nil {
		conditions = append(conditions, t.Guard)
	}
	if len(conditions) > 0 {
		node.Guard = w.checked(w.spell(&petri.Formula{Op: petri.And, Args: conditions}))
	}
	if w.lacks != "" {
		return unwritable(&t, "has a formula that "+w.lacks, "simplify it, or write a .spn file")
	}
	w.page.Transitions = append(w.page.Transitions, node)
	return nil
}

func (w *writer) arc(kind gspn.ArcKind, place int, transition string, weight *petri.Formula) {
	a := xmlArc{Kind: arcKinds[kind], Tail: w.places[place], Head: transition, Weight: w.checked(w.spell(weight).asCount())}
	if kind == gspn.Output {
		a.Tail, a.Head = a.Head, a.Tail
	}
	switch a.Weight {
	case "0":
		return
	case "1":
		a.Weight = ""
	}
	w.page.Edges.Arcs = append(w.page.Edges.Arcs, a)
}

// checked makes sure that a formula is within the reader's limits.
func (w *writer) checked(t term) string {
	if _, err := formula.Parse(t.text, 0, formula.GreatSPN); err != nil && w.lacks == "" {
		w.lacks = "is too long or too deeply nested"
	}
	return t.text
}

// layOut puts the nodes on a square grid in the order in which the arcs meet them,
// which keeps most arcs short. Every other column is lower, so that arcs along a row
// pass by its nodes.
func (w *writer) layOut() {
	const margin, spacing, stagger = 3, 8, 3 // a place is 2 wide
	waiting := map[string]*xmlNode{}
	var order []string
	for _, a := range w.page.Edges.Arcs {
		order = append(order, a.Tail, a.Head)
	}
	for _, nodes := range [][]xmlNode{w.page.Places, w.page.Transitions} {
		for i, n := range nodes {
			waiting[n.Name], order = &nodes[i], append(order, n.Name)
		}
	}
	columns, placed := int(math.Ceil(math.Sqrt(float64(len(waiting))))), 0
	for _, name := range order {
		if n := waiting[name]; n != nil {
			row, column := placed/columns, placed%columns
			n.X, n.Y = margin+spacing*column, margin+spacing*row+stagger*(column%2)
			delete(waiting, name)
			placed++
		}
	}
}
