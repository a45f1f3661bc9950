package pnml

import (
	"bytes"
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode"

	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/petri"
)

const grammar = "http://www.pnml.org/version-2009/grammar/"

// writer puts a document together in memory.
type writer struct {
	net           *petri.Net
	out           bytes.Buffer
	open          []string // elements
	taken         map[string]bool
	placeIDs      []string
	transitionIDs []string
	notices       []string
}

// Write writes a net as place/transition PNML. What the standard lacks goes into
// toolspecific elements that [Read] understands. It writes nothing unless it succeeds.
func Write(out io.Writer, net *petri.Net) (notices []string, err error) {
	if err := net.Validate(); err != nil {
		return nil, err
	}
	w := &writer{net: net, taken: map[string]bool{}, notices: []string{
		"PNML has no timing or formulas, so rates, servers, priorities, guards, assignments and measures are written as toolspecific data, which other tools will not see",
	}}
	w.chooseIDs()
	if err := w.document(); err != nil {
		return nil, err
	}
	if _, err := out.Write(w.out.Bytes()); err != nil {
		return nil, err
	}
	return w.notices, nil
}

func (w *writer) document() error {
	w.out.WriteString(`<?xml version="1.0" encoding="UTF-8"?>` + "\n")
	w.begin("pnml", "xmlns", grammar+"pnml")
	w.begin("net", "id", w.fresh("net"), "type", grammar+"ptnet")
	w.label("name", asLabel(w.net.Name))
	w.own(w.netData())
	w.begin("page", "id", w.fresh("page"))
	for i, p := range w.net.Places {
		w.node("place", w.placeIDs[i], p.Name, i, 0)
		if p.Tokens > 0 {
			w.label("initialMarking", strconv.Itoa(p.Tokens))
		}
		w.own(nameData(p.Name, p.Folded))
		w.end()
	}
	for i := range w.net.Transitions {
		t := &w.net.Transitions[i]
		data, err := w.transitionData(t)
		if err != nil {
			return err
		}
		w.node("transition", w.transitionIDs[i], t.Name, i, 1)
		w.own(data)
		w.end()
	}
	w.arcs()
	for len(w.open) > 0 {
		w.end()
	}
	count := func(text string) int { return bytes.Count(w.out.Bytes(), []byte(text)) }
	if w.out.Len() > source.MaxBytes || count("<")-count("</")+count(`="`) > source.MaxXMLParts {
		w.notices = append(w.notices, "the file is too large for coalesce to read back; .spn is more compact")
	}
	return nil
}

// node opens a place or a transition. They lie on a grid, in alternate rows.
func (w *writer) node(kind, id, name string, index, row int) {
	const columns, gap = 12, 100
	w.begin(kind, "id", id)
	w.label("name", asLabel(name))
	w.line(fmt.Sprintf(`<graphics><position x="%d" y="%d"/></graphics>`, gap*(1+index%columns), gap*(1+row+index/columns*2)))
}

func (w *writer) arcs() {
	count, inhibited := 0, false
	arc := func(from, to string, weight int, inhibitor bool) {
		count++
		ends := []string{"id", w.fresh("a" + strconv.Itoa(count)), "source", from, "target", to}
		if weight == 1 && !inhibitor {
			w.line(element("arc", "", ends...))
			return
		}
		w.begin("arc", ends...)
		w.label("inscription", strconv.Itoa(weight))
		if inhibitor {
			w.line(element("type", "", "value", "inhibitor"))
			inhibited = true
		}
		w.end()
	}
	for i, id := range w.transitionIDs {
		t := &w.net.Transitions[i]
		for _, a := range t.Inputs {
			arc(w.placeIDs[a.Place], id, a.Weight, false)
		}
		for _, a := range t.Outputs {
			arc(id, w.placeIDs[a.Place], a.Weight, false)
		}
		for _, a := range t.Inhibitors {
			arc(w.placeIDs[a.Place], id, a.Weight, true)
		}
	}
	if inhibited {
		w.notices = append(w.notices, "standard PNML has no inhibitor arcs, so they are marked as GreatSPN marks them; another tool may refuse them, or take them for input arcs")
	}
}

var plainID = source.Pattern(`^[A-Za-z_][A-Za-z0-9_]{0,99}$`)

// chooseIDs makes a node's name its id wherever it can be one.
func (w *writer) chooseIDs() {
	var ids []string
	claim := func(name string) {
		if !plainID().MatchString(name) || w.taken[name] {
			name = ""
		}
		ids, w.taken[name] = append(ids, name), true
	}
	for _, p := range w.net.Places {
		claim(p.Name)
	}
	for i := range w.net.Transitions {
		claim(w.net.Transitions[i].Name)
	}
	for i, id := range ids {
		if id == "" {
			ids[i] = w.fresh("n" + strconv.Itoa(i+1))
		}
	}
	w.placeIDs, w.transitionIDs = ids[:len(w.net.Places)], ids[len(w.net.Places):]
}

// fresh returns an id that is no node's name. Stems must not repeat.
func (w *writer) fresh(stem string) string {
	for w.taken[stem] {
		stem += "_"
	}
	return stem
}

// asLabel returns the nearest text that XML can hold and a label keeps.
func asLabel(name string) string {
	const overlay = '\u0338' // in normal form it merges with the > of a tag
	graphic := strings.Map(func(r rune) rune {
		if !unicode.IsGraphic(r) || r == overlay {
			return ' '
		}
		return r
	}, name)
	return oneLine(source.Normalize(graphic))
}

var (
	escapeText      = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;")
	escapeAttribute = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;", `"`, "&quot;")
)

// tag returns an opening tag without its last bracket. Attributes come in pairs.
func tag(name string, attributes []string) string {
	text := "<" + name
	for i := 0; i < len(attributes); i += 2 {
		text += " " + attributes[i] + `="` + escapeAttribute.Replace(attributes[i+1]) + `"`
	}
	return text
}

func element(name, text string, attributes ...string) string {
	if text == "" {
		return tag(name, attributes) + "/>"
	}
	return tag(name, attributes) + ">" + escapeText.Replace(text) + "</" + name + ">"
}

func (w *writer) line(markup string) {
	w.out.WriteString(strings.Repeat("  ", len(w.open)) + markup + "\n")
}

func (w *writer) begin(name string, attributes ...string) {
	w.line(tag(name, attributes) + ">")
	w.open = append(w.open, name)
}

func (w *writer) end() {
	name := w.open[len(w.open)-1]
	w.open = w.open[:len(w.open)-1]
	w.line("</" + name + ">")
}

func (w *writer) label(name, text string) {
	w.line("<" + name + ">" + element("text", text) + "</" + name + ">")
}
