package pnml_test

import (
	"bytes"
	"encoding/xml"
	"errors"
	"maps"
	"regexp"
	"slices"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/format"
	"github.com/coalesce-spn/coalesce/internal/format/draft"
	"github.com/coalesce-spn/coalesce/internal/format/formattest"
	"github.com/coalesce-spn/coalesce/internal/format/formula"
	"github.com/coalesce-spn/coalesce/internal/format/pnml"
	"github.com/coalesce-spn/coalesce/internal/testnet"
	"github.com/coalesce-spn/coalesce/petri"
)

func roundTrip(t *testing.T, net *petri.Net) (back *petri.Net, text []byte, notices []string) {
	t.Helper()
	var out bytes.Buffer
	notices, err := pnml.Write(&out, net)
	testnet.Must(t, err)
	back, err = format.Read("net.pnml", bytes.NewReader(out.Bytes()), format.Options{})
	testnet.Must(t, err)
	return back, out.Bytes(), notices
}

// rich has every kind of timing, and the given names.
func rich(first, second string) *petri.Net {
	a, b := testnet.Arcs(0), testnet.Arcs(1, 1)
	many := petri.Greater.Of(petri.TokensOf(1), petri.TokensOf(0))
	square := &formula.Expr{Op: petri.Pow, Args: []*formula.Expr{{Op: formula.Degree}, {Op: petri.Number, Value: 2}}}
	return &petri.Net{
		Name:   first,
		Places: []petri.Place{{Name: first, Tokens: 3, Folded: second}, {Name: second}},
		Transitions: []petri.Transition{
			{Name: first, Folded: second, Inputs: a, Outputs: b, Inhibitors: b, Rate: 1e-7 / 3, Servers: petri.Infinite},
			{Name: second, Inputs: b, Immediate: true, Priority: -2, RateFormula: petri.TokensOf(1), Guard: many},
			{Name: "mass", Inputs: b, Rate: 2, MassAction: true, Assignments: []petri.Assignment{{Place: 0, Tokens: many}}},
			{Name: "slow", Inputs: a, Servers: 2, Delay: &petri.Delay{Law: petri.Lognormal, Parameters: []float64{-1, 0.1}}},
			{Name: "n1", Inputs: a, RateByDegree: &formula.DegreeRate{Formula: square}},
			{Name: "a1", Inputs: a, Disabled: true},
			{Name: "page", Inputs: a, Disabled: true, Rate: 3},
		},
		Measures: []petri.Measure{{Name: second, Formula: many}},
	}
}

func FuzzWrite(f *testing.F) {
	for _, name := range []string{"net", "P[a,b]", `<&">`, `"q"`, " two  words\n", "\x00\xff\uffff", "e\u0301", "\u0338", "待", "]]>", "if"} {
		f.Add(name, "B")
		f.Add(name+" ", name)
	}
	f.Fuzz(func(t *testing.T, first, second string) {
		net := rich(first, second)
		if net.Validate() != nil {
			return
		}
		back, _, _ := roundTrip(t, net)
		if got, want := formattest.Describe(back), formattest.Describe(net); got != want || back.Name != net.Name {
			t.Errorf("got %q\n%s\nwant %q\n%s", back.Name, got, net.Name, want)
		}
	})
}

func TestRandomNetsKeepTheirChain(t *testing.T) {
	for seed := range uint64(60) {
		plain := testnet.Random(seed)
		for i := range plain.Transitions {
			plain.Transitions[i].RateByDegree = nil
		}
		for _, net := range []*petri.Net{plain, testnet.RandomGSPN(seed, true)} {
			back, _, _ := roundTrip(t, net)
			got, want := testnet.Explore(back), testnet.Explore(net)
			if !slices.EqualFunc(got.Markings, want.Markings, slices.Equal) || !slices.EqualFunc(got.Moves, want.Moves, slices.Equal) || !slices.Equal(got.Vanishing, want.Vanishing) {
				t.Errorf("%s has another chain:\n%s", net.Name, formattest.Describe(back))
			}
		}
	}
}

func TestOtherToolsSeeAPlainNet(t *testing.T) {
	_, text, notices := roundTrip(t, rich("net", "1 <b>"))
	formattest.WantNotices(t, notices, "other tools will not see", "inhibitor arcs")
	ids := map[string]bool{}
	for _, match := range regexp.MustCompile(` id="([^"]*)"`).FindAllSubmatch(text, -1) {
		id := string(match[1])
		if ids[id] || !regexp.MustCompile(`^[a-zA-Z_]\w*$`).MatchString(id) {
			t.Errorf("the id %q is repeated or invalid among %v", id, slices.Sorted(maps.Keys(ids)))
		}
		ids[id] = true
	}
	var seen struct {
		XMLName xml.Name `xml:"http://www.pnml.org/version-2009/grammar/pnml pnml"`
		Places  []string `xml:"net>page>place>name>text"`
		Tokens  []int    `xml:"net>page>place>initialMarking>text"`
		Weights []int    `xml:"net>page>arc>inscription>text"`
	}
	testnet.Must(t, xml.Unmarshal(text, &seen))
	if !slices.Equal(seen.Places, []string{"net", "1 <b>"}) || !slices.Equal(seen.Tokens, []int{3}) || !slices.Equal(seen.Weights, []int{2, 2, 2, 2}) {
		t.Errorf("got %+v", seen)
	}
}

func TestUnwritable(t *testing.T) {
	long := petri.Add.Of(slices.Repeat([]*petri.Formula{petri.TokensOf(0)}, formula.MaxOperands+1)...)
	for _, spoil := range []func(*petri.Transition){
		func(t *petri.Transition) { t.Guard = long },
		func(t *petri.Transition) { t.RateByDegree = petri.RateFunc(func(int) float64 { return 1 }) },
	} {
		net := rich("A", "B")
		spoil(&net.Transitions[0])
		var out bytes.Buffer
		_, err := pnml.Write(&out, net)
		if _, ok := errors.AsType[*draft.Unwritable](err); !ok || out.Len() > 0 {
			t.Errorf("got %v and %d bytes, want a refusal and none", err, out.Len())
		}
	}
	net := rich("A", "B")
	net.Measures[0].Formula = long
	_, _, notices := roundTrip(t, net)
	formattest.WantNotices(t, notices, "other tools", `measure "B" is left out`, "inhibitor")
}
