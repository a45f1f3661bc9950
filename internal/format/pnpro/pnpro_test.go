package pnpro

import (
	"fmt"
	"maps"
	"slices"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/format/draft"
	"github.com/coalesce-spn/coalesce/internal/format/formattest"
	"github.com/coalesce-spn/coalesce/internal/format/source"
)

func read(text, wanted string, set map[string]float64) (*draft.Net, error) {
	root, err := source.ParseXML(text)
	if err != nil {
		return nil, err
	}
	return Read(root, draft.Choices{Net: wanted, Set: set})
}

// project has a place P, and the constants N = 3 and mu = 0.5. The nodes go on
// line 2 and the arcs on line 3.
func project(nodes, arcs string) string {
	return `<project version="121"><gspn name="g" zoom="80"><nodes><place name="P" x="1" label-y="2"/><text-box name="b">note</text-box>` +
		`<constant name="N" consttype="INTEGER" value="3"/><constant name="mu" consttype="REAL" value="0.5"/>` +
		"\n" + nodes + "</nodes><edges>\n" + arcs + `</edges></gspn><measures name="m"/><dta name="d"/></project>`
}

const (
	plain = `<transition name="T" type="EXP"/>`
	input = `<arc kind="INPUT" tail="P" head="T"><point x="1" y="1"/></arc>`
)

func TestTiming(t *testing.T) {
	const whole = "whole rate"
	for attributes, want := range map[string][]string{
		``:                                     {"@1 xinf"},
		`delay="2.0e+00" guard="True"`:         {"@2 xinf"},
		`delay="mu" nservers="2" priority="4"`: {"@0.5 x2"},
		`delay="mu" nservers="N-2"`:            {"@0.5 x1"},
		`delay="N"`:                            {"@3 x1", whole},
		`delay="(0.5)"`:                        {"@0.5 x1", whole},
		`delay="mu/2" nservers="N"`:            {"@0.25 x1", whole},
		`delay="mu/2" nservers="1"`:            {"@0.25 x1"},
		`delay="1/2"`:                          {"@0.5 x1", whole},
		`delay="mu "`:                          {"@0.5 x1", "remove the space"},
		`delay=" mu" nservers="2"`:             {"@0.5 x1", "remove the space"},
		`delay="mu " nservers="1"`:             {"@0.5 x1"},
		`delay=" 2.0 "`:                        {"@2 xinf"},
		`delay="0"`:                            {"disabled", "rate 0"},
	} {
		t.Run(attributes, func(t *testing.T) {
			net, err := read(project(`<transition name="T" type="EXP" `+attributes+`/>`, input), "", nil)
			formattest.WantNet(t, net, err, "P=0\nT: 1*P -> "+want[0], want[1:]...)
		})
	}
}

func TestServersWithoutAnInputArc(t *testing.T) {
	const (
		output    = `<arc kind="OUTPUT" tail="T" head="P"/>`
		inhibitor = `<arc kind="INHIBITOR" tail="P" head="T" mult="2"/>`
	)
	for _, c := range []struct {
		servers, arcs, want string
		notices             []string
	}{
		{"1", output, "@0.5 x1", nil},
		{"3", output, "@0.5 x1", []string{"has one server"}},
		{"Infinite", output, "@0.5 x1", []string{"has one server"}},
		{"3", output + inhibitor, "P<2 @0.5 x3", []string{"all the servers are busy"}},
	} {
		net, err := read(project(`<transition name="T" type="EXP" delay="mu" nservers="`+c.servers+`"/>`, c.arcs), "", nil)
		formattest.WantNet(t, net, err, "P=0\nT: -> 1*P "+c.want, c.notices...)
	}
	net, err := read(project(plain, output+inhibitor), "", nil)
	if err == nil {
		_, err = net.Finish(0, nil)
	}
	formattest.WantError(t, err, 2, "no input arc")
}

