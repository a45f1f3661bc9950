package bdd

// A place's tokens are written in binary, highest bit first. Bit i of the net is
// variable 2i before a move and 2i+1 after it.

import (
	"math/bits"
	"slices"

	"github.com/dalzilio/rudd"

	"github.com/coalesce-spn/coalesce/petri"
)

// encoding gives each place its bits. Goroutines may share it.
type encoding struct {
	net      *petri.Net
	order    []int // places, top first
	firstBit []int // by place
	width    []int // by place
	bits     int
}

func newEncoding(net *petri.Net, order, bounds []int) *encoding {
	e := &encoding{net: net, order: order, firstBit: make([]int, len(order)), width: make([]int, len(order))}
	for _, p := range order {
		e.firstBit[p], e.width[p] = e.bits, max(bits.Len(uint(bounds[p])), 1)
		e.bits += e.width[p]
	}
	return e
}

// variable returns the variable, before a move, of the bit with value 2^bit.
func (e *encoding) variable(place, bit int) int {
	return 2 * (e.firstBit[place] + e.width[place] - 1 - bit)
}

// codec builds conditions on markings in one manager.
type codec struct {
	*encoding
	*manager
}

func (c codec) marking(tokens []int) rudd.Node {
	n, no := c.constant(true), c.constant(false)
	for _, p := range slices.Backward(c.order) {
		for bit := range c.width[p] {
			if tokens[p]>>bit&1 == 1 {
				n = c.branch(c.variable(p, bit), no, n)
			} else {
				n = c.branch(c.variable(p, bit), n, no)
			}
		}
	}
	return n
}

// atLeast is the condition that a place holds that many tokens or more.
func (c codec) atLeast(place, tokens int) rudd.Node {
	if tokens <= 0 || tokens>>c.width[place] > 0 {
		return c.constant(tokens <= 0)
	}
	n := c.constant(true)
	for bit := range c.width[place] {
		if tokens>>bit&1 == 1 {
			n = c.branch(c.variable(place, bit), c.constant(false), n)
		} else {
			n = c.branch(c.variable(place, bit), n, c.constant(true))
		}
	}
	return n
}

// enabled is the condition that a transition's enabling degree is at least k.
func (c codec) enabled(t *petri.Transition, k int) rudd.Node {
	n := c.constant(!t.Disabled)
	for _, a := range t.Inputs {
		n = c.and(n, c.atLeast(a.Place, k*a.Weight))
	}
	for _, a := range t.Inhibitors {
		n = c.without(n, c.atLeast(a.Place, a.Weight))
	}
	return n
}

// plus is the relation after = before + delta on one place, as an adder.
func (c codec) plus(place, delta int) rudd.Node {
	no := c.constant(false)
	size := max(delta, -delta)
	if size>>c.width[place] > 0 {
		return no
	}
	// carrying[k]: the bits so far add up, and carry k into the next.
	carrying := [2]rudd.Node{c.constant(true), no}
	for bit := range c.width[place] {
		small, large := c.variable(place, bit), c.variable(place, bit)+1
		if delta < 0 {
			small, large = large, small
		}
		next := [2]rudd.Node{no, no}
		for carry, below := range carrying {
			for digit := range 2 {
				sum := digit + size>>bit&1 + carry
				next[sum>>1] = c.or(next[sum>>1], c.fixed(small, digit, c.fixed(large, sum&1, below)))
			}
		}
		carrying = next
	}
	return carrying[0]
}

// fixed is a condition together with one variable's value.
func (c codec) fixed(variable, value int, n rudd.Node) rudd.Node {
	if value == 1 {
		return c.branch(variable, c.constant(false), n)
	}
	return c.branch(variable, n, c.constant(false))
}

// move is what a transition does to the places that it changes.
type move struct {
	step, stay    rudd.Node // relations
	before, after rudd.Node // cubes of those places' variables
	overflow      rudd.Node // markings from which the step would need more bits
}

func (c codec) move(t *petri.Transition) move {
	deltas := map[int]int{}
	for _, a := range t.Inputs {
		deltas[a.Place] -= a.Weight
	}
	for _, a := range t.Outputs {
		deltas[a.Place] += a.Weight
	}
	yes := c.constant(true)
	m := move{yes, yes, yes, yes, c.constant(false)}
	for _, a := range slices.Concat(t.Inputs, t.Outputs) {
		p := a.Place
		if deltas[p] == 0 {
			continue
		}
		m.step, m.stay = c.and(m.step, c.plus(p, deltas[p])), c.and(m.stay, c.plus(p, 0))
		m.overflow = c.or(m.overflow, c.atLeast(p, 1<<c.width[p]-deltas[p]))
		for bit := range c.width[p] {
			m.before, m.after = c.fixed(c.variable(p, bit), 1, m.before), c.fixed(c.variable(p, bit)+1, 1, m.after)
		}
	}
	return m
}

// post returns the image of a set under a relation on a move's places. A second
// product renames the variables, since rudd's replacers share an unguarded counter.
func (c codec) post(set, relation rudd.Node, m move) rudd.Node {
	return c.product(c.product(set, relation, m.before), m.stay, m.after)
}

// pre returns the markings that a relation takes into a set.
func (c codec) pre(set, relation rudd.Node, m move) rudd.Node {
	return c.product(c.product(set, m.stay, m.before), relation, m.after)
}

// list returns the first markings of a set by level, in lexicographic order.
func (c codec) list(set rudd.Node, most int) [][]int32 {
	diagram := c.export(set)
	var markings [][]int32
	marking := make([]int32, len(c.order))
	var walk func(id, level, bit int)
	walk = func(id, level, bit int) {
		if id == 0 || len(markings) == most {
			return
		}
		if bit < 0 {
			if level++; level == len(marking) {
				markings = append(markings, slices.Clone(marking))
				return
			}
			bit = c.width[c.order[level]] - 1
		}
		low, high := id, id
		if n := diagram.nodes[id]; id > 1 && n.variable == c.variable(c.order[level], bit) {
			low, high = n.low, n.high
		}
		walk(low, level, bit-1)
		marking[level] += 1 << bit
		walk(high, level, bit-1)
		marking[level] -= 1 << bit
	}
	walk(diagram.root, -1, -1)
	return markings
}
