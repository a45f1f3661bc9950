package update

import (
	"context"

	"github.com/coalesce-spn/coalesce/internal/event"
	"github.com/coalesce-spn/coalesce/internal/mdd"
	"github.com/coalesce-spn/coalesce/internal/mxd"
)

// Guard is a condition that intervals on single places cannot express, as a
// small decision diagram that is read from the top level down. It reads only
// levels at which its rule has a term.
type Guard struct {
	Start State
	nodes []guardNode // by state
}

// State is what a guard knows after some levels.
type State int32

// The two states in which a guard is decided.
const (
	Fails State = 0
	Holds State = 1
)

type guardNode struct {
	level int32
	runs  []run // by rising end; the last one has no end
}

// run sends the token counts up to end, after those of the run before, to next.
type run struct {
	end  int32
	next State
}

// Reads reports whether the tokens at a level matter in a state.
func (g *Guard) Reads(s State, level int32) bool { return g.nodes[s].level == level }

// Next returns the state after reading the tokens at a level.
func (g *Guard) Next(s State, level, tokens int32) State {
	node := &g.nodes[s]
	if node.level != level {
		return s
	}
	runs := node.runs
	for len(runs) > 1 && tokens > runs[0].end {
		runs = runs[1:]
	}
	return runs[0].next
}

// Holds reports whether the guard holds in a marking given by level.
func (g *Guard) Holds(marking []int32) bool {
	s := g.Start
	for s > Holds {
		level := g.nodes[s].level
		s = g.Next(s, level, marking[level])
	}
	return s == Holds
}

// guardBuilder works guards out with the arithmetic of diagrams. It sets that
// up on first use, since most nets need none.
type guardBuilder struct {
	bounds []int32
	config mdd.Config
	space  *mxd.Space
	event  *event.Event
	degree mdd.Node // of event
}

func (b *guardBuilder) close() {
	if b.space != nil {
		b.space.Close()
	}
}

// byDegree returns the guard that an event's enabling degree passes a test.
func (b *guardBuilder) byDegree(ctx context.Context, e *event.Event, test func(degree int) bool) (guard *Guard, err error) {
	if b.space == nil {
		b.space = mxd.NewSpace(nil, b.bounds, b.config)
	}
	f := b.space.Pairs
	err = f.Try(ctx, func() {
		if b.event != e {
			b.event, b.degree = e, b.space.Degree(e)
		}
		guard = exportGuard(f, f.Where(b.degree, func(d int64) bool { return test(int(d)) }))
		if f.CollectionDue() {
			f.Collect(b.degree)
		}
	})
	return guard, err
}

// exportGuard copies a set over the variables before a move out of an
// mxd.Space's forest.
func exportGuard(f *mdd.Forest, set mdd.Node) *Guard {
	g := &Guard{nodes: []guardNode{Fails: {level: -1}, Holds: {level: -1}}}
	states := map[mdd.Node]State{mdd.Empty: Fails, mdd.Full: Holds}
	var export func(mdd.Node) State
	export = func(n mdd.Node) State {
		if s, ok := states[n]; ok {
			return s
		}
		var runs []run
		extend := func(end int32, child mdd.Node) {
			if next := export(child); len(runs) > 0 && runs[len(runs)-1].next == next {
				runs[len(runs)-1].end = end
			} else {
				runs = append(runs, run{end, next})
			}
		}
		edges, rest := f.Branches(n, f.Level(n))
		covered := int32(-1)
		for _, e := range edges {
			if e.Value > covered+1 {
				extend(e.Value-1, rest)
			}
			extend(e.Value, e.Child)
			covered = e.Value
		}
		extend(event.NoMax, rest)
		f.Claim(32 + 8*len(runs))
		states[n] = State(len(g.nodes))
		g.nodes = append(g.nodes, guardNode{f.Level(n) / 2, runs})
		return states[n]
	}
	g.Start = export(set)
	return g
}
