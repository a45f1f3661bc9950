// Package testnet serves the tests of other packages: it makes nets, and solves
// small ones by listing their markings. It shares no code with the diagrams.
package testnet

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/coalesce-spn/coalesce/petri"
)

// Random returns a small bounded net with weighted, inhibitor and test arcs and
// every kind of timing. It may have any status but unbounded.
func Random(seed uint64) *petri.Net {
	g := generator{rand.New(rand.NewPCG(seed, 0)), &petri.Net{Name: fmt.Sprint("random ", seed)}}
	places := 2 + g.IntN(6)
	for p := range places {
		g.net.Places = append(g.net.Places, petri.Place{Name: fmt.Sprint("p", p)})
	}
	for range 1 + g.IntN(7) {
		g.net.Places[g.IntN(places)].Tokens++
	}
	// Rings over parts of the places keep many of the nets alive.
	for rest := g.Perm(places); len(rest) > 0; {
		ring := rest[:1+g.IntN(len(rest))]
		rest = rest[len(ring):]
		for i, p := range ring {
			if g.IntN(12) > 0 {
				g.add(Arcs(p), Arcs(ring[(i+1)%len(ring)]))
			}
		}
	}
	for range g.IntN(5) {
		tokens := 1 + g.IntN(3)
		in, out := g.bag(tokens), g.bag(tokens)
		if g.add(in, out); g.IntN(2) == 0 {
			g.add(out, in)
		}
	}
	if g.IntN(4) == 0 {
		// A buffer that only an inhibitor arc bounds.
		g.net.Places = append(g.net.Places, petri.Place{Name: "buffer"})
		test := g.bag(g.IntN(2))
		g.add(test, append(slices.Clone(test), petri.Arc{Place: places, Weight: 1 + g.IntN(2)})).Inhibitors =
			[]petri.Arc{{Place: places, Weight: 1 + g.IntN(3)}}
		g.add(Arcs(places), nil)
	}
	return g.net
}

type generator struct {
	*rand.Rand
	net *petri.Net
}

func (g generator) bag(tokens int) []petri.Arc {
	places := make([]int, tokens)
	for i := range places {
		places[i] = g.IntN(len(g.net.Places))
	}
	return Arcs(slices.DeleteFunc(places, func(p int) bool { return g.net.Places[p].Name == "buffer" })...)
}

func (g generator) add(inputs, outputs []petri.Arc) *petri.Transition {
	t := petri.Transition{Name: fmt.Sprint("t", len(g.net.Transitions)), Inputs: inputs, Outputs: outputs, Rate: 0.5 + 3*g.Float64()}
	switch kind := g.IntN(8); {
	case kind == 0:
		t.Servers = 2 + g.IntN(2)
	case len(inputs) == 0:
	case kind <= 2:
		t.Servers = petri.Infinite
	case kind == 3:
		rates := []float64{1 + g.Float64(), float64(1 + g.IntN(2)), float64(1 + g.IntN(3))}
		t.RateByDegree = petri.RateFunc(func(degree int) float64 { return rates[degree%3] })
	}
	if g.IntN(8) == 0 {
		t.Inhibitors = []petri.Arc{{Place: g.IntN(len(g.net.Places)), Weight: 1 + g.IntN(3)}}
	}
	g.net.Transitions = append(g.net.Transitions, t)
	return &g.net.Transitions[len(g.net.Transitions)-1]
}

// Arcs returns an arc to each of the places. Repeats add to the weight.
func Arcs(places ...int) []petri.Arc {
	var arcs []petri.Arc
	for _, p := range places {
		if i := slices.IndexFunc(arcs, func(a petri.Arc) bool { return a.Place == p }); i >= 0 {
			arcs[i].Weight++
		} else {
			arcs = append(arcs, petri.Arc{Place: p, Weight: 1})
		}
	}
	return arcs
}

// Shuffled returns the net with its places in a random order. Place p of the
// original is place moved[p] of the result.
func Shuffled(net *petri.Net, seed uint64) (shuffled *petri.Net, moved []int) {
	moved = rand.New(rand.NewPCG(seed, 1)).Perm(len(net.Places))
	shuffled = &petri.Net{Name: net.Name, Places: make([]petri.Place, len(moved)), Transitions: slices.Clone(net.Transitions)}
	for p, to := range moved {
		shuffled.Places[to] = net.Places[p]
	}
	for i := range shuffled.Transitions {
		t := &shuffled.Transitions[i]
		for _, arcs := range []*[]petri.Arc{&t.Inputs, &t.Outputs, &t.Inhibitors} {
			*arcs = slices.Clone(*arcs)
			for j := range *arcs {
				(*arcs)[j].Place = moved[(*arcs)[j].Place]
			}
		}
	}
	return shuffled, moved
}

// EventGraph returns a small single-server event graph in one or two strongly
// connected parts. It may not be live.
func EventGraph(seed uint64) *petri.Net {
	random := rand.New(rand.NewPCG(seed, 8))
	net := &petri.Net{Name: fmt.Sprint("event graph ", seed)}
	link := func(from, to int) {
		p := len(net.Places)
		net.Places = append(net.Places, petri.Place{Name: fmt.Sprint("p", p), Tokens: random.IntN(5) / 2})
		net.Transitions[from].Outputs = append(net.Transitions[from].Outputs, Arcs(p)...)
		net.Transitions[to].Inputs = append(net.Transitions[to].Inputs, Arcs(p)...)
	}
	for part := range 1 + random.IntN(5)/4 {
		first, size := len(net.Transitions), 1+random.IntN(6-3*part)
		for t := range size {
			net.Transitions = append(net.Transitions, petri.Transition{Name: fmt.Sprint("t", first+t), Rate: 0.5 + 3*random.Float64()})
		}
		for t := range size {
			link(first+t, first+(t+1)%size)
		}
		for range random.IntN(4) {
			link(first+random.IntN(size), first+random.IntN(size))
		}
	}
	return net
}
