package ranked

// The firings that lead into each marking.
//
// For each event, the path of the marking before the firing is followed beside that of the marking
// itself. The two part at the event's first level, and mostly meet again at its last. From there on
// the difference of their ranks is settled, and so is the rate: the same arc leads into every
// marking below.

import (
	"context"

	"github.com/coalesce-spn/coalesce/internal/method/internal/sparse"
	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/mdd"
)

// Matrix returns the chain of all the markings, in which weights stand for rates. That lends each
// vanishing marking some time, and changes no ratio among the others. Firings that leave the space
// are left out. See [sparse.Build] for claim.
func (s *Space) Matrix(ctx context.Context, workers int, claim func(bytes int64) error) (*sparse.Matrix, error) {
	var moves []move
	starts := make([][]int32, len(s.layers))
	for i := range s.System.Events {
		e := &s.System.Events[i]
		if !e.Moves() {
			continue
		}
		t, top := s.System.Transition(e), e.Terms[0].Level
		starts[top] = append(starts[top], int32(len(moves)))
		moves = append(moves, move{Event: e})
		if event.ByServers(t) && t.Servers <= 1 {
			moves[len(moves)-1].rate = t.Rate
		}
	}
	return sparse.Build(ctx, s.size, workers, claim, func() sparse.Lister {
		levels := len(s.layers)
		l := &lister{
			Cursor: s.NewCursor(), moves: moves, starts: starts, marks: make([]mark, levels+1),
			source: make([]int, levels), byLevel: make([]int32, levels),
		}
		return l.list
	})
}

// move is an event that changes the marking.
type move struct {
	*event.Event
	rate float64 // 0 unless the terms alone enable it, and always at that rate
}

// trail is the path of the marking before a move, as far as some level.
type trail struct {
	move, term int32 // the next term
	node       mdd.Node
	offset     int32 // its rank so far, less the marking's own
}

// mark says where a level begins: with the trails from trailsFrom up to trailsTo, and so many arcs.
type mark struct{ trailsFrom, trailsTo, arcs int }

type lister struct {
	*Cursor
	moves  []move
	starts [][]int32 // by level: the moves that begin there
	out    *sparse.Builder

	marks      []mark // by level
	trails     []trail
	arcs       []sparse.Code
	priorities []int32 // of the arcs' events

	// Scratch.
	source   []int
	byLevel  []int32
	possible []sparse.Code
}

func (l *lister) list(_ context.Context, first, end int, out *sparse.Builder) error {
	l.out = out
	l.visit(first, end, func(rank, turn int) {
		at := l.marks[turn]
		l.trails, l.arcs, l.priorities = l.trails[:at.trailsTo], l.arcs[:at.arcs], l.priorities[:at.arcs]
		for level := turn; level < len(l.layers); level++ {
			l.descend(level)
		}
		if l.priority == nil {
			out.AddRow(l.arcs)
			return
		}
		l.possible = l.possible[:0]
		for i, arc := range l.arcs {
			if l.priority[rank+out.Offset(arc)] == l.priorities[i] {
				l.possible = append(l.possible, arc)
			}
		}
		out.AddRow(l.possible)
	})
	return nil
}

// descend takes the trails one level down.
func (l *lister) descend(level int) {
	at, layer := l.marks[level], &l.layers[level]
	tokens, before := layer.Edges[l.path[level]].Value, l.before[level]
	own, child := before[l.path[level]], l.node[level+1]
	open, starts := at.trailsTo-at.trailsFrom, l.starts[level]
	for i := range open + len(starts) {
		var t trail
		if i < open {
			t = l.trails[at.trailsFrom+i]
		} else {
			t = trail{move: starts[i-open], node: l.node[level]}
		}
		m, had := &l.moves[t.move], tokens
		if int(t.term) < len(m.Terms) && int(m.Terms[t.term].Level) == level {
			term := &m.Terms[t.term]
			had -= term.Delta
			if !term.Admits(had) {
				continue
			}
			t.term++
		}
		edge := findEdge(layer, t.node, had)
		if edge < 0 {
			continue
		}
		t.node, t.offset = layer.Edges[edge].Child, t.offset+before[edge]-own
		if int(t.term) < len(m.Terms) || t.node != child {
			l.trails = append(l.trails, t)
		} else if rate := l.rate(m); rate > 0 {
			l.arcs = append(l.arcs, l.out.Code(int(t.offset), rate))
			l.priorities = append(l.priorities, m.Priority)
		}
	}
	l.marks[level+1] = mark{at.trailsTo, len(l.trails), len(l.arcs)}
}

// rate returns that of a move in the marking from which it leads to the present one.
func (l *lister) rate(m *move) float64 {
	if m.rate > 0 {
		return m.rate
	}
	for _, term := range m.Terms {
		place := l.System.Place[term.Level]
		l.source[place] = l.Marking[place] - int(term.Delta)
		l.byLevel[term.Level] = int32(l.source[place])
	}
	if m.Condition != nil && !m.Enabled(l.byLevel) {
		return 0
	}
	return l.System.Transition(m.Event).RateIn(l.source)
}
