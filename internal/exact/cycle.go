package exact

// Multilevel aggregation, after Horton and Leutenegger. A cycle sweeps over the chain,
// solves a coarser chain of groups of states in the same way, scales each group by the
// result, and sweeps back. The rates of the coarser chain are the flows between the
// groups, so its solution is all ones at the steady state. Nothing is subtracted.

const (
	// coarsest is the number of states up to which a level is solved directly.
	coarsest = 32

	// damping is the share of its old mass that a state keeps in a sweep. Without it,
	// sweeps can pass an error round a periodic chain for ever.
	damping = 0.1

	// workDecay bounds the work of a cycle on a level, against that on the level above.
	workDecay = 0.8
)

// level is a chain with a guess at its steady state.
type level struct {
	*chain
	x []wide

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
	l.coarse = &level{chain: newChain(m, int(count)), x: allot[wide](m, int(count))}
	l.coarse.arcs = allot[arc](m, arcs)
}

// cycle improves x. The allowance is the number of arcs that a level may visit; where
// it covers two cycles on the coarser level, that gets two.
func (l *level) cycle(m *meter, r *row, allowance float64) {
	if l.states() <= coarsest {
		e := newEnvelope(m, l.chain, identity(m, l.states()))
		e.eliminate(m, l.chain, l.x)
		e.discard(m)
		return
	}
	for j := range int32(l.states()) {
		l.relax(m, j)
	}
	if l.groups == nil {
		l.group(m, r)
	}
	coarse := l.coarse
	for group := range l.groups.count() {
		coarse.setRow(group, l.groups.inflows(m, l.chain, l.x, r, group))
	}
	coarse.sumExits(m)
	fill(coarse.x, one)
	if allowance *= workDecay; coarse.states() > coarsest && allowance >= 2*float64(len(coarse.arcs)) {
		allowance /= 2
		coarse.cycle(m, r, allowance)
	}
	coarse.cycle(m, r, allowance)
	for j, group := range l.groups.of {
		m.spend(1)
		l.x[j] = l.x[j].times(coarse.x[group]).tidy()
	}
	for j := int32(l.states()) - 1; j >= 0; j-- {
		l.relax(m, j)
	}
}

// relax is a damped Gauss-Seidel step.
func (l *level) relax(m *meter, j int32) {
	l.x[j] = l.balanced(m, l.x, j).times(wide{m: 1 - damping}).plus(l.x[j].times(wide{m: damping})).tidy()
}
