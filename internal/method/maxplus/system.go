package maxplus

// The net in continuous time, event by event.

import (
	"context"

	"github.com/coalesce-spn/coalesce/internal/method/maxplus/draw"
	"github.com/coalesce-spn/coalesce/internal/pqueue"
	"github.com/coalesce-spn/coalesce/petri"
)

type eventKind int8

const (
	firing  eventKind = iota // the end of one, by a transition
	arrival                  // of a token in a place, from a firing that the profile holds
	release                  // of a cluster's server, from such a firing
)

type timedEvent struct {
	at    float64 // in ticks, and so exact for far longer than a sample needs
	index int
	kind  eventKind
}

// work is what a cluster is doing.
type work struct {
	idle, started int // servers

	// The next firing, if the accepted step has decided it.
	decided    bool
	transition int
	ticks      float64
}

type system struct {
	*Model
	marking []int // of the skeleton
	work    []work
	events  *pqueue.Queue[timedEvent]
	now     float64
	source  draw.Source
	watcher *Run // or nil
}

func (y *system) reset(key draw.Key) {
	y.marking, y.work, y.watcher = y.bare.InitialMarking(), y.work[:0], nil
	for _, c := range y.clusters {
		y.work = append(y.work, work{idle: c.servers})
	}
	y.events = pqueue.New(func(a, b timedEvent) bool { return a.at < b.at })
	y.source.Seek(key, keyOnward)
}

func (y *system) schedule(kind eventKind, index int, at int64) {
	y.events.Push(timedEvent{float64(at), index, kind})
}

// catchUp plays everything up to time 0.
func (y *system) catchUp(ctx context.Context) error {
	for n := 1; y.due(0); n++ {
		if y.step(); n%1024 == 0 && ctx.Err() != nil {
			return context.Cause(ctx)
		}
	}
	y.now = 0
	return nil
}

// due reports whether an event comes no later than a time. A live net always has one to come.
func (y *system) due(until float64) bool { return y.events.Least().at <= until }

// step plays the next event.
func (y *system) step() {
	e := y.events.Pop()
	switch y.now = e.at; e.kind {
	case arrival:
		y.marking[e.index]++
		y.begin(y.taker[e.index])
	case release:
		y.work[e.index].idle++
		y.begin(e.index)
	case firing:
		t, c := &y.bare.Transitions[e.index], y.cluster[e.index]
		t.Fire(y.marking)
		y.work[c].idle++
		if y.work[c].started--; y.watcher != nil {
			y.watcher.fired(e.index)
		}
		y.begin(c)
		for _, a := range t.Outputs {
			y.begin(y.taker[a.Place])
		}
	}
}

// begin starts as many firings of a cluster as it has tokens and servers for.
func (y *system) begin(index int) {
	c, w, degree := &y.clusters[index], &y.work[index], petri.Infinite
	for _, a := range c.inputs {
		degree = min(degree, y.marking[a.Place])
	}
	for w.idle > 0 && w.started < degree {
		if !w.decided {
			w.transition = c.members[c.route.Draw(&y.source)]
			w.ticks = y.times[w.transition].Uncut(&y.source)
		}
		w.idle, w.started, w.decided = w.idle-1, w.started+1, false
		if y.events.Push(timedEvent{y.now + w.ticks, w.transition, firing}); y.watcher != nil {
			y.watcher.noteWork(index)
		}
	}
}
