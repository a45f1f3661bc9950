package tina

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/format/draft"
	"github.com/coalesce-spn/coalesce/internal/format/formattest"
)

const (
	untimed = "rate 1"
	ordered = "higher priority"
)

var nets = map[string][]string{
	"net {a b}\n# c\ntr t : go [0,w[ p*2 {q \\}} → r*4K\npl p (3) nt n 1 {x\ny}": {"p=3 q }=0 r=0\nt: 2*p 1*q } -> 4000*r @1", untimed},
	"TR t ]1, 2] PL?2 q?-3 ->\nPl q (1M)":                                        {"PL=0 q=1000000\nt: 2*PL -> 2*PL q<3 @1", "windows", untimed},
	"pl p (1) a*2 -> b c?1 a?-5":                                                 {"p=1\na: -> 2*p p<5 @1\nb: 1*p -> @1\nc: 1*p -> 1*p @1", untimed},
	"tr t p q?-4 -> tr t p q?-2 -> pl p (1) pl p (2)":                            {"p=3 q=0\nt: 2*p -> q<2 @1", "added up", untimed},
	"tr t p?3 p q*2 q?1 -> p":                                                    {"p=0 q=0\nt: 3*p 2*q -> 3*p @1", untimed},
	"tr a p*2 -> tr b q r?-1 -> tr c -> p pr a > b pr c < b": {
		"p=0 q=0 r=0\na: 2*p -> @1\nb: 1*q -> r<1 p<2 @1\nc: -> 1*p p<2 when ((q<1)||(r>=1)) @1", ordered, untimed,
	},
	"tr t ->\nplc q":               {"plc=0 q=0\nt: -> 1*plc 1*q @1", "line 2 starts with no keyword", untimed},
	"tr a -> p tr b p -> pr a > b": {"p=0\na: -> 1*p @1\nb: 1*p -> disabled", ordered, untimed},
}

func TestNets(t *testing.T) {
	for text, want := range nets {
		net, err := Read(text, draft.Choices{})
		formattest.WantNet(t, net, err, want[0], want[1:]...)
	}
}

func TestRefusals(t *testing.T) {
	var many strings.Builder
	for i := range 1500 {
		fmt.Fprintf(&many, " #%d", i)
	}
	side := func(prefix string) string { return strings.ReplaceAll(many.String(), "#", prefix) }
	for text, phrase := range map[string]string{
		"tr t p!1 -> q": "stopwatch", "tr t p -> q?1": "leads from a transition", "tr t p q": `not followed by "->"`,
		"tr t p*0 ->": "from 1 to", "pl p (2G)": "whole number", "pl p (1G) pl p (1)": "the marking of", "pl p (1": `expected ")"`,
		"tr t [1,x] ->": "time window", "pl {p": "not closed", "pl {}": "empty", "tr t p -> q -> r": "a declaration",
		"pr a b": `">" or "<"`, "pr a > b pr b > c pr c > a": "above itself", "pl": "the end of the file",
		"pr" + side("a") + " >" + side("b"): "exceed the limit",
	} {
		_, err := Read("net n\n"+text, draft.Choices{})
		formattest.WantError(t, err, 2, phrase)
	}
}

// The rule is applied directly here: a transition fires if its arcs enable it and
// enable none that is above it, by any number of steps.
func TestPrioritiesAreAPartialOrder(t *testing.T) {
	const size = 5
	random := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		text, rules := "pl p0 pl p1 pl p2\n", ""
		var above [size][size]bool
		for low := range size {
			text += fmt.Sprintf("tr t%d", low)
			for p := range 3 {
				if arc := []string{"", "", "*1", "*2", "?1", "?-2"}[random.IntN(6)]; arc != "" {
					text += fmt.Sprintf(" p%d%s", p, arc)
				}
			}
			text += " ->\n"
			for high := range low {
				if random.IntN(3) == 0 {
					rules += fmt.Sprintf("pr t%d > t%d\n", high, low)
					for u := range size {
						above[low][u] = above[low][u] || u == high || above[high][u]
					}
				}
			}
		}
		plain, _ := Read(text, draft.Choices{})
		net, err := Read(text+rules, draft.Choices{})
		if err != nil {
			t.Fatal(err)
		}
		for m := range 27 {
			marking := []int{m % 3, m / 3 % 3, m / 9}
			for i := range size {
				want := plain.Transitions[i].Degree(marking) > 0
				for u := range size {
					want = want && (!above[i][u] || plain.Transitions[u].Degree(marking) == 0)
				}
				if got := net.Transitions[i].Degree(marking) > 0; got != want {
					t.Fatalf("t%d in %v: got %v for\n%s", i, marking, got, text+rules)
				}
			}
		}
	}
}

func FuzzRead(f *testing.F) {
	for text := range nets {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if net, err := Read(text, draft.Choices{}); err != nil {
			_ = formattest.Refusal(t, err)
		} else if _, err := net.Finish(0, nil); err != nil && len(net.Places) > 0 {
			t.Error(err)
		}
	})
}