func TestImmediatesFormulasAndDensities(t *testing.T) {
	for attributes, want := range map[string][]string{
		`type="IMM" delay="7" nservers="4"`:                                  {"immediate @1 p1"},
		`type="IMM" weight="mu*#P" priority="3"`:                             {"immediate @(0.5*P) p3"},
		`type="EXP" guard="#P > N || !(#P == 1)"`:                            {"when ((P>3)||!((P==1))) @1 xinf"},
		`type="EXP" guard="#P/2 == 1"`:                                       {"when (trunc((P/2))==1) @1 xinf"},
		`type="exp" nservers="INFINITE" guard="true &amp;&amp; min[#P,N]>1"`: {"when (min(P,3)>1) @1 xinf"},
		`type="EXP" guard="N > 3"`:                                           {"disabled"},
		`type="EXP" delay="2*#P" nservers="3"`:                               {"@(2*P) x1", "whole rate"},
		`type="EXP" delay="#P/2" nservers="1"`:                               {"@(P/2) x1", "divided as real numbers"},
		`type="EXP" delay="If[#P/2==1, 1.0/4, Round[2.5]]"`:                  {"@if((trunc((P/2))==1),0.25,3) x1", "whole rate"},
		`type="EXP" delay="when #P==1: 2; when #P==2: 3; ever 4;"`:           {"@if((P==1),2,if((P==2),3,4)) x1", "whole rate"},
		`type="GEN" delay="Erlang[2, N]"`:                                    {"erlang[3 2] x1", "rate first"},
		`type="GEN" delay="I[mu]"`:                                           {"constant[0.5] x1"},
		`type="GEN" delay="Uniform[mu, N]"`:                                  {"uniform[0.5 3] x1"},
		`type="GEN" delay="Erlang[1.75, N]"`:                                 {"erlang[3 1.75] x1"},
	} {
		t.Run(attributes, func(t *testing.T) {
			net, err := read(project(`<transition name="T" `+attributes+`/>`, input), "", nil)
			formattest.WantNet(t, net, err, "P=0\nT: 1*P -> "+want[0], want[1:]...)
		})
	}
}

func TestMarkingDependentArcs(t *testing.T) {
	d, err := read(project(plain+`<place name="Q"/><place name="R"/>`, `<arc kind="INPUT" tail="P" head="T" mult="#Q+1"/>
		<arc kind="OUTPUT" tail="T" head="Q" mult="#P/2"/><arc kind="INHIBITOR" tail="Q" head="T" mult="Floor[#R/2]"/>
		<arc kind="OUTPUT" tail="T" head="R" mult="N-3"/>`), "", nil)
	if err != nil {
		t.Fatal(err)
	}
	net, err := d.Finish(0, nil)
	if err != nil {
		t.Fatal(err)
	}
	formattest.WantNotices(t, d.Notices)
	moves := &net.Transitions[0]
	for marking, want := range map[[3]int]string{{7, 1, 4}: "3", {1, 1, 4}: "0", {7, 1, 3}: "0", {7, 1, 1}: "0", {7, 0, 1}: "0", {7, 0, 2}: "7"} {
		if got := fmt.Sprint(moves.RateIn(marking[:])); got != want {
			t.Errorf("got rate %s in %v, want %s", got, marking, want)
		}
	}
	marking := []int{7, 1, 4}
	if moves.Fire(marking); !slices.Equal(marking, []int{5, 4, 4}) {
		t.Errorf("got marking %v", marking)
	}
}

