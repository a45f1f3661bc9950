package exact

// Multilevel aggregation, after Horton and Leutenegger. A cycle makes a Gauss-Seidel
// sweep, treats a coarser chain of groups of states in the same way, scales each group
// by the result, and sweeps back. The rates of the coarser chain are the flows between
// the groups, so its solution is all ones at the steady state. Nothing is subtracted.

import (
	"math"

	"github.com/coalesce-spn/coalesce/internal/method/internal/wide"
)

const (
	// coarsest is the number of states up to which a level is solved directly.
	coarsest = 32

	// stretch is the power to which a correction is raised, as scaling whole groups
	// falls short of a smooth error. It is stable only after two coarser cycles.
	stretch = 1.3

	// damping is the weight of the old mass, in a geometric mean, in a damped sweep.
	damping = 0.25

	// workDecay bounds the work of a cycle on a level, against that on the level above.
	workDecay = 0.8
)

// level is a chain with a guess at its steady state.
type level struct {
	*chain
	x []wide.Number

	groups *groups // nil until a cycle makes them
	coarse *level
}

// ungroup drops the coarser levels, so that the next cycle makes them from its flows.
func (l *level) ungroup(m *meter) {
	if l.groups != nil {
		l.groups.discard(m)
		l.coarse.ungroup(m)
		l.coarse.discard(m)
		discard(m, &l.coarse.x)
		l.groups, l.coarse = nil, nil
	}
}

func (l *level) group(m *meter, r *row) {
	l.groups = newGroups(m, l.chain, l.x, r)
	arcs, count := 0, l.groups.count()
	for group := range count {
		arcs += len(l.groups.inflows(m, l.chain, l.x, r, group))
	}
	l.coarse = &level{chain: newChain(m, int(count)), x: allot[wide.Number](m, int(count))}
	l.coarse.arcs = allot[arc](m, arcs)
}

// cycler holds what the levels share.
type cycler struct {
	*meter
	row row

	// Plain sweeps are faster, but can pass an error round a periodic chain for ever.
	damped bool

	// imbalance is the greatest relative gap between inflow and outflow that a sweep
	// has met, on any level. Steps that cancel can leave a wrong x as it was, but they
	// show here.
	imbalance float64
}

// cycle improves a level's x. The allowance is the number of arcs that the level may
// visit; where it covers two cycles on the coarser level, that gets two.
func (c *cycler) cycle(l *level, allowance float64) {
	m, r := c.meter, &c.row
	if l.states() <= coarsest {
		e := newEnvelope(m, l.chain, identity(m, l.states()))
		e.eliminate(m, l.chain, l.x)
		e.discard(m)
		return
	}
	for j := range int32(l.states()) {
		c.relax(l, j)
	}
	if l.groups == nil {
		l.group(m, r)
	}
	coarse := l.coarse
	for group := range l.groups.count() {
		coarse.setRow(group, l.groups.inflows(m, l.chain, l.x, r, group))
	}
	coarse.sumExits(m)
	fill(coarse.x, wide.One)
	if allowance *= workDecay; coarse.states() > coarsest && allowance >= 2*float64(len(coarse.arcs)) {
		c.cycle(coarse, allowance/2)
		c.cycle(coarse, allowance/2)
		for group, y := range coarse.x {
			m.spend(8)
			coarse.x[group] = wide.Exp(stretch * y.Log())
		}
	} else {
		c.cycle(coarse, allowance)
	}
	for j, group := range l.groups.of {
		m.spend(1)
		l.x[j] = l.x[j].LooseTimes(coarse.x[group]).Tidy()
	}
	for j := int32(l.states()) - 1; j >= 0; j-- {
		c.relax(l, j)
	}
}

// relax balances one state against its sources.
func (c *cycler) relax(l *level, j int32) {
	mass := l.balanced(c.meter, l.x, j)
	excess := l.x[j].LooseOver(mass)
	if gap := math.Abs(excess.Float() - 1); gap > c.imbalance {
		c.imbalance = gap
	}
	if c.damped {
		c.spend(8)
		mass = mass.LooseTimes(wide.Exp(damping * excess.Log())).Tidy()
	}
	l.x[j] = mass
}
