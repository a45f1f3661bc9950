package oris

import (
	"fmt"
	"strings"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/format/draft"
	"github.com/coalesce-spn/coalesce/internal/format/formattest"
	"github.com/coalesce-spn/coalesce/internal/format/source"
)

func read(text string) (*draft.Net, error) {
	root, err := source.ParseXML(text)
	if err != nil {
		return nil, err
	}
	return Read(root, draft.Choices{})
}

func entity(kind, name, properties string) string {
	return fmt.Sprintf(`<%s uuid="%s" x="1"><features/><properties><property id="%s" name="%[2]s" satellite-x="2"/>%[4]s</properties></%[1]s>`, kind, name, nameID, properties)
}

func property(id, value string) string {
	return fmt.Sprintf(`<property id="%s" %s="%s"/>`, id, attributes[id][0], value)
}

func timing(kind, rest string) string {
	return `<property id="transition.stochastic" property-data-type="` + kind + `" ` + rest + `/>`
}

// path joins nodes by arcs of one kind.
func path(kind string, nodes ...string) (arcs string) {
	for i := range nodes[1:] {
		arcs += fmt.Sprintf(`<%s from="%s" to="%s"/>`, kind, nodes[i], nodes[i+1])
	}
	return arcs
}

// model has t, which moves a token from A to B through two joints, and the spare
// joint j. The properties of t and the other entities go on line 2.
func model(properties, others string) string {
	return `<tpn-editor><tpn-entities><note>text</note><joint uuid="1"/><joint uuid="2"/><joint uuid="j"/>` +
		entity("place", "A", property(markingID, "2")) + entity("place", "B", "") + path("arc", "A", "1", "2", "t", "B") +
		"\n" + entity("transition", "t", properties) + others + "</tpn-entities></tpn-editor>"
}

var (
	exponential = timing("3.type.exponential", `lambda="1"`)
	fixed       = timing("2.type.deterministic", `value="2" weight="1"`)

	properties = map[string][]string{
		timing("3.type.exponential", `lambda="If(A%2==0, 1/2, A^2)"`): {"@if((rem(A,2)==0),0.5,(A^2)) x1"},
		timing("0.type.immediate", `weight="A" priority="3"`):         {"immediate @A p3"},
		timing("2.type.deterministic", `value="0" weight="2"`):        {"immediate @2 p0"},
		timing("1.type.uniform", `eft="1" lft="3"`):                   {"uniform[1 3] x1"},
		timing("4.type.erlang", `k="2" lambda="0.5"`):                 {"erlang[2 0.5] x1"},
		fixed + property(resetID, "t"):                                {"constant[2] x1"},
		exponential + property(guardID, "A>B || false"):               {"when ((A>B)||0) @1 x1"},
		exponential + property(updateID, "A=B; B=max(A,1);"):          {"A:=(B+1) B:=max((A-1),1) @1 x1"},
		`<property id="transition.timed" eft="1" lft="2"/>`:           {"@1", "windows", "rate 1"},
	}
)

func TestProperties(t *testing.T) {
	for text, want := range properties {
		net, err := read(model(text, ""))
		formattest.WantNet(t, net, err, "A=2 B=0\nt: 1*A -> 1*B "+want[0], want[1:]...)
	}
}

func TestInhibitorThroughAJoint(t *testing.T) {
	net, err := read(model(exponential, path("arc", "B", "j")+path("inhibitor-arc", "j", "t")))
	formattest.WantNet(t, net, err, "A=2 B=0\nt: 1*A -> 1*B B<1 @1 x1")
}

func TestRefusals(t *testing.T) {
	u := func(properties string) string { return entity("transition", "u", properties) }
	for _, c := range [][3]string{
		{timing("5.type.expolynomial", `efts="0"`), "", "expolynomial"},
		{timing("3.type.exponential", `lambda="1" clock-rate="2"`), "", `"clock-rate"`},
		{timing("3.type.exponential", `lambda="a"`), "", `did you mean "A"`},
		{timing("3.type.exponential", `lambda="A/2 % 2"`), "", "real numbers"},
		{timing("1.type.uniform", `eft="3" lft="1"`), "", "bad uniform"},
		{`<property id="transition.preemptive"/>`, "", "preemptive"},
		{property(updateID, "A 1"), "", `expected "="`},
		{property(updateID, "A=-1"), "", "whole number"},
		{"", path("arc", "A", "t"), "parallel"},
		{"", path("arc", "B", "j"), "to a joint"},
		{"", path("arc", "j", "t"), "loose joint"},
		{"", path("arc", "B", "1"), "shares a joint"},
		{"", path("arc", "B", "x"), "no node's uuid"},
		{"", path("inhibitor-arc", "t", "A"), "from a transition"},
		{"", "<cloud/>", "unknown"},
		{fixed, u(exponential + property(resetID, "x, t")), "restart the clock"},
		{fixed, u(exponential) + path("arc", "A", "u", "A"), "restart the clock"},
		{fixed + property(guardID, "B>0"), u(exponential) + path("arc", "B", "u", "A"), "restart the clock"},
		{fixed, u(strings.Replace(fixed, `"1"`, `"3"`, 1)), "different weights"},
	} {
		_, err := read(model(c[0], c[1]))
		formattest.WantError(t, err, 2, c[2])
	}
}

func FuzzRead(f *testing.F) {
	for text := range properties {
		f.Add(model(text, ""))
	}
	f.Fuzz(func(t *testing.T, text string) {
		if net, err := read(text); err != nil {
			_ = formattest.Refusal(t, err)
		} else {
			_, _ = net.Finish(0, nil) // it may refuse, but not panic
		}
	})
}