func TestUnboundTemplateIsADoubtOnlyWhereItScales(t *testing.T) {
	const declared = `<template name="r" type="REAL"/><constant name="twice" consttype="REAL" value="2*r"/><constant name="less" consttype="REAL" value="-1"/>`
	for attributes, scales := range map[string]bool{
		`type="EXP" delay="r"`:                       true,
		`type="EXP" delay="If[#P>1, twice, mu+r/N]"`: true,
		`type="IMM" weight="r*(N-#P)"`:               true,
		`type="GEN" delay="Erlang[r, 2]"`:            true,
		`type="GEN" delay="Erlang[2, r]"`:            false,
		`type="IMM" weight="1-r"`:                    false,
		`type="EXP" delay="twice+less"`:              false,
		`type="EXP" delay="If[twice>1, 1, 0]"`:       false,
		`type="EXP" delay="Floor[r]"`:                false,
		`type="EXP" guard="#P > r"`:                  false,
	} {
		t.Run(attributes, func(t *testing.T) {
			net, err := read(project(declared+`<transition name="T" `+attributes+`/>`, input), "", nil)
			if (err == nil) != scales || scales && len(net.Doubts) != 1 {
				t.Fatalf("got %v and %v", net, err)
			}
			if scales {
				err = net.Doubts[0]
				if want := map[string]float64{"N": 3, "mu": 0.5, "less": -1}; !maps.Equal(net.Parameters, want) {
					t.Errorf("got parameters %v, want %v", net.Parameters, want)
				}
			}
			formattest.WantError(t, err, 2, `--set "r=VALUE"`)
		})
	}
}

const mixedArcs = `<arc kind="INPUT" tail="P" head="T" mult="N+1" mult-k="0.5"/><arc type="OUTPUT" tail="T" head="P" multiplicity="2"/>
	<arc kind="INHIBITOR" tail="P" head="T" mult="Floor[19/2]"/>`

func TestOldAndNewArcs(t *testing.T) {
	net, err := read(project(plain, mixedArcs), "", nil)
	formattest.WantNet(t, net, err, "P=0\nT: 4*P -> 2*P P<9 @1 xinf")
}

const parameters = `<place name="Q" marking="M"/><constant name="M" consttype="INTEGER" value="K*N/3"/>` +
	`<template name="K" type="INTEGER" last-binding="7"/><template name="unused" type="REAL"/>`

func TestParameters(t *testing.T) {
	text := project(parameters, "")
	net, err := read(text, "", map[string]float64{"K": 2, "N": 6})
	formattest.WantNet(t, net, err, "P=0 Q=4")
	_, err = read(text, "", nil)
	formattest.WantError(t, err, 2, `--set "K=VALUE" (the editor last used "7")`)
	_, err = read(text, "", map[string]float64{"K": 1.5})
	formattest.WantError(t, err, 2, "is an INTEGER")
	_, err = read(text, "", map[string]float64{"k": 1})
	formattest.WantError(t, err, 0, `did you mean "K"?`)
}

func TestPages(t *testing.T) {
	const text = `<project><gspn name="part"><nodes><place name="P"/></nodes></gspn>` + "\n" + `<algebra name="whole"/></project>`
	_, err := read(text, "", nil)
	formattest.WantError(t, err, 0, `--net among "part", "whole"`)
	_, err = read(text, "whole", nil)
	formattest.WantError(t, err, 2, "derived page (algebra)")
	net, err := read(text, "part", nil)
	formattest.WantNet(t, net, err, "P=0", "only a fragment")
	_, err = read(`<project><novelty/></project>`, "", nil)
	formattest.WantError(t, err, 1, `element "novelty"`)
}

