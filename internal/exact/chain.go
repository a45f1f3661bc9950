package exact

import "math"

// chain is an irreducible Markov chain, as the arcs into each state. No arc leads from
// a state to itself. It takes 24 bytes a state and 16 an arc.
type chain struct {
	first []int // state j has arcs[first[j]:first[j+1]]
	arcs  []arc
	exit  []wide // by state: the sum of the rates out of it
}

// arc holds its rate in pieces, as a wide would bring padding.
type arc struct {
	from, e int32
	m       float64
}

func newArc(from int32, rate wide) arc { return arc{from, rate.e, rate.m} }

func (a arc) rate() wide { return wide{a.m, a.e} }

func newChain(m *meter, states int) *chain {
	return &chain{first: allot[int](m, states+1), exit: allot[wide](m, states)}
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
		c.exit[a.from] = c.exit[a.from].plus(a.rate())
	}
	for j, exit := range c.exit {
		c.exit[j] = exit.tidy()
	}
}

// balanced returns the mass at which as much flows out of a state as flows in.
func (c *chain) balanced(m *meter, x []wide, state int32) wide {
	arcs, inflow := c.into(state), wide{}
	m.spend(len(arcs))
	for _, a := range arcs {
		inflow = inflow.plus(x[a.from].times(a.rate()))
	}
	return inflow.over(c.exit[state]).tidy()
}

// residual returns the sum over the states of |inflow - outflow|, as a share of all flow.
func (c *chain) residual(m *meter, x []wide) float64 {
	if c.states() == 1 {
		return 0
	}
	var all, lost wide
	for j := range int32(c.states()) {
		outflow := x[j].times(c.exit[j]).tidy()
		all = all.plus(outflow)
		lost = lost.plus(outflow.times(wideOf(math.Abs(c.balanced(m, x, j).over(x[j]).float() - 1))))
	}
	return lost.over(all).float()
}

// row adds up arcs by their source.
type row struct {
	arcs []arc
	slot []int32 // by source: its index in arcs, if that arc has this source
}

func (r *row) add(from int32, rate wide) (isNew bool) {
	if i := r.slot[from]; int(i) < len(r.arcs) && r.arcs[i].from == from {
		r.arcs[i] = newArc(from, r.arcs[i].rate().plus(rate))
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
		stored[i] = newArc(a.from, a.rate().tidy())
	}
}
