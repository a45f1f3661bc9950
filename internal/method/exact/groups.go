package exact

// States are grouped along the arcs that bring most of their inflow. A sweep soon
// settles the ratios within such a group, and the weak arcs, which make a chain slow,
// are left between groups, where a coarser chain deals with them.

import "github.com/coalesce-spn/coalesce/internal/method/internal/wide"

const (
	// strongShare is the least share of a group's greatest inflow that counts as strong.
	strongShare = 0.5

	// boundShare is the least share of all a group's flow, inner flow included, that
	// binds it to another. Sweeps could not settle the ratio across a weaker arc.
	boundShare = 0.04
)

// groups is a partition of a chain's states.
type groups struct {
	of      []int32 // by state
	first   []int32 // group g has members[first[g]:first[g+1]]
	members []int32
}

func (g *groups) count() int32 { return int32(len(g.first) - 1) }

func (g *groups) discard(m *meter) { discard(m, &g.of, &g.first, &g.members) }

// newGroups pairs the states, and then the pairs. There are at most half as many
// groups as states.
func newGroups(m *meter, c *chain, x []wide.Number, r *row) *groups {
	g := &groups{identity(m, c.states()), identity(m, c.states()+1), identity(m, c.states())}
	g.pair(m, c, x, r, 0)
	g.pair(m, c, x, r, boundShare)
	if int(g.count()) > c.states()/2 {
		panic(abort{notConverged("some states receive no flow")})
	}
	return g
}

// inflows returns the flow into a group from each of the others.
func (g *groups) inflows(m *meter, c *chain, x []wide.Number, r *row, group int32) []arc {
	r.arcs = r.arcs[:0]
	for _, j := range g.members[g.first[group]:g.first[group+1]] {
		arcs := c.into(j)
		m.spend(2 * len(arcs))
		for _, a := range arcs {
			if from := g.of[a.from]; from != group {
				r.add(from, x[a.from].LooseTimes(a.rate()))
			}
		}
	}
	return r.arcs
}

// pair joins each group to a strong source that is still single. Those left over then
// join the pair of their strongest source, so no group grows into a long line. A
// source must bring the least share of the group's flow.
func (g *groups) pair(m *meter, c *chain, x []wide.Number, r *row, least float64) {
	joined, count := allot[int32](m, int(g.count())), int32(0)
	leader := allot[int32](m, len(joined))
	fill(joined, -1)
	for group := range g.count() {
		if joined[group] >= 0 {
			continue
		}
		inflows := g.inflows(m, c, x, r, group)
		var flow wide.Number
		for _, a := range inflows {
			flow = flow.LoosePlus(a.rate())
		}
		if least > 0 {
			for _, j := range g.members[g.first[group]:g.first[group+1]] {
				flow = flow.LoosePlus(x[j].LooseTimes(c.exit[j]))
			}
		}
		flow = flow.Tidy()
		strongest, single := int32(-1), int32(-1)
		most, mostSingle := least/2, least/2 // the flow has counted inflow and outflow
		for _, a := range inflows {
			share := a.rate().LooseOver(flow).Float()
			if share > most {
				strongest, most = a.from, share
			}
			if share > mostSingle && joined[a.from] < 0 {
				single, mostSingle = a.from, share
			}
		}
		if leader[group] = strongest; single >= 0 && mostSingle >= strongShare*most {
			joined[group], joined[single] = count, count
			count++
		}
	}
	for group, source := range leader {
		switch {
		case joined[group] >= 0:
		case source >= 0 && joined[source] >= 0:
			joined[group] = joined[source]
		default:
			joined[group] = count
			count++
		}
	}
	g.first = g.first[:count+1]
	clear(g.first)
	for j, group := range g.of {
		g.of[j] = joined[group]
		g.first[g.of[j]]++
	}
	for group := range count {
		g.first[group+1] += g.first[group]
	}
	for j := len(g.of) - 1; j >= 0; j-- {
		m.spend(1)
		g.first[g.of[j]]--
		g.members[g.first[g.of[j]]] = int32(j)
	}
	discard(m, &joined, &leader)
}
