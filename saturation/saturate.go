package saturation

// Saturation, after Ciardo, Lüttgen and Siminiceanu (2001), without known
// bounds (Ciardo, Marmorstein and Siminiceanu, 2003).
//
// A node is saturated when its set is closed under every event that lies
// wholly at or below its level. Nodes are saturated from the bottom up, and
// only saturated nodes enter the forest. A union of saturated nodes is
// saturated, so a node needs to fire only the events whose top level is its own.
//
// Only tangible markings enter these sets. A timed event that can set off immediate
// ones is taken together with them, as a leap.
//
// The search can be kept within a set, which goes down the recursion beside the
// node. That is what makes a backward search finite.

import (
	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/mdd"
)

type saturator struct {
	forest *mdd.Forest
	*fence
	*settler
	byTop  [][]move // by the level of their first term
	tag    mdd.Tag  // caches saturate
	drafts []draft  // the recursion has at most one open node a level
}

// move is a timed event that changes the marking.
type move struct {
	terms []event.Term
	start *progress

	// leap, if not nil, stands for the two above: the event can set off immediate ones.
	leap *leap
}

type direction bool

const (
	forward  direction = false
	backward direction = true
)

func everyEvent(*event.Event) bool { return true }

// newSaturator follows the chosen events between tangible markings.
func (x *explorer) newSaturator(way direction, chosen func(*event.Event) bool, within *fence) *saturator {
	f := x.forest
	s := &saturator{
		forest: f, fence: within, settler: x.newSettler(way, chosen, within),
		byTop: make([][]move, f.Levels()), tag: f.NewTags(1), drafts: make([]draft, f.Levels()),
	}
	var shared tails
	if x.options.Thrifty {
		shared.roots = make([]tail, f.Levels())
	}
	for i, e := range x.system.Events {
		if e.Priority > 0 || !e.Moves() || !chosen(&e) {
			continue
		}
		if l := s.newLeap(i); l != nil {
			s.byTop[l.top] = append(s.byTop[l.top], move{leap: l})
			continue
		}
		if way == backward {
			e = e.Reversed()
		}
		var start *progress
		if e.Condition == nil && x.options.Thrifty {
			start = shared.begin(f, e.Terms)
		} else {
			start = x.begin(&e)
		}
		if start != nil {
			s.byTop[e.Terms[0].Level] = append(s.byTop[e.Terms[0].Level], move{terms: e.Terms, start: start})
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
func (s *saturator) fire(p *progress, terms []event.Term, level int32, set, within mdd.Node) mdd.Node {
	f := s.forest
	if len(terms) == 0 {
		if within == mdd.Full {
			return set
		}
		return s.saturate(level, set, within)
	}
	if result, ok := f.Lookup(p.tag, set, within); ok {
		return result
	}
	term, terms := termAt(level, terms)
	mark := f.Begin()
	for _, e := range f.Edges(set) {
		if child := s.fireEdge(p, term, terms, e, within); child != mdd.Empty {
			f.Push(e.Value+term.Delta, child)
		}
	}
	return f.Store(p.tag, set, within, s.finish(mark, level, within))
}

// fireEdge returns the child that a move gives the value e.Value + term.Delta.
func (s *saturator) fireEdge(p *progress, term event.Term, below []event.Term, e mdd.Edge, within mdd.Node) mdd.Node {
	if !term.Admits(e.Value) {
		return mdd.Empty
	}
	value := e.Value + term.Delta
	if within != mdd.Full {
		if within = s.forest.Child(within, term.Level, value); within == mdd.Empty {
			return mdd.Empty
		}
	}
	if p = p.after(term.Level, e.Value); p == nil {
		return mdd.Empty
	}
	child := s.fire(p, below, term.Level+1, e.Child, within)
	if child != mdd.Empty && value > s.caps[term.Level] {
		s.clip(term.Level)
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
	for rising := true; d.nextRound(); rising = !rising {
		for turn := range moves {
			if !rising {
				turn = len(moves) - 1 - turn
			}
			if m := moves[turn]; m.leap == nil {
				s.exhaust(d, turn, m, within)
			} else {
				s.takeLeap(d, turn, m.leap, within)
			}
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
			if within != mdd.Full && d.child(e.Value+top.Delta) == f.Child(within, top.Level, e.Value+top.Delta) {
				break // that value already has all that it may
			}
			child := s.fireEdge(m.start, top, m.terms[1:], e, within)
			if child == mdd.Empty {
				break
			}
			if slot = d.slot(e.Value + top.Delta); !s.add(d, slot, child) {
				break
			}
		}
	}
	d.endTurn(turn)
}

// takeLeap applies a leap once to the edges that it has not seen.
func (s *saturator) takeLeap(d *draft, turn int, l *leap, within mdd.Node) {
	f := s.forest
	if f.CollectionDue() {
		s.collect(l.top)
	}
	mark := f.Begin()
	for _, slot := range d.beginTurn(turn, false) {
		d.waiting[slot] = false
		f.Push(d.edges[slot].Value, d.edges[slot].Child)
	}
	d.endTurn(turn)
	image := f.Keep(s.across(l, f.Finish(mark, l.top, mdd.Empty), within))
	defer f.Release(image)
	edges, _ := f.Branches(image, l.top)
	for _, e := range edges {
		s.add(d, d.slot(e.Value), s.saturate(l.top+1, e.Child, f.Child(within, l.top, e.Value)))
	}
}

// add unites a saturated node with a slot's child, and reports whether that grew.
func (s *saturator) add(d *draft, slot int32, child mdd.Node) bool {
	if len(d.edges) > d.claimed {
		s.forest.Claim((cap(d.edges) - d.claimed) * draftEdgeBytes)
		d.claimed = cap(d.edges)
	}
	union := s.forest.Unite(d.edges[slot].Child, child)
	if union == d.edges[slot].Child {
		return false
	}
	d.change(slot, union)
	if s.watch != nil {
		s.watch()
	}
	return true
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
