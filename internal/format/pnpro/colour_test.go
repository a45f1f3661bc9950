package pnpro

import (
	"fmt"
	"html"
	"strings"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/format/formattest"
	"github.com/coalesce-spn/coalesce/petri"
)

// colours has the circular class C = c1, c2, top with the subclasses Low and High, the
// class D = a, b, and the places Q of C and R of C × C.
const colours = `<color-class name="CC" definition="C * C"/><color-class name="C" definition="circular c{1..two} is Low + {top} is High"/>` +
	`<color-class name="D" definition="{a, b}"/><color-var name="x" domain="C"/><color-var name="y" domain="C"/><color-var name="d" domain="D"/>` +
	`<constant name="two" consttype="INTEGER" value="2"/><constant name="both" consttype="INTEGER" domain="C" value="N&lt;Low>"/>` +
	`<place name="Q" domain="C" marking="both - &lt;c2> + &lt;High>"/><place name="R" domain="CC"/>`

// coloured has a transition T with a guard, and an output arc to R.
func coloured(guard, tuples string) string {
	return project(colours+`<transition name="T" type="IMM" guard="`+html.EscapeString(guard)+`"/>`,
		`<arc kind="OUTPUT" tail="T" head="R" mult="`+html.EscapeString(tuples)+`"/>`)
}

func unfold(t *testing.T, text string) *petri.Net {
	t.Helper()
	d, err := read(text, "", nil)
	if err != nil {
		t.Fatal(err)
	}
	net, err := d.Finish(0, nil)
	if err != nil {
		t.Fatal(err)
	}
	return net
}

func TestEachBindingHasItsOwnServersAndRate(t *testing.T) {
	d, err := read(project(`<color-class name="C" definition="ordered p{1..N}"/><color-var name="x" domain="C"/><place name="Q" domain="C" marking="2&lt;All-p2>"/>
		<transition name="T" type="EXP" delay="mu" nservers="2" guard="x != p2"/><transition name="U" type="EXP" delay="CN[x]*Card[#Q]" nservers="1" guard="x==p2 &amp;&amp; #P>0"/>`,
		`<arc kind="INPUT" tail="Q" head="T" mult="&lt;x>"/><arc kind="OUTPUT" tail="T" head="Q" mult="&lt;x++>"/>
		<arc kind="OUTPUT" tail="T" head="P" mult="CN[x]-1"/><arc kind="INHIBITOR" tail="Q" head="U" mult="2&lt;All-x>"/>`), "", nil)
	formattest.WantNet(t, d, err, `P=0 Q[p1]{Q}=2 Q[p2]{Q}=0 Q[p3]{Q}=2
T[p1]{T}: 1*Q[p1] -> 1*Q[p2] @0.5 x2
T[p3]{T}: 1*Q[p3] -> 1*Q[p1] 2*P @0.5 x2
U[p2]{U}: -> Q[p1]<2 Q[p3]<2 when (P>0) @(2*(Q[p1]+Q[p2]+Q[p3])) x1`)
}

// The rates and servers are those of the nets that GreatSPN's editor unfolds and exports.
func TestAFormulaKeepsItsServersWhereItUnfoldsToANumber(t *testing.T) {
	const kept, whole = "nservers applies", "whole rate"
	for rate, want := range map[string][]string{
		"If[x == a, 1.0, 2.0]":       {"@1 x3", "@2 x3", kept},
		"CN[x] / 4.0":                {"@0.25 x3", "@0.5 x3", kept},
		"1/2":                        {"@0.5 x3", "@0.5 x3", kept},
		"mu ":                        {"@0.5 x3", "@0.5 x3", kept},
		"If[x == a, (mu), 1/4]":      {"@0.5 x3", "@0.25 x3", kept},
		"If[x == a, mu, 4*mu]":       {"@0.5 x3", "@2 x1", whole, kept},
		"when x == a: 1.0; ever #P;": {"@1 x3", "@P x1", whole, kept},
		"mu * CN[x]":                 {"@0.5 x1", "@1 x1", whole},
	} {
		t.Run(rate, func(t *testing.T) {
			d, err := read(project(`<color-class name="D" definition="{a, b}"/><color-var name="x" domain="D"/><place name="Q" domain="D"/>`+timedBy(rate, "3"),
				`<arc kind="INPUT" tail="Q" head="T" mult="&lt;x>"/>`), "", nil)
			formattest.WantNet(t, d, err, "P=0 Q[a]{Q}=0 Q[b]{Q}=0\nT[a]{T}: 1*Q[a] -> "+want[0]+"\nT[b]{T}: 1*Q[b] -> "+want[1], want[2:]...)
		})
	}
}

func TestGuardsChooseTheBindings(t *testing.T) {
	for guard, want := range map[string]string{
		"x in Low":                          "c1 c2",
		"x !in Low":                         "top",
		"!(x++ in High)":                    "c1 top",
		"c2 <= x":                           "c2 top",
		"y == x----":                        "c1,c2 c2,top top,c1",
		"x != y && y in Subclass[x]":        "c1,c2 c2,c1",
		"CN[x] + CN[d] == 4":                "c2,b top,a",
		"Card[<x> + both] == 7 && x == top": "top",
	} {
		var got []string
		for _, binding := range unfold(t, coloured(guard, "<x,x>")).Transitions {
			got = append(got, strings.Trim(binding.Name, "T[]"))
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%s: got %q, want %s", guard, got, want)
		}
	}
}

