package bdd

import (
	"context"

	"github.com/dalzilio/rudd"

	"github.com/coalesce-spn/coalesce/internal/run/limit"
)

const (
	firstNodes   = 1 << 10
	renewAfter   = 1 << 17 // nodes made, at the least
	bytesPerNode = 140     // in rudd's table, its map and its caches
)

// workspace is a manager that is renewed when its garbage has piled up, with the
// relations built in it. It belongs to one goroutine.
type workspace struct {
	codec
	moves     map[int]move      // by transition
	relations map[int]rudd.Node // by a number of the owner's choosing

	renewAt int   // nodes made
	earlier int64 // nodes made by earlier managers
	account limit.Account
}

func newWorkspace(e *encoding, memory *limit.Memory) *workspace {
	return &workspace{codec: codec{encoding: e}, account: memory.Open("building binary decision diagrams")}
}

// open starts a new manager that holds the given diagrams.
func (w *workspace) open(nodes int, diagrams ...copied) ([]rudd.Node, error) {
	m, err := newManager(2*w.bits, nodes)
	if err != nil {
		return nil, err
	}
	w.manager, w.moves, w.relations = m, map[int]move{}, map[int]rudd.Node{}
	loaded := make([]rudd.Node, len(diagrams))
	for i, c := range diagrams {
		loaded[i] = m.load(c)
	}
	produced, _ := m.usage()
	w.renewAt = 8*produced + max(renewAfter, 64*w.bits)
	return loaded, m.err
}

// tend looks at the errors and budgets, and returns the nodes made so far. It may
// renew the manager, and then replaces the given sets: no other node survives.
func (w *workspace) tend(ctx context.Context, sets ...*rudd.Node) (int64, error) {
	produced, allocated := w.usage()
	made := w.earlier + int64(produced)
	if w.err != nil {
		return made, w.err
	}
	if ctx.Err() != nil {
		return made, context.Cause(ctx)
	}
	if err := w.account.Hold(int64(allocated) * bytesPerNode); err != nil || produced < w.renewAt {
		return made, err
	}
	copies := make([]copied, len(sets))
	for i, set := range sets {
		copies[i] = w.export(*set)
	}
	w.earlier = made
	loaded, err := w.open(w.renewAt+w.renewAt/4, copies...)
	for i := range loaded {
		*sets[i] = loaded[i]
	}
	return made, err
}

func (w *workspace) moveOf(t int) move {
	m, ok := w.moves[t]
	if !ok {
		m = w.move(&w.net.Transitions[t])
		w.moves[t] = m
	}
	return m
}

// relation returns the relation with a number, which it builds once a manager.
func (w *workspace) relation(number int, build func() rudd.Node) rudd.Node {
	if w.relations[number] == nil {
		w.relations[number] = build()
	}
	return w.relations[number]
}
