package saturation

import (
	"github.com/coalesce-spn/coalesce/internal/event"
	"github.com/coalesce-spn/coalesce/internal/mdd"
)

// imager applies single events to finite sets. Unlike a relation of package
// mxd, it needs no bounds.
type imager struct {
	*explorer
	*fence
	events []event.Event
	starts map[int]*progress // 2i for firing event i, and 2i+1 for enabling it
}

func (x *explorer) newImager(events []event.Event, within *fence) imager {
	return imager{x, within, events, map[int]*progress{}}
}

// fired returns the markings to which event i leads, priorities aside. The set may be
// a node at or above the event's top level.
func (m imager) fired(i int, set mdd.Node) mdd.Node {
	return m.image(m.start(2*i), m.events[i].Terms, 1, set)
}

// enabling returns the markings that enable event i.
func (m imager) enabling(i int, set mdd.Node) mdd.Node {
	return m.image(m.start(2*i+1), m.events[i].Terms, 0, set)
}

func (m imager) start(operation int) *progress {
	p, known := m.starts[operation]
	if !known {
		p = m.begin(&m.events[operation/2])
		m.starts[operation] = p
	}
	return p
}

func (m imager) image(p *progress, terms []event.Term, times int32, set mdd.Node) mdd.Node {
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
	term := event.Term{Level: f.Level(set), Max: event.NoMax}
	if terms[0].Level == term.Level {
		term, terms = terms[0], terms[1:]
	}
	mark := f.Begin()
	for _, e := range f.Edges(set) {
		if !term.Admits(e.Value) {
			continue
		}
		value, child := e.Value+times*term.Delta, m.image(p.after(term.Level, e.Value), terms, times, e.Child)
		if child != mdd.Empty && value > m.caps[term.Level] {
			m.clip(term.Level)
		} else {
			f.Push(value, child)
		}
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
	known := map[mdd.Node]mdd.Node{mdd.Empty: mdd.Empty, mdd.Full: mdd.Full}
	var dead func(mdd.Node) mdd.Node
	dead = func(set mdd.Node) mdd.Node {
		if result, ok := known[set]; ok {
			return result
		}
		level, mark := f.Level(set), f.Begin()
		for _, e := range f.Edges(set) {
			f.Push(e.Value, dead(e.Child))
		}
		result := f.Finish(mark, level, mdd.Empty)
		for _, i := range byTop[level] {
			result = f.Apply(mdd.Difference, result, m.enabling(i, result))
		}
		known[set] = result
		return result
	}
	return dead(set)
}
