package format

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/format/formattest"
	"github.com/coalesce-spn/coalesce/petri"
)

const (
	spnText = "place A = 2\ntransition a: A -> A rate 2\ntransition b: A -> A servers 1\ntransition é: A -> A rate 0\ntransition d: A -> A rate degree"

	pnmlText = `<pnml><net id="n"><place id="p"/><transition id="t"/><arc source="t" target="p"/></net></pnml>`

	pnproText = `<project><gspn name="g"><nodes><place name="P"/><transition name="T" type="EXP"/></nodes>` +
		`<edges><arc kind="INPUT" tail="P" head="T"/></edges></gspn></project>`
)

type values = map[string]float64

func TestOptions(t *testing.T) {
	for _, c := range []struct {
		text       string
		opts       Options
		name, want string
		notices    []string
	}{
		{
			spnText, Options{Servers: 3, Rates: values{"a": 0, "b": 4, "e\u0301": 5}},
			"model", "A=2\na: 1*A -> 1*A disabled\nb: 1*A -> 1*A @4 x1\né: 1*A -> 1*A @5 x3\nd: 1*A -> 1*A @1,2,3", []string{`disables 1 transition: "a"`},
		},
		{pnmlText, Options{Rates: values{"t": 2}}, "n", "p=0\nt: -> 1*p @2", nil},
		{pnmlText, Options{Servers: 2}, "n", "p=0\nt: -> 1*p @1 x2", []string{"multiplies by 2", "every transition has rate 1"}},
		{pnproText, Options{Servers: 1, Rates: values{"T": 3}}, "g", "P=0\nT: 1*P -> @3 xinf", []string{"--servers has no effect"}},
		{pnmlText, Options{Exponential: "Mean", Rates: values{"t": 2}}, "n", "p=0\nt: -> 1*p @2", []string{"--exponential has no effect"}},
		{"pl A", Options{PIPEVersion: 5, ValueSet: "x"}, "model", "A=0", []string{"--pipe-version has no effect", "--value-set has no effect"}},
		{"pn [n] {constants: valuesets[a:b] int N = [1:2]; places: A = N;}", Options{ValueSet: "b", Measures: []string{"m=A/N"}}, "n", "A=2\nmeasure m = (A/2)", nil},
		{"place Caf\xe9\r\n", Options{}, "model", "Café=0", []string{"Windows-1252"}},
	} {
		var notices []string
		c.opts.Notice = func(notice string) { notices = append(notices, notice) }
		net, err := Read("dir/model.txt", strings.NewReader(c.text), c.opts)
		if err != nil {
			t.Fatal(err)
		}
		if got := formattest.Describe(net); got != c.want || net.Name != c.name {
			t.Errorf("got %s\n%s\nwant %s\n%s", net.Name, got, c.name, c.want)
		}
		formattest.WantNotices(t, notices, c.notices...)
	}
}

func TestRefusedOptions(t *testing.T) {
	for _, c := range []struct {
		text   string
		opts   Options
		line   int
		phrase string
	}{
		{spnText, Options{Rates: values{"B": 1}}, 0, `did you mean "b"?`},
		{spnText, Options{Rates: values{"a": -1}}, 0, "is -1"},
		{spnText, Options{Rates: values{"a": math.NaN()}}, 0, "is NaN"},
		{spnText, Options{Rates: values{"a": math.Inf(1)}}, 0, "is +Inf"},
		{spnText, Options{Rates: values{"d": 1}}, 5, `m:5: the rate of "d" depends on its enabling degree`},
		{spnText, Options{Rates: values{"é": 1, "e\u0301": 2}}, 0, "two values"},
		{spnText, Options{Servers: -1}, 0, "--servers is -1"},
		{spnText, Options{Exponential: "median"}, 0, "give mean or rate"},
		{spnText, Options{PIPEVersion: 3}, 0, "give 4 or 5"},
		{spnText, Options{Net: "x"}, 0, "drop --net"},
		{"param Size = 1", Options{Set: values{"size": 1}}, 0, `did you mean "Size"?`},
		{"param Size = 1", Options{Set: values{"Size": math.NaN()}}, 0, "finite"},
		{pnmlText, Options{Set: values{"N": 1}}, 0, "drop --set"},
		{pnmlText, Options{Servers: petri.Infinite}, 1, "rate is infinite"},
	} {
		_, err := Read("m", strings.NewReader(c.text), c.opts)
		formattest.WantError(t, err, c.line, c.phrase)
	}
}

