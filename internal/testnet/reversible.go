package testnet

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/coalesce-spn/coalesce/petri"
)

// Reversible says what kind of net [WeaklyReversible] makes.
type Reversible struct {
	MassAction bool // or else single servers
	Balanced   bool // the rates solve the non-linear traffic equations, whatever the deficiency
	Open       bool // firings may change the number of tokens
}

// WeaklyReversible returns a small net whose transitions form circuits of bags.
func WeaklyReversible(seed uint64, kind Reversible) *petri.Net {
	random := rand.New(rand.NewPCG(seed, 0x7e7e))
	net := &petri.Net{Name: fmt.Sprint("reversible ", seed)}
	factors := make([]float64, 2+random.IntN(3))
	if kind.Open {
		factors = factors[:min(len(factors), 3)]
	}
	for p := range factors {
		factors[p] = 0.1 + 0.3*random.Float64()
		net.Places = append(net.Places, petri.Place{Name: fmt.Sprint("p", p), Tokens: random.IntN(3)})
	}
	for range 1 + random.IntN(3) {
		bags, size := make([][]petri.Arc, 2+random.IntN(2)), 1+random.IntN(3)
		for i := range bags {
			if kind.Open {
				size = random.IntN(3)
			}
			weights := make([]int, len(factors))
			for range size {
				weights[random.IntN(len(weights))]++
			}
			for p, w := range weights {
				if w > 0 {
					bags[i] = append(bags[i], petri.Arc{Place: p, Weight: w})
				}
			}
		}
		flow := 0.5 + random.Float64()
		for i, bag := range bags {
			rate := flow
			for _, a := range bag {
				rate /= math.Pow(factors[a.Place], float64(a.Weight))
			}
			if !kind.Balanced {
				rate = 0.5 + 3*random.Float64()
			}
			net.Transitions = append(net.Transitions, petri.Transition{
				Name: fmt.Sprint("t", len(net.Transitions)), Inputs: bag, Outputs: bags[(i+1)%len(bags)], Rate: rate, MassAction: kind.MassAction,
			})
		}
	}
	return net
}
