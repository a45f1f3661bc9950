package testnet

import (
	"fmt"
	"math/rand/v2"

	"github.com/coalesce-spn/coalesce/petri"
)

// FreeChoice returns a small live and safe free-choice net, nested from sequences, choices,
// loops, and forks whose join may send both branches back. A choice is a race, or is made
// by immediate transitions.
func FreeChoice(seed uint64) *petri.Net {
	w := workflow{rand.New(rand.NewPCG(seed, 9)), &petri.Net{Name: fmt.Sprint("free choice ", seed)}}
	start, end := w.place(), w.place()
	w.net.Places[start].Tokens = 1
	w.block(start, end, 2+w.IntN(2))
	w.cluster(false, Arcs(end), Arcs(start))
	return w.net
}

type workflow struct {
	*rand.Rand
	net *petri.Net
}

func (w workflow) place() int {
	w.net.Places = append(w.net.Places, petri.Place{Name: fmt.Sprint("p", len(w.net.Places))})
	return len(w.net.Places) - 1
}

// cluster adds a transition for each of the outputs.
func (w workflow) cluster(immediate bool, inputs []petri.Arc, outputs ...[]petri.Arc) {
	for _, arcs := range outputs {
		t := petri.Transition{Name: fmt.Sprint("t", len(w.net.Transitions)), Inputs: inputs, Outputs: arcs, Rate: 0.5 + 3*w.Float64(), Immediate: immediate}
		if immediate {
			t.Priority = 1 + inputs[0].Place%2
		}
		w.net.Transitions = append(w.net.Transitions, t)
	}
}

// block leads a token from one place to another.
func (w workflow) block(from, to, depth int) {
	immediate, kind := w.IntN(4) == 0, w.IntN(6)
	if depth == 0 || kind == 0 {
		w.cluster(immediate, Arcs(from), Arcs(to))
		return
	}
	a := w.place()
	switch kind {
	case 1:
		w.block(from, a, depth-1)
		w.block(a, to, depth-1)
	case 2:
		w.cluster(immediate, Arcs(from), Arcs(a), Arcs(to))
		w.block(a, to, depth-1)
	case 3:
		w.block(from, a, depth-1)
		w.cluster(immediate, Arcs(a), Arcs(from), Arcs(to))
	default:
		b, c, d := w.place(), w.place(), w.place()
		w.cluster(immediate, Arcs(from), Arcs(a, b))
		w.block(a, c, depth-1)
		w.block(b, d, max(depth-2, 0))
		w.cluster(w.IntN(4) == 0, Arcs(c, d), [][]petri.Arc{Arcs(to), Arcs(a, b)}[:kind-3]...)
	}
}
