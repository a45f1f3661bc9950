package testnet

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/coalesce-spn/coalesce/petri"
)

// RandomGSPN returns a net like those of Random in which some transitions are
// immediate, with weights and priorities. With formulas, it also has guards, mass
// action, and marking-dependent rates, weights and arcs.
func RandomGSPN(seed uint64, formulas bool) *petri.Net {
	g := generator{rand.New(rand.NewPCG(seed, 5)), Random(seed)}
	g.net.Name = fmt.Sprint("random GSPN ", seed)
	for i := range g.net.Transitions {
		t := &g.net.Transitions[i]
		if t.RateByDegree = nil; len(t.Inputs) > 0 && g.IntN(3) == 0 {
			t.Immediate, t.Servers, t.Priority = true, 0, 1+g.IntN(5)/2
		}
	}
	// A rival for an immediate transition makes its weight matter.
	for _, t := range g.net.Transitions {
		if tokens := weightOf(t.Inputs); t.Immediate && len(t.Outputs) > 0 && g.IntN(2) == 0 {
			rival := g.add(t.Inputs, g.bag(tokens))
			rival.Immediate, rival.Priority, rival.Servers, rival.RateByDegree = true, t.Priority, 0, nil
		}
	}
	for i := range g.net.Transitions {
		if formulas {
			g.enrich(&g.net.Transitions[i])
		}
	}
	return g.net
}

// RandomWithFormulas is RandomGSPN with formulas, and every transition timed.
func RandomWithFormulas(seed uint64) *petri.Net {
	net := RandomGSPN(seed, true)
	for i := range net.Transitions {
		net.Transitions[i].Immediate, net.Transitions[i].Priority = false, 0
	}
	return net
}

func weightOf(arcs []petri.Arc) (sum int) {
	for _, a := range arcs {
		sum += a.Weight
	}
	return sum
}

func (g generator) enrich(t *petri.Transition) {
	place := func() *petri.Formula { return petri.TokensOf(g.IntN(len(g.net.Places))) }
	small := func() *petri.Formula { return petri.NumberOf(float64(1 + g.IntN(3))) }
	switch g.IntN(14) {
	case 0:
		t.Guard = petri.LessEq.Of(petri.Add.Of(place(), place(), place()), petri.Add.Of(small(), small()))
	case 1:
		t.Guard = petri.Or.Of(petri.GreaterEq.Of(place(), place()), petri.Mod.Of(place(), petri.NumberOf(2)))
	case 2:
		t.RateFormula = petri.Div.Of(petri.Add.Of(place(), small()), petri.Add.Of(place(), petri.NumberOf(0.7)))
	case 3:
		t.RateFormula = petri.Mul.Of(petri.NumberOf(0.9), petri.If.Of(place(), petri.Max.Of(place(), small()), place()))
	case 4:
		t.MassAction, t.Servers = true, 0
	case 5:
		g.flush(t)
	}
}

// flush makes a transition also move all or half of one place's tokens to another.
func (g generator) flush(t *petri.Transition) {
	from, to := g.IntN(len(g.net.Places)), g.IntN(len(g.net.Places))
	if from == to || slices.ContainsFunc([]int{from, to}, func(p int) bool { return g.net.Places[p].Name == "buffer" }) {
		return
	}
	after := func(p int) *petri.Formula {
		tokens := petri.TokensOf(p)
		for _, a := range t.Inputs {
			if a.Place == p {
				tokens = petri.Sub.Of(tokens, petri.NumberOf(float64(a.Weight)))
			}
		}
		for _, a := range t.Outputs {
			if a.Place == p {
				tokens = petri.Add.Of(tokens, petri.NumberOf(float64(a.Weight)))
			}
		}
		return tokens
	}
	source, target := after(from), after(to)
	moved := petri.Floor.Of(petri.Div.Of(source, petri.NumberOf(float64(1+g.IntN(2)))))
	t.Assignments = []petri.Assignment{{Place: from, Tokens: petri.Sub.Of(source, moved)}, {Place: to, Tokens: petri.Add.Of(target, moved)}}
}