func TestRefusedNodes(t *testing.T) {
	chain := `<place name="Q" marking="c0"/>`
	for i := range 101 {
		chain += fmt.Sprintf(`<constant name="c%d" consttype="INTEGER" value="c%d"/>`, i, i+1)
	}
	for nodes, phrase := range map[string]string{
		`<transition name="T" type="IMM" priority="N"/>`:                                    "take for 1",
		`<transition name="T" type="IMM" weight="#p"/>`:                                     `in the weight of "T", "p" is not a place`,
		`<transition name="T" type="EXP" nservers="#P"/>`:                                   "nothing may depend on the marking",
		`<transition name="T" type="EXP" guard="Ceil[#P/2] > 1"/>`:                          "divide by a real number",
		`<transition name="T" type="EXP" delay="when #P>1: 2;"/>`:                           `expected "ever"`,
		`<transition name="T" type="GEN" delay="2.0"/>`:                                     `density "2.0"`,
		`<transition name="T" type="GEN" delay="I[1]+I[2]"/>`:                               `density "I[1]+I[2]"`,
		`<transition name="T" type="GEN" delay="Pareto[1,2]"/>`:                             `density "Pareto[1,2]"`,
		`<transition name="T" type="GEN" delay="Erlang[2, 0.5]"/>`:                          "whole number of phases",
		`<transition name="T" type="GEN" delay="I[#P]"/>`:                                   "in the density",
		`<transition name="T" type="CONT"/>`:                                                "(CONT)",
		`<transition name="T"/>`:                                                            "unknown type",
		`<transition name="T" type="EXP" delay="muu"/>`:                                     `did you mean "mu"?`,
		`<transition name="T" type="EXP" delay="-1"/>`:                                      "negative rate",
		`<transition name="T" type="EXP" nservers="N"/>`:                                    "take for 1 and other tools for 3",
		`<transition name="T" type="EXP" nservers="2 "/>`:                                   "take for 1 and other tools for 2",
		`<transition name="T" type="EXP" nservers="Infinite "/>`:                            "remove the space",
		`<transition name="T" type="IMM" priority=" 2"/>`:                                   `is " 2"`,
		`<transition name="T" type="EXP" nservers="0"/>`:                                    "is 0",
		`<transition name="T" type="EXP" policy="age"/>`:                                    `attribute "policy"`,
		`<transition name="T" type="EXP"><on/></transition>`:                                `element "on"`,
		`<place name="Q" type="CONTINUOUS"/>`:                                               "fluid",
		`<place name="Q" marking="N/2*2"/>`:                                                 "different ways",
		`<place name="Q" marking="Ceil[(N)/2]"/>`:                                           "different ways",
		`<place name="Q" marking="mu"/>`:                                                    "is 0.5",
		`<place name="N"/>`:                                                                 "already used on line 1",
		`<queue name="Q"/>`:                                                                 `element "queue"`,
		chain:                                                                               "limit of 100",
		`<place name="Q" marking="c"/><constant name="c" consttype="INTEGER" value="c+1"/>`: "through itself",
	} {
		t.Run(phrase, func(t *testing.T) {
			net, err := read(project(nodes, ""), "", nil)
			if err == nil {
				_, err = net.Finish(0, nil)
			}
			formattest.WantError(t, err, 2, phrase)
		})
	}
}

func TestRefusedArcs(t *testing.T) {
	for arcs, phrase := range map[string]string{
		input + input:                                                     "parallel",
		`<arc kind="INPUT_OR_OUTPUT" tail="P"/>`:                          "loose end",
		`<arc kind="INHIBITOR" tail="P" head="T" mult="N-3"/>`:            "weight is 0",
		`<arc kind="RESET" tail="P" head="T"/>`:                           `"RESET" is unknown`,
		`<arc kind="INPUT" tail="T" head="P"/>`:                           "from a place to a transition",
		`<arc kind="INPUT" tail="p" head="T"/>`:                           `did you mean "P"?`,
		`<arc kind="INPUT" tail="P" head="T" mult="0"/>`:                  "weight is 0",
		`<arc kind="INPUT" tail="P" head="T" mult="1" multiplicity="2"/>`: "differ",
	} {
		t.Run(phrase, func(t *testing.T) {
			_, err := read(project(plain, arcs), "", nil)
			formattest.WantError(t, err, 3, phrase)
		})
	}
}

func FuzzRead(f *testing.F) {
	f.Add(project(plain, mixedArcs))
	f.Add(project(parameters, ""))
	f.Add(coloured("x !in Low && y != x++ && CN[x] > #P", "[y in Subclass[x]]<x--, All-y>[@C[1] != c1] + (N-1)<Low+y, x> - #R + Card[both]<x, y>"))
	f.Add(project(`<transition name="T" type="EXP" delay="If[N>1, mu/2, Pow[2,N]]" nservers="2"/>`, input))
	f.Fuzz(func(t *testing.T, text string) {
		net, err := read(text, "", nil)
		if err == nil {
			_, err = net.Finish(0, nil)
		}
		if err != nil {
			_ = formattest.Refusal(t, err)
		}
	})
}
