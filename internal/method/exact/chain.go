package exact

import (
	"math"

	"github.com/coalesce-spn/coalesce/internal/method/internal/sparse"
	"github.com/coalesce-spn/coalesce/internal/method/internal/wide"
)

// chain is an irreducible Markov chain, as the arcs into each state. No arc leads from
// a state to itself. Unlike a sparse.Matrix it takes rates of any size, and lets them change. That
// costs 24 bytes a state and 16 an arc.
type chain struct {
	first []int // state j has arcs[first[j]:first[j+1]]
	arcs  []arc
	exit  []wide.Number // by state: the sum of the rates out of it
}

// arc holds its rate in pieces, as a wide.Number would bring padding.
type arc struct {
	from, exp int32
	frac      float64
}

func newArc(from int32, rate wide.Number) arc { return arc{from, int32(rate.Exp), rate.Frac} }

func (a arc) rate() wide.Number { return wide.Number{Frac: a.frac, Exp: int64(a.exp)} }

func newChain(m *meter, states int) *chain {
	return &chain{first: allot[int](m, states+1), exit: allot[wide.Number](m, states)}
}

// expand returns the chain of a matrix.
func expand(m *meter, matrix *sparse.Matrix) *chain {
	c := newChain(m, matrix.States())
	c.arcs = allot[arc](m, matrix.Arcs())[:0]
	var row []sparse.Arc
	for j := range int32(matrix.States()) {
		row = matrix.Into(j, row[:0])
		m.spend(len(row))
		for _, a := range row {
			c.arcs = append(c.arcs, newArc(a.From, wide.Of(a.Rate)))
		}
		c.first[j+1] = len(c.arcs)
	}
	c.sumExits(m)
	return c
}

func (c *chain) discard(m *meter) {
	discard(m, &c.first)
	discard(m, &c.arcs)
	discard(m, &c.exit)
}

func (c *chain) states() int { return len(c.exit) }

func (c *chain) into(state int32) []arc { return c.arcs[c.first[state]:c.first[state+1]] }

func (c *chain) sumExits(m *meter) {
	clear(c.exit)
	for _, a := range c.arcs {
		m.spend(1)
		c.exit[a.from] = c.exit[a.from].LoosePlus(a.rate())
	}
	for j, exit := range c.exit {
		c.exit[j] = exit.Tidy()
	}
}

// balanced returns the mass at which as much flows out of a state as flows in.
func (c *chain) balanced(m *meter, x []wide.Number, state int32) wide.Number {
	arcs, inflow := c.into(state), wide.Number{}
	m.spend(len(arcs))
	for _, a := range arcs {
		inflow = inflow.LoosePlus(x[a.from].LooseTimes(a.rate()))
	}
	return inflow.LooseOver(c.exit[state]).Tidy()
}

// residual returns the sum over the states of |inflow - outflow|, as a share of all flow.
func (c *chain) residual(m *meter, x []wide.Number) float64 {
	if c.states() == 1 {
		return 0
	}
	var all, lost wide.Number
	for j := range int32(c.states()) {
		outflow := x[j].LooseTimes(c.exit[j]).Tidy()
		all = all.LoosePlus(outflow)
		lost = lost.LoosePlus(outflow.LooseTimes(wide.Of(math.Abs(c.balanced(m, x, j).LooseOver(x[j]).Float() - 1))))
	}
	return lost.LooseOver(all).Float()
}

// row adds up arcs by their source.
type row struct {
	arcs []arc
	slot []int32 // by source: its index in arcs, if that arc has this source
}

func (r *row) add(from int32, rate wide.Number) (isNew bool) {
	if i := r.slot[from]; int(i) < len(r.arcs) && r.arcs[i].from == from {
		r.arcs[i] = newArc(from, r.arcs[i].rate().LoosePlus(rate))
		return false
	}
	r.slot[from], r.arcs = int32(len(r.arcs)), append(r.arcs, newArc(from, rate))
	return true
}

// setRow stores the arcs into a state, after those into the state before it.
func (c *chain) setRow(state int32, arcs []arc) {
	c.first[state+1] = c.first[state] + len(arcs)
	stored := c.into(state)
	for i, a := range arcs {
		stored[i] = newArc(a.from, a.rate().Tidy())
	}
}
