package exact

// The elimination of Grassmann, Taksar and Heyman. Each state in turn is taken out,
// and its flow is passed on to the later ones. A pivot is the sum of the rates that
// remain, so nothing is subtracted, and every probability has a small relative error
// however slowly the chain mixes. Fill stays within the envelope of the order.

import (
	"slices"

	"github.com/coalesce-spn/coalesce/internal/method/internal/wide"
)

// envelope is an order of elimination.
type envelope struct {
	position []int32 // by state
	reach    []int32 // by position: the first position that it has an arc to or from, or its own
	cells    int     // the sum of position - reach
	work     float64 // a bound on the multiplications
}

// newEnvelope takes over the positions.
func newEnvelope(m *meter, c *chain, position []int32) *envelope {
	e := &envelope{position: position, reach: identity(m, c.states())}
	for j, to := range position {
		for _, a := range c.into(int32(j)) {
			m.spend(1)
			late := max(to, position[a.from])
			e.reach[late] = min(e.reach[late], to, position[a.from])
		}
	}
	joining, front := allot[int32](m, c.states()), 0
	for _, reach := range e.reach {
		joining[reach]++
	}
	for _, count := range joining {
		front += int(count) - 1
		e.cells, e.work = e.cells+front, e.work+float64(front)*float64(front)
	}
	discard(m, &joining)
	return e
}

func (e *envelope) discard(m *meter) { discard(m, &e.position, &e.reach) }

func identity(m *meter, n int) []int32 {
	list := allot[int32](m, n)
	for i := range list {
		list[i] = int32(i)
	}
	return list
}

// narrowEnvelope returns the better of two orders: the chain's own, and a reversed
// breadth-first one from a far state, as of Cuthill and McKee.
func narrowEnvelope(m *meter, c *chain) *envelope {
	position, queue := allot[int32](m, c.states()), allot[int32](m, c.states())
	for range 2 {
		fill(position, -1)
		queue = append(queue[:0], queue[len(queue)-1])
		position[queue[0]] = int32(c.states() - 1)
		for i := 0; i < len(queue); i++ {
			for _, a := range c.into(queue[i]) {
				if m.spend(1); position[a.from] < 0 {
					queue = append(queue, a.from)
					position[a.from] = int32(c.states() - len(queue))
				}
			}
		}
	}
	if len(queue) < c.states() {
		panic(abort{errNotClass})
	}
	discard(m, &queue)
	best, other := newEnvelope(m, c, position), newEnvelope(m, c, identity(m, c.states()))
	if other.work < best.work {
		best, other = other, best
	}
	other.discard(m)
	return best
}

// link holds the rates between a position and an earlier one.
type link struct{ down, up wide.Number }

// eliminate writes a multiple of the steady state to x.
func (e *envelope) eliminate(m *meter, c *chain, x []wide.Number) {
	n := int32(c.states())
	links, start, pivots := allot[link](m, e.cells), allot[int](m, int(n)), allot[wide.Number](m, int(n))
	joinFirst, joinNext := allot[int32](m, int(n)), allot[int32](m, int(n))
	// Positions i > k have the link at start[i]+k. Position 0 joins no front, so it ends the lists.
	cells := 0
	for i, reach := range e.reach {
		start[i] = cells - int(reach)
		if cells += i - int(reach); int(reach) < i {
			joinFirst[reach], joinNext[i] = int32(i), joinFirst[reach]
		}
	}
	for j, to := range e.position {
		for _, a := range c.into(int32(j)) {
			m.spend(1)
			if from := e.position[a.from]; from > to {
				l := &links[start[from]+int(to)]
				l.down = l.down.LoosePlus(a.rate())
			} else {
				l := &links[start[to]+int(from)]
				l.up = l.up.LoosePlus(a.rate())
			}
		}
	}

	var front []int32 // the later positions that reach k, rising
	var column []link
	for k := range n - 1 {
		if len(front) > 0 && front[0] == k {
			front = front[1:]
		}
		for i := joinFirst[k]; i != 0; i = joinNext[i] {
			at, _ := slices.BinarySearch(front, i)
			front = slices.Insert(front, at, i)
		}
		var pivot wide.Number
		for _, i := range front {
			pivot = pivot.LoosePlus(links[start[i]+int(k)].up)
		}
		pivots[k], column = pivot.Tidy(), column[:0]
		for _, i := range front {
			l := links[start[i]+int(k)]
			l = link{l.down.Tidy(), l.up.LooseOver(pivots[k]).Tidy()}
			if m.spend(1 + len(column)); l.down.Frac > 0 || l.up.Frac > 0 {
				for f, other := range column {
					to := &links[start[i]+int(front[f])]
					to.down, to.up = to.down.LoosePlus(l.down.LooseTimes(other.up)), to.up.LoosePlus(other.down.LooseTimes(l.up))
				}
			}
			column = append(column, l)
		}
	}

	// Each pivot gives way to its position's mass, once the later ones have sent their flow.
	mass, inflow := pivots, x
	clear(inflow)
	mass[n-1] = wide.One
	for i := n - 1; i >= 0; i-- {
		if m.spend(int(i - e.reach[i])); i < n-1 {
			mass[i] = inflow[i].LooseOver(pivots[i]).Tidy()
		}
		for k := e.reach[i]; k < i; k++ {
			inflow[k] = inflow[k].LoosePlus(mass[i].LooseTimes(links[start[i]+int(k)].down.Tidy()))
		}
	}
	for j, position := range e.position {
		x[j] = mass[position]
	}
	discard(m, &links)
	discard(m, &start)
	discard(m, &pivots)
	discard(m, &joinFirst, &joinNext)
}
