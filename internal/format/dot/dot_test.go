package dot_test

import (
	"strings"
	"testing"

	graphviz "gonum.org/v1/gonum/graph/formats/dot"

	"github.com/coalesce-spn/coalesce/internal/format/dot"
	"github.com/coalesce-spn/coalesce/internal/format/formattest"
	"github.com/coalesce-spn/coalesce/internal/testnet"
	"github.com/coalesce-spn/coalesce/petri"
)

func draw(t *testing.T, net *petri.Net, notices ...string) string {
	t.Helper()
	var text strings.Builder
	got, err := dot.Write(&text, net)
	testnet.Must(t, err)
	formattest.WantNotices(t, got, notices...)
	return text.String()
}

func TestDrawing(t *testing.T) {
	net := testnet.Parse(t, `place A = 2, B = 7
		transition t: 2 A -> B rate 0.5 servers inf when B < 3
		transition u: B -> A immediate weight B priority 2 when A > 1 reset A
		transition v: 0 -> A delay constant(1)
		transition w: A -> 0 rate 2 * degree`)
	const want = `digraph net {
  label="test"
  labelloc=t
  rankdir=LR
  p0 [shape=ellipse, label="A\n●●"]
  p1 [shape=ellipse, label="B\n7 ●"]
  t0 [shape=box, label="t\nrate 0.5, ∞ servers"]
  p0 -> t0 [label=2]
  p1 -> t0 [arrowhead=odot, label=3]
  t0 -> p1 [label=""]
  t1 [shape=box, style=filled, fillcolor=black, fontcolor=white, label="u\nweight B, priority 2\nwhen A > 1"]
  p1 -> t1 [label=""]
  t1 -> p0 [style=dashed, label=":= 1"]
  t2 [shape=box, style=filled, fillcolor=lightgrey, label="v\nconstant(1)"]
  t2 -> p0 [label=""]
  t3 [shape=box, label="w\nrate 2 * degree"]
  p0 -> t3 [label=""]
}
`
	if got := draw(t, net); got != want {
		t.Errorf("got\n%s", got)
	}
}

func TestNamesStayText(t *testing.T) {
	for name, label := range map[string]string{
		`"]; x -> y ["`: `\"]; x -> y [\"`, `a\`: `a\\`, `\N`: `\\N`, "<b>&lt;": "<b>&amp;lt;", "a\nb\x00": `a\nb\\x00`,
	} {
		text := draw(t, &petri.Net{Places: []petri.Place{{Name: name}}})
		file, err := graphviz.ParseString(text)
		testnet.Must(t, err)
		if !strings.Contains(text, `label="`+label+`"]`) || len(file.Graphs[0].Stmts) != 4 {
			t.Errorf("%q gives\n%s", name, text)
		}
	}
	if text := draw(t, &petri.Net{Places: []petri.Place{{Name: strings.Repeat("é", 1000)}}}, "cut short"); strings.Count(text, "é") != 200 {
		t.Errorf("got\n%s", text)
	}
}
