package saturation

// Saturation, after Ciardo, Lüttgen and Siminiceanu (2001), without known
// bounds (Ciardo, Marmorstein and Siminiceanu, 2003).
//
// A node is saturated when its set is closed under every event that lies
// wholly at or below its level. Nodes are saturated from the bottom up, and
// only saturated nodes enter the forest. A union of saturated nodes is
// saturated, so a node needs to fire only the events whose top level is its own.
//
// The search can be kept within a set, which goes down the recursion beside the
// node. That is what makes a backward search finite.

import (
	"github.com/coalesce-spn/coalesce/internal/event"
	"github.com/coalesce-spn/coalesce/internal/mdd"
)

type saturator struct {
	forest *mdd.Forest
	byTop  [][]move // by the level of their first term
	tag    mdd.Tag  // caches saturate
	drafts []draft  // the recursion has at most one open node a level

	// A firing that would take a level beyond its cap is left out, and noted.
	caps    []int32
	clipped []bool
	onClip  func() // called at the first such firing, if not nil
}

// move is an event that changes the marking.
type move struct {
	terms []event.Term
	tag   mdd.Tag // caches fire
}

func newSaturator(forest *mdd.Forest, events []event.Event, caps []int32) *saturator {
	levels := forest.Levels()
	s := &saturator{
		forest: forest, byTop: make([][]move, levels), tag: forest.NewTags(1),
		drafts: make([]draft, levels), caps: caps, clipped: make([]bool, levels),
	}
	for i := range events {
		if e := &events[i]; e.Moves() {
			top := e.Terms[0].Level
			s.byTop[top] = append(s.byTop[top], move{e.Terms, forest.NewTags(1)})
		}
	}
	return s
}

// closure returns the markings reached from a finite set without leaving
// within, which is finite or Full. It may collect.
func (s *saturator) closure(set, within mdd.Node) mdd.Node {
	defer s.forest.Release(s.forest.Keep(set))
	defer s.forest.Release(s.forest.Keep(within))
	return s.saturate(0, set, within)
}

func (s *saturator) saturate(level int32, set, within mdd.Node) mdd.Node {
	f := s.forest
	if set == mdd.Empty || within == mdd.Empty {
		return mdd.Empty
	}
	if set == within {
		return set
	}
	if result, ok := f.Lookup(s.tag, set, within); ok {
		return result
	}
	mark := f.Begin()
	for _, e := range f.Edges(set) {
		f.Push(e.Value, s.saturate(level+1, e.Child, f.Child(within, level, e.Value)))
	}
	return f.Store(s.tag, set, within, s.finish(mark, level, within))
}

// fire applies the remaining terms of a move to a saturated node, and saturates
// the result.
func (s *saturator) fire(tag mdd.Tag, terms []event.Term, level int32, set, within mdd.Node) mdd.Node {
	f := s.forest
	if len(terms) == 0 {
		if within == mdd.Full {
			return set
		}
		return s.saturate(level, set, within)
	}
	if result, ok := f.Lookup(tag, set, within); ok {
		return result
	}
	term := event.Term{Level: level, Max: event.NoMax}
	if terms[0].Level == level {
		term, terms = terms[0], terms[1:]
	}
	mark := f.Begin()
	for _, e := range f.Edges(set) {
		if child := s.fireEdge(tag, term, terms, e, within); child != mdd.Empty {
			f.Push(e.Value+term.Delta, child)
		}
	}
	return f.Store(tag, set, within, s.finish(mark, level, within))
}

// fireEdge returns the child that a move gives the value e.Value + term.Delta.
func (s *saturator) fireEdge(tag mdd.Tag, term event.Term, below []event.Term, e mdd.Edge, within mdd.Node) mdd.Node {
	if !term.Admits(e.Value) {
		return mdd.Empty
	}
	value := e.Value + term.Delta
	if within != mdd.Full {
		if within = s.forest.Child(within, term.Level, value); within == mdd.Empty {
			return mdd.Empty
		}
	}
	child := s.fire(tag, below, term.Level+1, e.Child, within)
	if child != mdd.Empty && value > s.caps[term.Level] {
		s.clipped[term.Level] = true
		if s.onClip != nil {
			s.onClip()
			s.onClip = nil
		}
		return mdd.Empty
	}
	return child
}

// finish saturates the node begun at mark, whose children are saturated.
//
// The moves take turns, and each builds on what those before it added. That
// keeps the sets on the way close to products, which are small. Which order
// chains best is not known, so the turns go to and fro.
func (s *saturator) finish(mark int, level int32, within mdd.Node) mdd.Node {
	f := s.forest
	moves := s.byTop[level]
	if len(moves) == 0 {
		return f.Finish(mark, level, mdd.Empty)
	}
	d := &s.drafts[level]
	d.open(f.Abandon(mark), len(moves))
	for forward := true; d.nextRound(); forward = !forward {
		for turn := range moves {
			if !forward {
				turn = len(moves) - 1 - turn
			}
			s.exhaust(d, turn, moves[turn], within)
		}
	}
	for _, e := range d.close() {
		f.Push(e.Value, e.Child)
	}
	return f.Finish(mark, level, mdd.Empty)
}

// exhaust fires one move until it adds nothing. It takes the values in the
// direction in which the move shifts them, so that one pass is enough.
func (s *saturator) exhaust(d *draft, turn int, m move, within mdd.Node) {
	f, top := s.forest, m.terms[0]
	for _, slot := range d.beginTurn(turn, top.Delta < 0) {
		for d.waiting[slot] = false; !d.waiting[slot]; {
			if f.Spend(1); f.CollectionDue() {
				s.collect(top.Level)
			}
			e := d.edges[slot]
			child := s.fireEdge(m.tag, top, m.terms[1:], e, within)
			if child == mdd.Empty {
				break
			}
			if len(d.edges) > d.claimed {
				f.Claim((cap(d.edges) - d.claimed) * draftEdgeBytes)
				d.claimed = cap(d.edges)
			}
			slot = d.slot(e.Value + top.Delta)
			union := f.Unite(d.edges[slot].Child, child)
			if union == d.edges[slot].Child {
				break
			}
			d.change(slot, union)
		}
	}
	d.endTurn(turn)
}

// collect reclaims nodes in the middle of the recursion. Every operand of an
// open call hangs from a draft, an unfinished node or closure's arguments.
func (s *saturator) collect(level int32) {
	var roots []mdd.Node
	for _, d := range s.drafts[:level+1] {
		for _, e := range d.edges {
			roots = append(roots, e.Child)
		}
	}
	s.forest.Collect(roots...)
}
