package main

import (
	"fmt"
	"strings"
	"testing"
)

const (
	jackson  = "../../examples/jackson.spn"
	notPlain = "place p = 3, q, r\ntransition a: 2 p -> p + q + r rate 1\ntransition b: 2 q -> 2 p rate 2\ntransition c: p + q + r -> 2 q rate 3"
)

func TestAutoTakesProductUnlessItMustCouple(t *testing.T) {
	for line, want := range map[string]string{
		"loop:3,4": "product", jackson: "product", "loop:3,4 --verify": "blocking", "loop:3,4 --survivors 2": "explicit",
		"phil:3": "explicit", "loop:3,5000 -n 0": "blocking", "loop:2,5000": "product",
	} {
		if got := decode[sampleResult](t, succeed(t, "", "sample --format json "+line)).Engine; got != want {
			t.Errorf("%s: engine %s, want %s", line, got, want)
		}
	}
	if one, many := succeed(t, "", "sample -n 300 --workers 1 "+jackson), succeed(t, "", "sample -n 300 --workers 5 "+jackson); one != many {
		t.Error("the workers change the samples")
	}
}

func TestLongQueuesKeepTheirColumnsApart(t *testing.T) {
	table := succeed(t, "place a\ntransition t: 0 -> a rate 1e7\ntransition u: a -> 0 rate 1 servers inf", "sample -")
	if row := strings.Fields(strings.Split(table, "\n")[2]); len(row) != 2 || len(row[1]) < 7 {
		t.Errorf("table:\n%s", table)
	}
}

func TestProductRefusals(t *testing.T) {
	for line, says := range map[string]string{
		"phil:3 --engine product":                 "not weakly reversible",
		"loop:3,4 --engine product --verify":      "marking for marking",
		"loop:3,4 --engine product --survivors 2": "no survivors",
		jackson + " --verify":                     "use --engine product",
		jackson + " --set arrivals=1.6":           "queue Database is unstable, with a load of 1.066667",
		"-":                                       "invariant measure",
		"- --engine mdd":                          "invariant measure",
	} {
		if o := execute(t.Context(), notPlain, strings.Fields("sample "+line)...); o.code != exitNotApplicable || !strings.Contains(o.err, says) {
			t.Errorf("%s: %v", line, o)
		}
	}
}

type structureResult struct {
	Status, Explanation string
	Structure           struct {
		Classes     []string
		PSemiflows  []map[string]int `json:"p_semiflows"`
		TSemiflows  []map[string]int `json:"t_semiflows"`
		Reversible  bool             `json:"weakly_reversible"`
		Deficiency  int
		ProductForm *struct{ Queues []string } `json:"product_form"`
		Methods     []struct {
			Name    string
			Applies *bool
		}
	}
}

// applying lists the methods that apply, and with a question mark those that may.
func (r structureResult) applying() (names []string) {
	for _, m := range r.Structure.Methods {
		if m.Applies == nil {
			names = append(names, m.Name+"?")
		} else if *m.Applies {
			names = append(names, m.Name)
		}
	}
	return names
}

func TestCheckShowsTheStructure(t *testing.T) {
	r := decode[structureResult](t, succeed(t, notPlain, "check - --format json"))
	if s := r.Structure; fmt.Sprint(s.Classes, s.PSemiflows, s.TSemiflows, s.Reversible, s.Deficiency) != "[] [map[p:1 q:1]] [map[a:1 b:1 c:1]] true 0" ||
		r.Status != "unbounded" || !strings.Contains(r.Explanation, "undecided") {
		t.Errorf("%+v", r)
	}
	r = decode[structureResult](t, succeed(t, "", "check --format json "+jackson))
	const queue = "Database: 3 servers of rate 1, load 0.6666667; to Front with probability 0.5, to Reading with probability 0.5"
	if !strings.Contains(r.Explanation, "one steady state") || r.Structure.ProductForm.Queues[2] != queue {
		t.Errorf("%+v", r)
	}
	if table := succeed(t, "", "check phil:200"); strings.Count(table, "\n") > 80 || !strings.Contains(table, "200 = 1000 complexes - 400 components - rank 400") {
		t.Errorf("table:\n%s", table)
	}
}

func TestCheckSaysJustWhichEnginesWork(t *testing.T) {
	for _, model := range []string{"loop:3,4", "loop:3,4 --servers 2", "loop:3,1 --servers 2", "phil:30", "iphil:3", jackson, "-"} {
		r := decode[structureResult](t, succeed(t, deadlock, "check --format json "+model))
		for _, m := range r.Structure.Methods {
			if m.Name == "estimate" {
				break // the engines come first
			}
			if m.Applies == nil {
				continue // only a trial tells
			}
			if o := execute(t.Context(), deadlock, strings.Fields("sample -n 0 --engine "+m.Name+" "+model)...); *m.Applies != (o.code == exitDone) {
				t.Errorf("%s: check says %t of %s, and sample %v", model, *m.Applies, m.Name, o)
			}
		}
	}
}

func TestCheckConcludesNothingFromStandInRates(t *testing.T) {
	const model = `<project name="p" version="121"><gspn name="n"><nodes>
		<place name="q" x="1" y="1"/><template name="mu" type="REAL" x="1" y="1"/>
		<transition name="in" type="EXP" nservers="1" delay="0.5" x="1" y="1"/>
		<transition name="out" type="EXP" nservers="1" delay="mu" x="1" y="1"/>
		</nodes><edges><arc head="q" tail="in" kind="OUTPUT"/><arc head="out" tail="q" kind="INPUT"/></edges></gspn></project>`
	for set, want := range map[string]string{
		"": "[product? estimate? solve? bounds]", "--set mu=1": "[product estimate solve bounds]", "--set mu=0.25": "[bounds]",
	} {
		r := decode[structureResult](t, succeed(t, model, "check - --format json "+set))
		if got := fmt.Sprint(r.applying()); got != want || (set == "") != (r.Structure.ProductForm == nil) {
			t.Errorf("%q: %s, want %s", set, got, want)
		}
	}
}
