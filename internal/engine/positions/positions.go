// Package positions speeds up the mdd engine on a net in which one token goes round many places and
// takes nearly all the steps, as the server of a polling system does.
//
// One envelope cannot follow such a token, and a diagram pays a sweep for each of its moves. So this
// holds an envelope for each position of the token. A move takes one of them, or a part of it, to the
// next position, where it joins the one that is there. The rules of a position that holds no marking
// are passed over at a fraction of the cost of a step.
//
// The envelopes hold a superset of the true markings, so they give the same samples. They need not
// collapse, so they are used only if they beat the diagram in a trial.
package positions

import (
	"context"
	"sync"

	"github.com/coalesce-spn/coalesce/internal/engine"
	"github.com/coalesce-spn/coalesce/internal/engine/layered"
	"github.com/coalesce-spn/coalesce/internal/engine/ruleset"
)

const (
	// The token must have so many positions, and its rules that share of the steps.
	leastPositions, leastShare = 16, 0.9

	// The trial allows each side this much work at first, and then twice as much up to the last.
	firstWork, lastWork = 1 << 16, 1 << 28
)

// Around returns an engine that draws the samples of another, which it may be itself.
func Around(inner *layered.Engine, table *ruleset.Table) engine.Engine {
	if c := newCircuit(table, leastPositions, leastShare); c != nil {
		return &chooser{inner: inner, circuit: c}
	}
	return inner
}

type chooser struct {
	inner   *layered.Engine
	circuit *circuit

	once sync.Once
	pays bool
}

// race reports whether the envelopes collapse with less work than the diagram does.
func (c *chooser) race(ctx context.Context) bool {
	ours, theirs := c.circuit.newBoxes(), c.inner.NewTrial()
	defer theirs.Close()
	byBoxes, byDiagram := engine.NewTrial(c.circuit.table, ours), engine.NewTrial(c.circuit.table, theirs)
	for work := int64(firstWork); work <= lastWork; work *= 2 {
		if met, err := byBoxes.Until(ctx, func(int64) bool { return ours.cost() > work }); met || err != nil {
			return met
		}
		if met, err := byDiagram.Until(ctx, func(spent int64) bool { return spent > work }); met || err != nil {
			return false
		}
	}
	return false
}

// set is the inner engine's set, or the envelopes where those may stand for it.
type set struct {
	engine.Metered // the one in use
	chooser        *chooser
	inner          *layered.Set
	boxes          *boxes // nil until they are first used
	relaxed        bool
}

func (c *chooser) NewSet() engine.Set {
	inner := c.inner.NewMerged()
	return &set{Metered: inner, chooser: c, inner: inner}
}

func (s *set) Relax(relaxed bool) {
	s.relaxed = relaxed
	s.inner.Relax(relaxed)
}

func (s *set) Reset(ctx context.Context) error {
	c := s.chooser
	s.Metered = s.inner
	if s.relaxed {
		c.once.Do(func() { c.pays = c.race(ctx) })
	}
	if s.relaxed && c.pays {
		if s.boxes == nil {
			s.boxes = c.circuit.newBoxes()
		}
		s.Metered = s.boxes
	}
	return s.Metered.Reset(ctx)
}

func (s *set) Seek(stream, ahead, steps uint64) bool {
	return s.Metered == s.boxes && s.boxes.Seek(stream, ahead, steps)
}

func (s *set) Work() int64 {
	if s.boxes == nil {
		return s.inner.Work()
	}
	return s.inner.Work() + s.boxes.Work()
}

func (s *set) Close() { s.inner.Close() }
