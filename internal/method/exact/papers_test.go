package exact

// Small nets of Bouillard and Gaujal (2005) and of Mairesse and Nguyen (2010), whose
// steady states are known as fractions.

import (
	"fmt"
	"strings"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/testnet"
	"github.com/coalesce-spn/coalesce/petri"
)

const (
	share = `place a = 2, b = 3, r = 3, c, d
		transition t1: a + r -> c rate 1 %[1]s
		transition t2: c -> a + r rate 1 %[1]s
		transition t3: b + r -> d rate 1 %[2]s
		transition t4: d -> b + r rate 1 %[2]s`
	ex1 = `place p1 = 2, p2, p3, p4 = 1
		transition t1: p1 -> p2 rate %d
		transition t2: p2 -> p1 rate %d
		transition t3: p3 -> p4 rate %d
		transition t4: p4 -> p3 rate %d
		transition t5: p1 + p3 -> p2 + p4 rate %d
		transition t6: p2 + p4 -> p1 + p3 rate %d`
	fig7 = `place p1 = 1, p2 = 1, p3 = %[1]d, p4 = %[1]d
		transition t1: p1 -> p2 + p4 rate 1
		transition t3: p3 + p4 -> p1 rate 3
		%[2]s`
	fig7Rest = `transition t2: p2 + p4 -> p3 + p4 rate 2
		transition t4: 2 p1 + p2 -> 2 p1 + p3 rate 2`

	ex1Markings  = "2001 1101 2010 0201 1110 0210"
	fig7Markings = "1100 1010 0201 0111 0021"
)

func TestNetsOfThePapers(t *testing.T) {
	for name, c := range map[string]struct {
		model, markings string    // a marking has a digit for each place
		law, throughput []float64 // over the denominator
		cd              []float64 // the mean tokens of the last two places, likewise
		denominator     float64
	}{
		"ring of two": {
			model:    "place p = 1, q\ntransition t1: p -> q rate 1\ntransition t2: q -> p rate 2",
			markings: "10 01", law: []float64{2, 1}, throughput: []float64{2, 2}, denominator: 3,
		},
		"ring of three": {
			model:    "place a = 2, b, c\ntransition t1: a -> b rate 1\ntransition t2: b -> c rate 2\ntransition t3: c -> a rate 3",
			markings: "200 110 101 020 011 002", law: []float64{36, 18, 12, 9, 6, 4}, throughput: []float64{66, 66, 66}, denominator: 85,
		},
		"two components": {
			model: `place a = 4, b, c
				transition t1: a -> b rate 1
				transition t2: b -> a rate 2
				transition t3: 2 a -> c rate 3
				transition t4: c -> 2 a rate 4`,
			markings: "400", law: []float64{16}, denominator: 61,
		},
		"share, single servers":   {model: fmt.Sprintf(share, "", ""), cd: []float64{7, 10}, denominator: 9},
		"share, mass action":      {model: fmt.Sprintf(share, "massaction", "massaction"), cd: []float64{126, 189}, denominator: 136},
		"share, infinite servers": {model: fmt.Sprintf(share, "servers inf", "servers inf"), cd: []float64{2271, 2940}, denominator: 2717},
		"share, mixed":            {model: fmt.Sprintf(share, "massaction", ""), cd: []float64{2704, 2676}, denominator: 2599},
		"example 1": {
			model: fmt.Sprintf(ex1, 1, 1, 1, 1, 1, 2), markings: ex1Markings, law: []float64{90, 71, 109, 61, 95, 78}, denominator: 504,
		},
		"example 1, product form": {
			model: fmt.Sprintf(ex1, 1, 2, 3, 1, 3, 2), markings: ex1Markings, law: []float64{12, 6, 4, 3, 2, 1}, denominator: 28,
		},
		"section 2.4": {
			model: `place p = 2, q, r
				transition t1: 2 p -> p + q + r rate 1
				transition t2: 2 q -> 2 p rate 2
				transition t3: p + q + r -> 2 q rate 3`,
			markings: "200 111 020", law: []float64{6, 2, 3}, denominator: 11,
		},
		"figure 7":              {model: fmt.Sprintf(fig7, 0, fig7Rest), markings: fig7Markings, law: []float64{18, 12, 9, 6, 4}, denominator: 49},
		"figure 7, more tokens": {model: fmt.Sprintf(fig7, 1, fig7Rest), markings: "2010 1111", law: []float64{315, 81}, denominator: 671},
		"figure 7, plain t2": {
			model: fmt.Sprintf(fig7, 0, "transition t2: p2 -> p3 rate 2"), markings: fig7Markings, law: []float64{6, 24, 3, 6, 4}, denominator: 43,
		},
	} {
		net := testnet.Parse(t, c.model)
		for _, marking := range strings.Fields(c.markings) {
			var equal []*petri.Formula
			for p, digit := range marking {
				equal = append(equal, petri.Equal.Of(petri.TokensOf(p), petri.NumberOf(float64(digit-'0'))))
			}
			net.Measures = append(net.Measures, petri.Measure{Name: marking, Formula: petri.And.Of(equal...)})
		}
		for _, method := range methods {
			s := mustSolve(t, net, method)
			check := func(got, numerators []float64) {
				for i, numerator := range numerators {
					near(t, name+", "+method, got[i:i+1], []float64{numerator / c.denominator}, 0)
				}
			}
			check(s.Measures, c.law)
			check(s.Throughput, c.throughput)
			check(s.Tokens[len(s.Tokens)-2:], c.cd)
		}
	}
}
