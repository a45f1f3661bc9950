package product

// A closed queueing network with N tokens has a diagram of about N²/2 edges a place. Buzen's
// convolution (1973) finds the law of each single place without one, and most means need no more.

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/method/internal/wide"
	"github.com/coalesce-spn/coalesce/internal/method/measure"
	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/internal/structure"
	"github.com/coalesce-spn/coalesce/internal/structure/flat"
	"github.com/coalesce-spn/coalesce/mdd"
	"github.com/coalesce-spn/coalesce/petri"
)

const (
	// convolveFrom is the size of a diagram, in edges, from which convolution takes its place.
	convolveFrom = 1 << 22

	// mostChances limits the tokens times the places.
	mostChances = 1 << 27

	numberBytes = 16
)

// ErrNeedsDiagram says that convolution does not answer a request, and a [Law] may.
var ErrNeedsDiagram = errors.New("convolution gives the law of one place at a time, and only in a closed queueing network")

// Network is a closed queueing network with the law of each place.
type Network struct {
	law    *Law // its diagram has the places' own laws, as if they were independent
	tables *ledger
	Tokens int
}

// NewNetwork takes a valid net whose diagram would be large. It fails with ErrNeedsDiagram for
// any other, and otherwise as [New] does.
func NewNetwork(ctx context.Context, net *petri.Net, memory *limit.Memory) (*Network, error) {
	tokens := 0
	for _, p := range net.Places {
		tokens += p.Tokens
	}
	n := float64(tokens)
	if 2*n+float64(len(net.Places)-2)*n*n/2 < convolveFrom || !structure.Classify(net).StateMachine {
		return nil, ErrNeedsDiagram
	}
	return convolved(ctx, net, tokens, memory)
}

// convolved takes a state machine.
func convolved(ctx context.Context, net *petri.Net, tokens int, memory *limit.Memory) (*Network, error) {
	form, err := NewForm(ctx, net)
	if err != nil {
		return nil, err
	}
	places := len(net.Places)
	if len(form.graph.Components) != 1 || len(form.graph.Complexes) != places {
		return nil, ErrNeedsDiagram
	}
	if tokens > mostChances/places {
		return nil, &limit.Error{
			Cause:  fmt.Sprintf("the laws of %d queues with %d tokens have more than %d terms", places, tokens, mostChances),
			Remedy: "use fewer tokens, or replace the queue that holds nearly all of them by a source and a sink",
		}
	}
	l := &Law{Form: form, memory: memory, diagram: &diagram{levels: make([]level, places)}, variable: make([]int, places), marginal: true}
	if err := l.findFactors(ctx); err != nil {
		return nil, err
	}
	c := convolution{Law: l, tokens: tokens, tables: newLedger(ctx, memory, "convolving the queues")}
	if err := c.run(); err != nil {
		c.tables.Close()
		return nil, err
	}
	return &Network{l, c.tables, tokens}, nil
}

// Close returns the tables to the memory budget.
func (n *Network) Close() { n.tables.Close() }

// States counts the markings: all the ways to spread the tokens over the places.
func (n *Network) States() *big.Int {
	bars := int64(len(n.law.net.Places) - 1)
	return new(big.Int).Binomial(int64(n.Tokens)+bars, bars)
}

// Describe is [Law.Describe].
func (n *Network) Describe() Description { return n.law.Describe() }

// LogConstant is [Law.LogConstant].
func (n *Network) LogConstant() float64 { return n.law.LogConstant() }

// Means is [Law.Means], but fails with ErrNeedsDiagram where several places must be read together.
func (n *Network) Means(ctx context.Context, request *measure.Request) (*measure.Means, error) {
	return n.law.Means(ctx, request)
}

// convolution fills in a law's levels. A table has, for each number of tokens, the weight of all
// the ways to spread them over some places.
type convolution struct {
	*Law
	tokens int
	tables *ledger
	counts flat.Layer // one node, with an edge for each number of tokens
	values []int32
}