func TestContentTellsTheFormat(t *testing.T) {
	const andlBody = " {places: A = 2; transitions:}"
	for _, text := range []string{
		"place A = 2", "# tr t A -> B\n# spn [x] {\nPLACE A = 2", "param net = 2\nplace A = net",
		"spn [x]" + andlBody, "PN" + andlBody, "// a\n/*" + strings.Repeat("long ", 20_000) + "*/ gspn /* b */ [1.x]" + andlBody,
		"# note\n\npl A (2)", "NET{n} pl A (2)", "nt n 1 {x}\npl A (2)", "lb A x\npl A (2)", "\tpl\nA (2)",
		`<!-- a --><pnml><net><place id="A"><initialMarking><value>2</value></initialMarking></place></net></pnml>`,
		`<pnml><net id="n"><place id="A"><initialMarking><text>2</text></initialMarking></place></net></pnml>`,
		`<tpn-editor><tpn-entities><place uuid="1"><properties><property id="0.default.name" name="A"/>` +
			`<property id="default.marking" marking="2"/></properties></place></tpn-entities></tpn-editor>`,
	} {
		if net, err := Read("m", strings.NewReader(text), Options{}); err != nil || formattest.Describe(net) != "A=2" {
			t.Errorf("%.80q: got %+v, %v", text, net, err)
		}
	}
}

func TestOtherFormatsAreNamed(t *testing.T) {
	for _, c := range []struct {
		text   string
		line   int
		phrase string
	}{
		{"|0|\n|\nf 0 1 0 1 0 0 0", 3, "again from GreatSPN"},
		{"|256\n%\n|", 0, "name the .net file"},
		{"colspn [x] {}", 1, `class "colspn"`},
		{`<net netclass="eDSPN"/>`, 1, "TimeNET"},
		{"\x1f\x8b\x08", 0, "gzip"},
		{"place \xa8\xb9", 1, "not UTF-8"},
		{"<html/>", 1, "not a known net format"},
		{"<pnml/>", 0, "holds no net"},
		{" \n", 0, "empty"},
		{"# nothing", 0, "no places"},
	} {
		_, err := Read("m", strings.NewReader(c.text), Options{})
		formattest.WantError(t, err, c.line, c.phrase)
	}
}

func TestAdjust(t *testing.T) {
	arcs := []petri.Arc{{Place: 0, Weight: 1}}
	net := &petri.Net{
		Places:      []petri.Place{{Name: "P"}},
		Transitions: []petri.Transition{{Name: "a", Inputs: arcs, Rate: 1}, {Name: "b", Inputs: arcs, Rate: 2, Servers: 2}},
	}
	for phrase, opts := range map[string]Options{
		"phil:3: a built-in net has no parameters": {Set: values{"N": 1}},
		"drop --net":       {Net: "x"},
		"not a transition": {Rates: values{"b": 9, "z": 1}},
	} {
		formattest.WantError(t, Adjust("phil:3", net, opts), 0, phrase)
	}
	if err := Adjust("phil:3", net, Options{Servers: petri.Infinite, Rates: values{"a": 7}}); err != nil {
		t.Fatal(err)
	}
	if got, want := formattest.Describe(net), "P=0\na: 1*P -> @7 xinf\nb: 1*P -> @2 x2"; got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func readFile(t *testing.T, path string, opts Options) (*petri.Net, error) {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return Read(path, strings.NewReader(string(data)), opts)
}

func TestExamplesLoadWithoutNotices(t *testing.T) {
	paths, err := filepath.Glob("../../examples/*.spn")
	if err != nil || len(paths) == 0 {
		t.Fatalf("found no examples: %v", err)
	}
	for _, path := range paths {
		if _, err := readFile(t, path, Options{Notice: func(notice string) { t.Errorf("%s: %s", path, notice) }}); err != nil {
			t.Error(err)
		}
	}
}

// FuzzRead covers decoding and detection. Each reader has a target of its own.
func FuzzRead(f *testing.F) {
	for _, text := range []string{spnText, pnmlText, pnproText, "\xff\xfep\x00", "<?xml version='1.0' encoding='latin1'?><pnml/>", "/**/pn ["} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		net, err := Read("m", strings.NewReader(text), Options{})
		if err != nil {
			_ = formattest.Refusal(t, err)
		} else if err := net.Validate(); err != nil {
			t.Error(err)
		}
	})
}
