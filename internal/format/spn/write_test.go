package spn_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/format/draft"
	"github.com/coalesce-spn/coalesce/internal/format/formattest"
	"github.com/coalesce-spn/coalesce/internal/format/spn"
	"github.com/coalesce-spn/coalesce/internal/testnet"
	"github.com/coalesce-spn/coalesce/petri"
)

func write(t *testing.T, net *petri.Net, notices ...string) string {
	t.Helper()
	var text strings.Builder
	got, err := spn.Write(&text, net)
	testnet.Must(t, err)
	formattest.WantNotices(t, got, notices...)
	return text.String()
}

func TestWrittenTextIsAsPeopleTypeIt(t *testing.T) {
	const text = `# "test"

place A = 2
place "F[red]" of F
place Q[-1,2]
place "rate"

transition t: 2 A + "rate" -> 0  rate 0.1 servers inf when A < 5 && (A > 1 || Q[-1,2] == 0)
transition "u[red]": A -> "F[red]"  immediate weight A / 3 priority 2 of u
transition v: A -> Q[-1,2]  rate 2 * sqrt(degree)
transition w: A -> 0  rate A massaction set A = 0, "rate" = A
transition x: A -> 0  delay hyperexponential(0.25, 1, 0.75, 2) servers 2
transition y: 0 -> A  rate 0

measure "mean load" = A + "F[red]"
`
	if got := write(t, testnet.Parse(t, text)); got != text {
		t.Errorf("got\n%s", got)
	}
}

func TestRandomNetsKeepTheirChains(t *testing.T) {
	for seed := range uint64(100) {
		for _, net := range []*petri.Net{testnet.Random(seed), testnet.RandomGSPN(seed, false), testnet.RandomGSPN(seed, true)} {
			for i, tr := range net.Transitions {
				if f := tr.RateByDegree; f != nil { // it has period 3, and as a Go function it cannot be written
					model := fmt.Sprintf("place A\ntransition t: A -> 0 rate if(degree %% 3 == 1, %v, if(degree %% 3, %v, %v))", f.Rate(1), f.Rate(2), f.Rate(3))
					net.Transitions[i].RateByDegree = testnet.Parse(t, model).Transitions[0].RateByDegree
				}
			}
			testnet.SameChain(t, testnet.Parse(t, write(t, net)), net)
		}
	}
}

// named returns a ring with a place, a transition and a measure for each name.
func named(names ...string) *petri.Net {
	net := &petri.Net{Name: names[0]}
	for p, name := range names {
		net.Places = append(net.Places, petri.Place{Name: name, Tokens: 1, Folded: name})
		net.Transitions = append(net.Transitions, petri.Transition{
			Name: name, Folded: name, Inputs: testnet.Arcs(p), Outputs: testnet.Arcs((p + 1) % len(names)), RateFormula: petri.TokensOf(p), Servers: 1,
		})
		net.Measures = append(net.Measures, petri.Measure{Name: name, Formula: petri.TokensOf(p)})
	}
	return net
}

var oddNames = []string{
	"a\nplace b", `"`, `\`, "#", "0", "1e3", "-", " a", "Größe", "队列", "degree", "Inf", "all", "of", "Set", "capacity", "min", "place",
	"P", "P[1]", "P[01]", "P[-0]", "P[1][2]", "P[1, 2]", "P[all]", "P[", "[1]", "P[9999999999]", "inf[1]", "\t\u0303\u0307", "\x00\r\u202e\ufeff",
}

func TestAnyNameReadsBack(t *testing.T) {
	net := named(oddNames...)
	if got, want := formattest.Describe(testnet.Parse(t, write(t, net))), formattest.Describe(net); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestNamesThatNoFileHoldsAreChanged(t *testing.T) {
	long := strings.Repeat("é", 600)
	back := testnet.Parse(t, write(t, named("e\u0301", "é", long+"a", long+"b", "\xff"), "are changed"))
	if len(back.Places) != 5 || back.Places[1].Name != "é" {
		t.Errorf("got places %v", back.Places)
	}
}

func TestWhatCannotBeWritten(t *testing.T) {
	huge := petri.Add.Of(slices.Repeat([]*petri.Formula{petri.TokensOf(0)}, 3000)...)
	for phrase, spoil := range map[string]func(*petri.Transition){
		`at "b", the formula exceeds`: func(t *petri.Transition) { t.Guard = huge },
		`rate of "b" is a Go function`: func(t *petri.Transition) {
			t.RateFormula, t.RateByDegree = nil, petri.RateFunc(func(int) float64 { return 1 })
		},
	} {
		net := named("a", "b")
		spoil(&net.Transitions[1])
		var text strings.Builder
		_, err := spn.Write(&text, net)
		if _, ok := errors.AsType[*draft.Unwritable](err); !ok || !strings.Contains(err.Error(), phrase) || text.Len() > 0 {
			t.Errorf("got %v and %d bytes, want %q", err, text.Len(), phrase)
		}
	}
	net := named("a", "b")
	net.Measures[0].Formula = huge
	if back := testnet.Parse(t, write(t, net, `left out: "a"`)); len(back.Measures) != 1 {
		t.Errorf("got %d measures", len(back.Measures))
	}
}

func FuzzRoundTrip(f *testing.F) {
	for i, name := range oddNames[:8] {
		f.Add(name, oddNames[len(oddNames)-1-i])
	}
	f.Fuzz(func(t *testing.T, one, other string) {
		net := named(one, other)
		if net.Validate() != nil {
			return
		}
		var text strings.Builder
		notices, err := spn.Write(&text, net)
		testnet.Must(t, err)
		if back := testnet.Parse(t, text.String()); len(notices) == 0 {
			testnet.SameChain(t, back, net)
		}
	})
}
