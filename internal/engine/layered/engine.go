// Package layered is the mdd engine. It holds the markings as a decision diagram
// with one pair of flat arrays a level, and applies a rule in place, touching
// only the levels that change. There is no unique table, reference count or
// collector, and once the arrays have grown, no allocation.
//
// A pass may open with an envelope, which is cheaper while the diagram would be
// wide, and may widen a diagram that swells. When so few markings are left that
// stepping each of them is cheaper, it changes over to a list.
package layered

import (
	"sync"

	"github.com/coalesce-spn/coalesce/internal/engine"
	"github.com/coalesce-spn/coalesce/internal/engine/envelope"
	"github.com/coalesce-spn/coalesce/internal/engine/ruleset"
	"github.com/coalesce-spn/coalesce/internal/engine/trajectory"
	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/internal/structure"
	"github.com/coalesce-spn/coalesce/internal/structure/flat"
	"github.com/coalesce-spn/coalesce/mdd"
)

// Engine makes sets for one net. Goroutines may share it.
type Engine struct {
	table   *ruleset.Table
	program *trajectory.Program
	config  mdd.Config

	plain  *layout // with a level for each place
	merged func() *layout

	shape     *envelope.Shape
	related   func() *envelope.Shape // or nil
	allowance int64                  // of work, for an opening
}

// New returns the engine whose sets start from the given markings. The flows are
// P-semiflows of the net. Under stress, sets widen diagrams of any size.
func New(table *ruleset.Table, start flat.Layers, flows []structure.Vector, config mdd.Config) *Engine {
	e := &Engine{table: table, program: trajectory.Compile(table, table.Bounds), config: config}
	e.plain = newLayout(e.program, start, separate(len(start)))
	e.merged = sync.OnceValue(e.mergeLevels)
	e.shape, e.allowance = envelope.NewShape(table, e.program, e.plain.hull, flows), sweepAll(table, e.plain)
	e.related = e.relatedShape()
	return e
}

// mergeLevels leaves a net with guards as it is, since those read one place at a time.
func (e *Engine) mergeLevels() *layout {
	if e.table.Guarded() {
		return e.plain
	}
	ends := cheapestEnds(e.program, e.plain.start)
	if 4*len(ends) > 3*len(e.plain.levels) { // too few to pay
		return e.plain
	}
	return newLayout(e.program, e.plain.start, ends)
}

// NewSet returns a set that must be Reset before use, and closed after.
func (e *Engine) NewSet() engine.Set { return e.NewMerged() }

// NewTrial is NewSet for a relaxed set whose Work is the same on every processor.
func (e *Engine) NewTrial() engine.Metered {
	const lanesPerStep = 8
	s := e.NewMerged()
	s.list.PerStep = lanesPerStep
	s.Relax(true)
	return s
}

// NewMerged is NewSet. Its diagram has several places in a level where that pays.
func (e *Engine) NewMerged() *Set {
	s := e.open(e.merged())
	s.longestList = int(max(listBytes/e.program.LaneBytes(shortList), 1)) * shortList
	return s
}

// Open is NewSet for those who need the set's size, or to look at it.
func (e *Engine) Open() *Set { return e.open(e.plain) }

func (e *Engine) open(l *layout) *Set {
	s := &Set{
		Engine: e, opening: opening{envelope: e.shape.New(), places: int64(len(l.levelOf)), enough: e.enoughSlack()},
		diagram: newDiagram(l), list: trajectory.NewLanes(e.program),
		longestList: shortList, account: (*limit.Memory)(e.config.Memory).Open("coupling"), widening: widening{from: leastWidened},
	}
	s.settler, s.target.set = e.table.NewSettler(), s
	if e.config.Stress {
		s.widening.from = 0
	}
	return s
}
