package testnet

import (
	"testing"

	"github.com/coalesce-spn/coalesce/petri"
)

func TestCompareChainsSeesEachDifference(t *testing.T) {
	const model = "place A = 2, B\ntransition t: A -> B rate 1\ntransition u: B -> A rate 2"
	delayed := func() *petri.Net {
		net := Parse(t, model)
		net.Transitions[1].Rate, net.Transitions[1].Delay = 0, &petri.Delay{Law: petri.Constant, Parameters: []float64{1}}
		return net
	}
	same := delayed()
	same.Transitions[0].RateFormula = petri.Min.Of(petri.TokensOf(0), petri.NumberOf(1))
	SameChain(t, same, delayed())
	for name, spoil := range map[string]func(*petri.Net){
		"tokens":    func(n *petri.Net) { n.Places[1].Tokens = 1 },
		"name":      func(n *petri.Net) { n.Transitions[1].Name = "v" },
		"rate":      func(n *petri.Net) { n.Transitions[0].Rate += 1e-9 },
		"servers":   func(n *petri.Net) { n.Transitions[1].Servers = 2 },
		"delay":     func(n *petri.Net) { n.Transitions[1].Delay.Parameters[0] = 2 },
		"arc":       func(n *petri.Net) { n.Transitions[1].Outputs = nil },
		"inhibitor": func(n *petri.Net) { n.Transitions[0].Inhibitors = Arcs(1) },
		"immediate": func(n *petri.Net) { n.Transitions[0].Immediate = true },
	} {
		net := delayed()
		if spoil(net); CompareChains(net, delayed()) == nil {
			t.Errorf("a change of %s goes unseen", name)
		}
	}
}
