package testnet

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/graph/topo"
	"gonum.org/v1/gonum/mat"

	"github.com/coalesce-spn/coalesce/petri"
)

// Chain is the Markov chain of a small bounded net. It has the vanishing markings
// too, and there the rates of the moves are weights.
type Chain struct {
	Markings  [][]int
	Moves     [][]Move // by marking
	Vanishing []bool   // by marking
	index     map[string]int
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
		for _, i := range Fireable(net, c.Markings[from]) {
			t, next := &net.Transitions[i], slices.Clone(c.Markings[from])
			t.Fire(next)
			moves = append(moves, Move{i, c.number(next), t.RateIn(c.Markings[from])})
		}
		c.Moves, c.Vanishing = append(c.Moves, moves), append(c.Vanishing, len(moves) > 0 && net.Transitions[moves[0].Transition].Immediate)
	}
	return c
}

// Fireable returns the enabled transitions of the highest priority.
func Fireable(net *petri.Net, marking []int) (fireable []int) {
	highest := math.MinInt
	for i := range net.Transitions {
		t, priority := &net.Transitions[i], math.MinInt
		if t.Immediate {
			priority = t.Priority
		}
		if priority < highest || t.RateIn(marking) == 0 {
			continue
		}
		if priority > highest {
			highest, fireable = priority, nil
		}
		fireable = append(fireable, i)
	}
	return fireable
}

// Tangible returns those of some markings in which time passes.
func (c *Chain) Tangible(markings []int) []int {
	return slices.DeleteFunc(slices.Clone(markings), func(m int) bool { return c.Vanishing[m] })
}

// States returns the number of tangible markings.
func (c *Chain) States() (count int) {
	for _, vanishing := range c.Vanishing {
		if !vanishing {
			count++
		}
	}
	return count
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
	case slices.ContainsFunc(classes, func(class []int) bool { return len(c.Tangible(class)) == 0 }):
		return "timeless"
	case slices.ContainsFunc(c.Moves, func(moves []Move) bool { return len(moves) == 0 }):
		return "deadlock"
	case len(classes) > 1:
		return "reducible"
	case len(c.Tangible(classes[0])) < c.States():
		return "transient"
	}
	return "ergodic"
}

// HasSteadyState reports whether the net can be sampled.
func (c *Chain) HasSteadyState() bool {
	status := c.Status()
	return status == "ergodic" || status == "transient"
}

// Stationary returns the steady state of a chain that has one, by marking.
func (c *Chain) Stationary() ([]float64, error) {
	law, err := c.balance()
	for m := range law {
		if c.Vanishing[m] {
			law[m] = 0
		}
	}
	return law, err
}

// Means returns the mean tokens of each place and the throughput of each
// transition, in the steady state.
func (c *Chain) Means(net *petri.Net) (tokens, throughput []float64, err error) {
	law, err := c.balance()
	tokens, throughput = make([]float64, len(net.Places)), make([]float64, len(net.Transitions))
	for m, share := range law {
		for _, move := range c.Moves[m] {
			throughput[move.Transition] += share * move.Rate
		}
		for p, count := range c.Markings[m] {
			if !c.Vanishing[m] {
				tokens[p] += share * float64(count)
			}
		}
	}
	return tokens, throughput, err
}

// balance solves the balance equations, with weights as rates, so that the tangible
// markings add up to 1.
func (c *Chain) balance() ([]float64, error) {
	n := len(c.Markings)
	balance, total := mat.NewDense(n, n, nil), mat.NewVecDense(n, nil)
	for from, moves := range c.Moves {
		for _, m := range moves {
			balance.Set(m.To, from, balance.At(m.To, from)+m.Rate)
			balance.Set(from, from, balance.At(from, from)-m.Rate)
		}
	}
	for m, vanishing := range c.Vanishing {
		if balance.Set(0, m, 1); vanishing {
			balance.Set(0, m, 0)
		}
	}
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
		if !slices.Contains(Fireable(net, marking), i) {
			return false
		}
		net.Transitions[i].Fire(marking)
	}
	return true
}
