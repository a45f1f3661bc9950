package saturation

import (
	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/mdd"
)

// imager applies single events to finite sets. Unlike a relation of package
// mxd, it needs no bounds.
type imager struct {
	*explorer
	*fence
	events []event.Event
	starts map[int]*progress // 2i for firing event i, and 2i+1 for disabling it
}

func (x *explorer) newImager(events []event.Event, within *fence) imager {
	return imager{x, within, events, map[int]*progress{}}
}

// fired returns the markings to which event i leads, priorities aside. The set may be
// a node at or above the event's top level.
func (m imager) fired(i int, set mdd.Node) mdd.Node {
	return m.image(m.start(2*i), m.events[i].Terms, set)
}

// disabling returns the markings that do not enable event i.
func (m imager) disabling(i int, set mdd.Node) mdd.Node {
	return m.failing(m.start(2*i+1), m.events[i].Terms, set)
}

func (m imager) start(operation int) *progress {
	p, known := m.starts[operation]
	if !known {
		p = m.begin(&m.events[operation/2])
		m.starts[operation] = p
	}
	return p
}

// termAt returns what some terms ask of a level at or above the first, and those below it.
func termAt(level int32, terms []event.Term) (event.Term, []event.Term) {
	if terms[0].Level == level {
		return terms[0], terms[1:]
	}
	return event.Term{Level: level, Max: event.NoMax}, terms
}

func (m imager) image(p *progress, terms []event.Term, set mdd.Node) mdd.Node {
	f := m.forest
	if p == nil || set == mdd.Empty {
		return mdd.Empty
	}
	if len(terms) == 0 {
		return set
	}
	if result, ok := f.Lookup(p.tag, set, mdd.Empty); ok {
		return result
	}
	term, below := termAt(f.Level(set), terms)
	mark := f.Begin()
	for _, e := range f.Edges(set) {
		if !term.Admits(e.Value) {
			continue
		}
		value, child := e.Value+term.Delta, m.image(p.after(term.Level, e.Value), below, e.Child)
		if child != mdd.Empty && value > m.caps[term.Level] {
			m.clip(term.Level)
		} else {
			f.Push(value, child)
		}
	}
	return f.Store(p.tag, set, mdd.Empty, f.Finish(mark, term.Level, mdd.Empty))
}

func (m imager) failing(p *progress, terms []event.Term, set mdd.Node) mdd.Node {
	f := m.forest
	if p == nil || set == mdd.Empty {
		return set
	}
	if len(terms) == 0 {
		return mdd.Empty
	}
	if result, ok := f.Lookup(p.tag, set, mdd.Empty); ok {
		return result
	}
	term, below := termAt(f.Level(set), terms)
	mark := f.Begin()
	for _, e := range f.Edges(set) {
		if term.Admits(e.Value) {
			e.Child = m.failing(p.after(term.Level, e.Value), below, e.Child)
		}
		f.Push(e.Value, e.Child)
	}
	return f.Store(p.tag, set, mdd.Empty, f.Finish(mark, term.Level, mdd.Empty))
}

// dead returns the tangible markings of a set that enable no event. Each event is
// tried at its own top level, so one pass serves them all.
func (m imager) dead(set mdd.Node) mdd.Node {
	f := m.forest
	byTop := make([][]int, f.Levels())
	for i, e := range m.events {
		if e.Priority > 0 {
			continue
		}
		if len(e.Terms) == 0 {
			return mdd.Empty
		}
		byTop[e.Terms[0].Level] = append(byTop[e.Terms[0].Level], i)
	}
	return bottomUp(f, set, mdd.Full, func(n, dead mdd.Node) mdd.Node {
		for _, i := range byTop[f.Level(n)] {
			dead = m.disabling(i, dead)
		}
		return dead
	})
}

// bottomUp rebuilds each node of a finite set once, from its rebuilt children, and lets
// amend change the result. The paths end in last.
func bottomUp(f *mdd.Forest, set, last mdd.Node, amend func(n, rebuilt mdd.Node) mdd.Node) mdd.Node {
	known := map[mdd.Node]mdd.Node{mdd.Empty: mdd.Empty, mdd.Full: last}
	var visit func(mdd.Node) mdd.Node
	visit = func(n mdd.Node) mdd.Node {
		if result, ok := known[n]; ok {
			return result
		}
		mark := f.Begin()
		for _, e := range f.Edges(n) {
			f.Push(e.Value, visit(e.Child))
		}
		result := amend(n, f.Finish(mark, f.Level(n), mdd.Empty))
		known[n] = result
		return result
	}
	return visit(set)
}
