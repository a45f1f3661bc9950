package testnet

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/graph/topo"
	"gonum.org/v1/gonum/mat"

	"github.com/coalesce-spn/coalesce/petri"
)

// Chain is the Markov chain of a small bounded net.
type Chain struct {
	Markings [][]int
	Moves    [][]Move // by marking
	index    map[string]int
}

// Move is a firing.
type Move struct {
	Transition, To int
	Rate           float64
}

// Key makes a marking fit to be a key of a map.
func Key[T int | int32](marking []T) string { return fmt.Sprint(marking) }

// Explore lists the markings of a net, breadth first.
func Explore(net *petri.Net) *Chain {
	c := &Chain{index: map[string]int{}}
	c.number(net.InitialMarking())
	for len(c.Moves) < len(c.Markings) {
		from := len(c.Moves)
		var moves []Move
		for i := range net.Transitions {
			t := &net.Transitions[i]
			if degree := t.Degree(c.Markings[from]); degree > 0 {
				next := slices.Clone(c.Markings[from])
				t.Fire(next)
				moves = append(moves, Move{i, c.number(next), t.RateAt(degree)})
			}
		}
		c.Moves = append(c.Moves, moves)
	}
	return c
}

func (c *Chain) number(marking []int) int {
	i := c.Index(marking)
	if i < 0 {
		i = len(c.Markings)
		c.index[Key(marking)], c.Markings = i, append(c.Markings, marking)
	}
	return i
}

// Index returns the number of a marking, or -1 if it is not reachable.
func (c *Chain) Index(marking []int) int {
	if i, ok := c.index[Key(marking)]; ok {
		return i
	}
	return -1
}

// ClosedClasses returns the sets of markings that are never left, each rising.
func (c *Chain) ClosedClasses() [][]int {
	g := simple.NewDirectedGraph()
	g.AddNode(simple.Node(0))
	for from, moves := range c.Moves {
		for _, m := range moves {
			if m.To != from {
				g.SetEdge(simple.Edge{F: simple.Node(from), T: simple.Node(m.To)})
			}
		}
	}
	var closed [][]int
	for _, component := range topo.TarjanSCC(g) {
		class := make([]int, len(component))
		for i, n := range component {
			class[i] = int(n.ID())
		}
		slices.Sort(class)
		outside := func(m Move) bool { _, in := slices.BinarySearch(class, m.To); return !in }
		if !slices.ContainsFunc(class, func(i int) bool { return slices.ContainsFunc(c.Moves[i], outside) }) {
			closed = append(closed, class)
		}
	}
	return closed
}

// Status returns the word that `coalesce check` should print.
func (c *Chain) Status() string {
	switch classes := c.ClosedClasses(); {
	case slices.ContainsFunc(c.Moves, func(moves []Move) bool { return len(moves) == 0 }):
		return "deadlock"
	case len(classes) > 1:
		return "reducible"
	case len(classes[0]) < len(c.Markings):
		return "transient"
	}
	return "ergodic"
}

// HasSteadyState reports whether the net can be sampled.
func (c *Chain) HasSteadyState() bool {
	status := c.Status()
	return status == "ergodic" || status == "transient"
}

// Stationary solves the balance equations of a chain with one closed class.
func (c *Chain) Stationary() ([]float64, error) {
	n := len(c.Markings)
	balance, total := mat.NewDense(n, n, nil), mat.NewVecDense(n, nil)
	for from, moves := range c.Moves {
		for _, m := range moves {
			balance.Set(m.To, from, balance.At(m.To, from)+m.Rate)
			balance.Set(from, from, balance.At(from, from)-m.Rate)
		}
	}
	balance.SetRow(0, slices.Repeat([]float64{1}, n))
	total.SetVec(0, 1)
	var law mat.VecDense
	if err := law.SolveVec(balance, total); err != nil {
		return nil, err
	}
	return law.RawVector().Data, nil
}

// Replay fires a sequence from a marking, in place, and reports whether every
// transition was enabled in its turn.
func Replay(net *petri.Net, marking, sequence []int) bool {
	for _, i := range sequence {
		if net.Transitions[i].Degree(marking) == 0 {
			return false
		}
		net.Transitions[i].Fire(marking)
	}
	return true
}
