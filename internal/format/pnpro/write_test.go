package pnpro_test

import (
	"bytes"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/format"
	"github.com/coalesce-spn/coalesce/internal/format/draft"
	"github.com/coalesce-spn/coalesce/internal/format/formattest"
	"github.com/coalesce-spn/coalesce/internal/format/pnpro"
	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/internal/testnet"
	"github.com/coalesce-spn/coalesce/petri"
)

func roundTrip(t *testing.T, net *petri.Net) (back *petri.Net, text string, notices []string) {
	t.Helper()
	var out bytes.Buffer
	notices, err := pnpro.Write(&out, net)
	testnet.Must(t, err)
	text = out.String()
	back, err = format.Read("net.PNPRO", &out, format.Options{Notice: func(notice string) {
		if !strings.HasPrefix(notice, "rate 0 disables") {
			t.Errorf("the file is open to doubt: %s", notice)
		}
	}})
	testnet.Must(t, err)
	return back, text, notices
}

const pair = "place P = 5, Q\ntransition t: 2*P -> Q rate degree^2/3\ntransition u: Q -> 2*P rate 1e-7"

func TestRoundTripKeepsTheChain(t *testing.T) {
	for seed := range uint64(40) {
		net := testnet.Random(seed)
		for i := range net.Transitions {
			net.Transitions[i].RateByDegree = nil
		}
		for _, net := range []*petri.Net{net, testnet.RandomGSPN(seed, false), testnet.RandomGSPN(seed, true)} {
			back, _, _ := roundTrip(t, net)
			testnet.SameChain(t, back, net)
		}
	}
}

func TestRoundTripKeepsEachTiming(t *testing.T) {
	for _, change := range []func(t, u *petri.Transition){
		func(_, _ *petri.Transition) {},
		func(_, u *petri.Transition) { u.Disabled = true },
		func(_, u *petri.Transition) { u.Inputs, u.Outputs, u.Servers = nil, nil, 3 },
		func(_, u *petri.Transition) { u.Delay = &petri.Delay{Law: petri.Constant, Parameters: []float64{2}} },
		func(_, u *petri.Transition) { u.Delay = &petri.Delay{Law: petri.Uniform, Parameters: []float64{0, 2}} },
		func(_, u *petri.Transition) { u.Delay = &petri.Delay{Law: petri.Erlang, Parameters: []float64{3, 2.5}} },
		func(t, u *petri.Transition) {
			t.RateByDegree, t.Rate, t.Immediate, t.Priority, u.Immediate = nil, 1, true, -2, true
		},
	} {
		net := testnet.Parse(t, pair)
		change(&net.Transitions[0], &net.Transitions[1])
		back, _, _ := roundTrip(t, net)
		testnet.SameChain(t, back, net)
	}
}

func TestFormulasKeepTheirValuesAndHaveTheEditorsTypes(t *testing.T) {
	for formula, want := range map[string]string{
		"P/2 + Q/P":                       "(#P / 2.0) + (#Q / (1.0 * #P))",
		"-P + (Q > 1) * -2":               "((-#P) + If[#Q > 1, 1, 0] * (-2))",
		"if(P && !Q, 1, 0.5)":             "If[#P != 0 && !(#Q != 0), 1, 0.5]",
		"P - (Q - 3e9)":                   "#P - (#Q - 3000000000.0)",
		"min(P, Q, 2^-P)":                 "Min[#P, Min[#Q, Pow[2.0, (-#P)]]]",
		"(P - Q) % 3":                     "(#P - #Q - 3 * Floor[(#P - #Q) / 3.0])",
		"0.5*P + 1":                       "(0.5 * #P) + 1",
		"0.5*P / 2":                       "(0.5 * #P) / 2",
		"2*P + 1":                         "(2 * #P + 1)",
		"9.5 - P - Q":                     "(9.5 - #P) - #Q",
		"P + 2*Q*0.5":                     "#P + ((2 * #Q) * 0.5)",
		"0.5*P*Q + 0.5 + P + Q":           "(0.5 * #P * #Q) + 0.5 + #P + #Q",
		"sqrt(2*P + 1)":                   "Sqrt[(2 * #P + 1)]",
		"if(2*P + 1 > 2.5, 2*Q + 1, 0.5)": "If[(2 * #P + 1) > 2.5, (2 * #Q + 1), 0.5]",
		"trunc(P - 2.5)":                  "If[#P - 2.5 < 0, Ceil[#P - 2.5], Floor[#P - 2.5]]",
	} {
		net := testnet.Parse(t, pair)
		f, err := format.ParseFormula(net, formula)
		testnet.Must(t, err)
		net.Transitions[1].RateFormula = f
		back, text, _ := roundTrip(t, net)
		if got := nodes(t, text)[3].Attr("delay"); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
		for i := range 16 {
			marking := []int{i / 4, i % 4}
			if got, want := back.Transitions[1].RateFormula.At(marking), f.At(marking); got != want && (!math.IsNaN(got) || !math.IsNaN(want)) {
				t.Errorf("%s at %v: got %v, want %v", formula, marking, got, want)
			}
		}
	}
}

func nodes(t *testing.T, text string) []*source.Element {
	t.Helper()
	root, err := source.ParseXML(text)
	testnet.Must(t, err)
	return root.Child("gspn").Child("nodes").Children
}

