package saturation

import (
	"github.com/coalesce-spn/coalesce/internal/event"
	"github.com/coalesce-spn/coalesce/internal/mdd"
)

// imager applies single events to finite sets. Unlike a relation of package
// mxd, it needs no bounds.
type imager struct {
	forest *mdd.Forest
	events []event.Event
	tags   mdd.Tag // two an event: for fired, and for enabling
}

func newImager(forest *mdd.Forest, events []event.Event) imager {
	return imager{forest, events, forest.NewTags(2 * len(events))}
}

// fired returns the markings to which event i leads. The set may be a node at
// or above the event's top level.
func (m imager) fired(i int, set mdd.Node) mdd.Node {
	return m.image(m.tags+mdd.Tag(2*i), m.events[i].Terms, 1, set)
}

// enabling returns the markings that enable event i.
func (m imager) enabling(i int, set mdd.Node) mdd.Node {
	return m.image(m.tags+mdd.Tag(2*i+1), m.events[i].Terms, 0, set)
}

func (m imager) image(tag mdd.Tag, terms []event.Term, times int32, set mdd.Node) mdd.Node {
	f := m.forest
	if len(terms) == 0 || set == mdd.Empty {
		return set
	}
	if result, ok := f.Lookup(tag, set, mdd.Empty); ok {
		return result
	}
	term := event.Term{Level: f.Level(set), Max: event.NoMax}
	if terms[0].Level == term.Level {
		term, terms = terms[0], terms[1:]
	}
	mark := f.Begin()
	for _, e := range f.Edges(set) {
		if term.Admits(e.Value) {
			f.Push(e.Value+times*term.Delta, m.image(tag, terms, times, e.Child))
		}
	}
	return f.Store(tag, set, mdd.Empty, f.Finish(mark, term.Level, mdd.Empty))
}

// dead returns the markings of a set that enable no event. Each event is tried
// at its own top level, so one pass serves them all.
func (m imager) dead(set mdd.Node) mdd.Node {
	f := m.forest
	byTop := make([][]int, f.Levels())
	for i, e := range m.events {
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

// BreadthFirst returns the reachable markings of a bounded net the plain way,
// one distance after another. It is far slower than saturation, and is here to
// check it. Call it inside the forest's Try. It may collect.
func BreadthFirst(forest *mdd.Forest, system *event.System) mdd.Node {
	m := newImager(forest, system.Events)
	reached := forest.Singleton(system.Initial)
	for frontier := reached; frontier != mdd.Empty; {
		next := mdd.Empty
		for i := range system.Events {
			next = forest.Unite(next, m.fired(i, frontier))
		}
		frontier = forest.Apply(mdd.Difference, next, reached)
		reached = forest.Unite(reached, frontier)
		if forest.CollectionDue() {
			forest.Collect(reached, frontier)
		}
	}
	return reached
}