func (c *convolution) run() error {
	places := len(c.net.Places)
	if err := c.checkCurves(slices.Repeat([]int{c.tokens}, places), c.tables); err != nil {
		return err
	}
	const scratch = 4 // tables, beside one for each place and each depth of the recursion
	if err := c.tables.take(numberBytes * (c.tokens + 1) * (places + big.NewInt(int64(places)).BitLen() + scratch)); err != nil {
		return err
	}
	c.counts = flat.Layer{First: []int32{0, int32(c.tokens + 1)}, Edges: make([]mdd.Edge, c.tokens+1)}
	c.values = make([]int32, c.tokens+1)
	for n := range c.values {
		c.counts.Edges[n].Value, c.values[n] = int32(n), int32(n)
	}
	var single, other []int
	for p := range places {
		if c.services[p].single() {
			single = append(single, p)
		} else {
			other = append(other, p)
		}
	}
	// A place with many servers is dear to add, except to the table of no places.
	return c.split([]wide.Number{wide.One}, single, other)
}

// split finds the laws of two groups of places, given the table of all the rest. Halving the groups
// gives each place the table of all others with no subtraction, which would lose digits.
func (c *convolution) split(rest []wide.Number, a, b []int) error {
	for _, groups := range [][2][]int{{a, b}, {b, a}} {
		wanted, table := groups[0], rest
		if len(wanted) == 0 {
			continue
		}
		for _, p := range groups[1] {
			var err error
			if table, err = c.with(table, p); err != nil {
				return err
			}
		}
		if half := len(wanted) / 2; half == 0 {
			c.setLaw(wanted[0], table)
		} else if err := c.split(table, wanted[:half], wanted[half:]); err != nil {
			return err
		}
	}
	return nil
}

// weights returns a place's factor of the invariant measure, for up to that many tokens.
func (c *convolution) weights(place, most int) []wide.Number {
	factor, weights := exp2(&c.logFactors[place], 1), make([]wide.Number, most+1)
	weights[0] = wide.One
	for n := 1; n <= most; n++ {
		weights[n] = weights[n-1].Times(factor).Over(c.services[place].falling(n, 1))
	}
	return weights
}

// with adds a place to a table. Once all its servers are busy, its weights are geometric, and
// their part of each sum follows from that of the sum before.
func (c *convolution) with(table []wide.Number, place int) ([]wide.Number, error) {
	s, busy := c.services[place], c.tokens
	if s.curve == nil {
		busy = min(max(s.servers, 1), busy)
	}
	weights, ratio := c.weights(place, busy), exp2(&c.logFactors[place], 1).Over(s.falling(busy, 1))
	sums := make([]wide.Number, c.tokens+1)
	var tail wide.Number
	for n := range sums {
		tail = tail.Times(ratio)
		if n >= busy && n-busy < len(table) {
			tail = tail.Plus(weights[busy].Times(table[n-busy]))
		}
		sums[n] = tail
		for here := max(n-len(table)+1, 0); here < min(busy, n+1); here++ {
			sums[n] = sums[n].Plus(weights[here].Times(table[n-here]))
		}
		if err := c.tables.step(0); err != nil {
			return nil, err
		}
	}
	return sums, nil
}

// setLaw takes the table of all the other places.
func (c *convolution) setLaw(place int, others []wide.Number) {
	chances := c.weights(place, c.tokens)
	var total wide.Number
	for n := range chances {
		chances[n] = chances[n].Times(others[c.tokens-n])
		total = total.Plus(chances[n])
	}
	for n := range chances {
		chances[n] = chances[n].Over(total)
	}
	one := []wide.Number{wide.One}
	c.diagram.levels[place] = level{Layer: c.counts, place: place, values: c.values, slot: c.values, weights: chances, above: one, onward: one}
	c.diagram.total, c.variable[place] = total, place
}