func TestNamesAreIdentifiersAndNodesLieApart(t *testing.T) {
	net := &petri.Net{Name: `"<&>`, Transitions: []petri.Transition{{Name: "f_1", Rate: 1}}, Measures: []petri.Measure{{Name: "m", Formula: petri.TokensOf(0)}}}
	for _, name := range []string{"f[1]", "f_1", "Min", "café <x>", "待", "2"} {
		net.Places = append(net.Places, petri.Place{Name: name, Folded: "f"})
	}
	_, text, notices := roundTrip(t, net)
	formattest.WantNotices(t, notices, `"f[1]", "Min"`, "measures", "unfolded")
	var names []string
	positions := map[[2]string]bool{}
	for _, e := range nodes(t, text) {
		names, positions[[2]string{e.Attr("x"), e.Attr("y")}] = append(names, e.Attr("name")), true
	}
	if want := []string{"f_1_2", "f_1", "n_Min", "cafe_x", "n_", "n_2", "f_1_3"}; !slices.Equal(names, want) || len(positions) != len(want) {
		t.Errorf("got names %q at %v, want %q", names, positions, want)
	}
}

func TestKeywordsOfGreatSPNAreRenamed(t *testing.T) {
	const keywords = "S I A EX en initial Erlang Pareto Rect DiracDelta INT min u FLUSH"
	net := &petri.Net{Transitions: []petri.Transition{{Name: "max", Rate: 1}, {Name: "deadlock", Rate: 1}}}
	var want []string
	for name := range strings.FieldsSeq(keywords) {
		net.Places = append(net.Places, petri.Place{Name: name})
		want = append(want, "n_"+name)
	}
	net.Places = append(net.Places, petri.Place{Name: "R"}, petri.Place{Name: "_hidden"})
	want = append(want, "R", "hidden", "max", "n_deadlock")
	_, text, notices := roundTrip(t, net)
	formattest.WantNotices(t, notices, `"S", "I"`)
	var names []string
	for _, e := range nodes(t, text) {
		names = append(names, e.Attr("name"))
	}
	if !slices.Equal(names, want) {
		t.Errorf("got names %q, want %q", names, want)
	}
}

// randomFormula mixes integers and reals under the operations that the editor types apart.
func randomFormula(random *rand.Rand, depth int) string {
	shapes := []string{"P", "Q", "2", "3", "0.5"}
	if depth > 0 {
		shapes = []string{"(_+_)", "(_-_)", "(_*_)", "(_/_)", "(_+_-_+_)", "(_*_/_*_)", "(-_)", "min(_,_)", "floor(_)", "ceil(_)", "abs(_)", "2^_", "if(_>_,_,_)"}
	}
	text := ""
	for _, c := range shapes[random.IntN(len(shapes))] {
		if c == '_' {
			text += randomFormula(random, random.IntN(depth))
		} else {
			text += string(c)
		}
	}
	return text
}

// The reader gives a notice or refuses wherever the editor would read a formula otherwise,
// and roundTrip fails on either.
func TestRandomFormulasLeaveTheEditorNoOtherReading(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 1000 {
		net, text := testnet.Parse(t, pair), randomFormula(random, 4)
		f, err := format.ParseFormula(net, "P + "+text)
		if err != nil {
			continue // a constant part has no value
		}
		net.Transitions[1].RateFormula, net.Transitions[1].Guard = f, petri.Greater.Of(f, petri.NumberOf(2))
		back, _, _ := roundTrip(t, net)
		marking := []int{5, 3}
		if got, want := back.Transitions[1].RateFormula.At(marking), f.At(marking); got != want && !math.IsNaN(want) {
			t.Errorf("%s: got %v, want %v", text, got, want)
		}
	}
}

func TestUnwritable(t *testing.T) {
	nested := func(op petri.Op, depth int) *petri.Formula {
		f := petri.TokensOf(0)
		for range depth {
			f = op.Of(f)
		}
		return f
	}
	for phrase, u := range map[string]petri.Transition{
		"weibull delay":   {Delay: &petri.Delay{Law: petri.Weibull, Parameters: []float64{1, 2}}},
		"several servers": {Delay: &petri.Delay{Law: petri.Constant, Parameters: []float64{1}}, Servers: 2},
		"Go function":     {RateByDegree: petri.RateFunc(func(int) float64 { return 1 })},
		"logarithm":       {RateFormula: nested(petri.Log, 1)},
		"too long":        {RateFormula: nested(petri.Trunc, 60)},
		"deeply nested":   {RateFormula: nested(petri.Abs, 200)},
	} {
		u.Name, u.Inputs = "u", testnet.Arcs(0)
		var out bytes.Buffer
		_, err := pnpro.Write(&out, &petri.Net{Places: []petri.Place{{Name: "P"}}, Transitions: []petri.Transition{u}})
		if fault, ok := errors.AsType[*draft.Unwritable](err); !ok || !strings.Contains(fault.Cause, phrase) || out.Len() > 0 {
			t.Errorf("got %v after %d bytes, want %q", err, out.Len(), phrase)
		}
	}
}

func FuzzRoundTrip(f *testing.F) {
	f.Add(uint64(1), "p0 % 3 > 0 || !p1")
	f.Add(uint64(2), "trunc((p0 - 3) / 2) < max(p1, 1, -p0)")
	f.Fuzz(func(t *testing.T, seed uint64, guard string) {
		net := testnet.RandomGSPN(seed, true)
		net.Transitions[0].Guard, _ = format.ParseFormula(net, guard)
		if _, err := pnpro.Write(new(bytes.Buffer), net); err == nil {
			back, _, _ := roundTrip(t, net)
			testnet.SameChain(t, back, net)
		}
	})
}