func TestMultisets(t *testing.T) {
	for tuples, want := range map[string]string{
		"<x, y>":                               "1'c1,top",
		"<y++, x-->":                           "1'c1,top",
		"2*N<x, All - y>":                      "6'c1,c1 6'c1,c2",
		"(N-1)<High + x, c2>":                  "2'c1,c2 2'top,c2",
		"<Low - y, Subclass[y]>":               "1'c1,top 1'c2,top",
		"(<x, x> + <y, y>) + <x, C> - <x, c2>": "2'c1,c1 1'c1,top 1'top,top",
		"[x == y]<x, x> + N[x != y]<y, y>":     "3'top,top",
		"<Low, All>[@[0] == @C[1]--]":          "1'c1,c2 1'c2,top",
		"Card[#Q]<x, y> + [#P > 0]<x, x>":      "6'c1,top",
		"#Q<x, y> - <x, y>":                    "5'c1,top",
	} {
		net := unfold(t, coloured("x == c1 && y == top", tuples))
		marking := net.InitialMarking()
		net.Transitions[0].Fire(marking)
		var got []string
		for p, place := range net.Places {
			if place.Folded == "R" && marking[p] > 0 {
				got = append(got, fmt.Sprintf("%d'%s", marking[p], strings.Trim(place.Name, "R[]")))
			}
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%s: got %q, want %s", tuples, got, want)
		}
	}
}

func TestRefusedMultisets(t *testing.T) {
	for tuples, phrase := range map[string]string{
		"1":                      `expected "<"`,
		"<x>":                    "tuple of length 1",
		"<x, d>":                 `"d" belongs to "D"`,
		"<x, a>":                 `"a" belongs to "D"`,
		"<x, z>":                 `"z" is not a variable`,
		"both":                   `"both" has colours of "C"`,
		"N+1<x, x>":              "parentheses around a coefficient",
		"mu<x, x>":               "weight is 0.5",
		"<x, x> - <y, y>":        "weight is -1",
		"<x + y, x>":             "editor counts once",
		"<x - y + c1, x>":        "takes away more",
		"[d++ == d]<x, x>":       "no successors",
		"[x == 1]<x, x>":         "a number stands",
		"[x == Low]<x, x>":       "is a set",
		"x<x, x>":                "a colour stands",
		"Card[<All>]<x, x>":      "unclear which colours",
		"<x, x>[@[2] == x]":      "no position",
		strings.Repeat("(", 101): "nested deeper",
		"<x" + strings.Repeat("-x", 2000) + ", x>": "limit of 2000",
	} {
		t.Run(phrase, func(t *testing.T) {
			_, err := read(coloured("True", tuples), "", nil)
			formattest.WantError(t, err, 3, phrase)
		})
	}
}

func TestRefusedColours(t *testing.T) {
	for nodes, phrase := range map[string]string{
		`<color-class name="E" definition="e{3..1}"/>`:                                                                        "last index is 1",
		`<color-class name="E" definition="e{1..2000000}"/>`:                                                                  "limit of 1000000 colours",
		`<color-class name="E" definition="{e, e}"/>`:                                                                         "two colours",
		`<color-class name="E" definition="{e} f"/>`:                                                                          "expected the end",
		`<color-class name="E" definition="C * CC"/>`:                                                                         "not a simple colour class",
		`<place name="S" domain="c"/>`:                                                                                        `did you mean "C"?`,
		`<place name="S" domain="C" marking="&lt;x>"/>`:                                                                       "has no colour here",
		`<place name="S" domain="C" marking="#Q"/>`:                                                                           "nothing may depend on the marking",
		`<color-var name="top" domain="C"/><transition name="T" type="IMM" guard="top == x"/>`:                                "both a variable",
		`<constant name="m" consttype="INTEGER" domain="C" value="m"/><place name="S" domain="C" marking="m"/>`:               "through itself",
		`<color-class name="E" definition="e{1..2000}"/><color-class name="F" definition="E*E"/><place name="S" domain="F"/>`: "1000000 places",
	} {
		t.Run(phrase, func(t *testing.T) {
			_, err := read(project(colours+nodes, ""), "", nil)
			formattest.WantError(t, err, 2, phrase)
		})
	}
}

func FuzzColours(f *testing.F) {
	f.Add("x !in Low && CN[y++] > #P/2", "N[x!=y]<x--, All-y>[@C[1] != c1] + (#R - Card[both]<Subclass[x]+y, x>)", "circular e{1..N} is F + {g}")
	f.Fuzz(func(t *testing.T, guard, tuples, class string) {
		text := strings.Replace(coloured(guard, tuples), "{a, b}", html.EscapeString(class), 1)
		net, err := read(text, "", nil)
		if err == nil {
			_, err = net.Finish(0, nil)
		}
		if err != nil {
			_ = formattest.Refusal(t, err)
		}
	})
}
