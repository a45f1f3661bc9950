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
	"cmp"
	"context"
	"math/big"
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
	return newLayout(e.program, e.plain.start, cheapestEnds(e.program, e.plain.start))
}

// Set is the markings that trajectories from all starts have reached. It
// belongs to one goroutine.
type Set struct {
	*Engine
	relaxed     bool
	opening     opening
	widening    widening
	diagram     *diagram
	list        *trajectory.Lanes // in use if not empty
	longestList int
	settler     *ruleset.Settler
	target      diagramTarget

	// The steps that the envelope took after the moment from which the diagram goes on.
	behind uint64
	again  [engine.BatchSteps]int32

	// Since the markings were last counted:
	steps     int64
	workStart int64

	nextPoll   int64 // the work at which to look at the budgets
	layerBytes int64
	account    limit.Account
}

// pollEvery is the work between two looks at the context and the memory.
const pollEvery = 1 << 16

const (
	// listBytes caps a list. A set whose diagram is asked about keeps to shortList
	// markings.
	listBytes = 32 << 20
	shortList = 64

	// edgeSteps is the cost of sweeping an edge, in steps of one marking.
	edgeSteps = 3
)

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
		Engine: e, opening: opening{envelope: e.shape.New(), enough: e.enoughSlack()},
		diagram: newDiagram(l), list: trajectory.NewLanes(e.program),
		longestList: shortList, account: (*limit.Memory)(e.config.Memory).Open("coupling"), widening: widening{from: leastWidened},
	}
	s.settler, s.target.set = e.table.NewSettler(), s
	if e.config.Stress {
		s.widening.from = 0
	}
	return s
}

// Close returns the set's memory to the budget.
func (s *Set) Close() { s.account.Close() }

// Relax says whether later passes may hold more markings than are really left.
func (s *Set) Relax(relaxed bool) { s.relaxed = relaxed }

// Reset goes back to all the start markings.
func (s *Set) Reset(ctx context.Context) error {
	s.list.Clear()
	s.behind = 0
	if s.opening.active = false; s.relaxed && s.opening.due() {
		s.opening.begin()
		return nil
	}
	s.diagram.loadStart()
	s.beginDiagram()
	return s.poll(ctx)
}

func (s *Set) beginDiagram() {
	s.steps, s.workStart = 0, s.diagram.work
	s.widening.begin(s.diagram)
}

// endOpening hands over from the envelope.
func (s *Set) endOpening() {
	o, d := &s.opening, s.diagram
	o.active = false
	defer o.judge()
	s.behind = uint64(o.steps - o.best.steps)
	if o.best.slack == 0 {
		s.list.Load(1, func(columns []uint64, stride int) {
			for w := range s.program.Words() {
				columns[w*stride] = o.best.box[w].Least
			}
		})
		o.failures = 0
		return
	}
	d.loadWithin(o.best.box)
	if o.failures++; 2*d.edges < d.startEdges || d.count(8) <= 8 {
		o.failures = 0
	}
	s.beginDiagram()
}

// Step takes steps. Those of a relaxed pass must be the stream's own, one after another.
func (s *Set) Step(ctx context.Context, steps ruleset.Steps) error {
	if s.opening.active {
		if !s.stepOpening(ctx, steps) {
			s.endOpening()
		}
		return nil
	}
	for s.behind > 0 {
		again := ruleset.Steps{Rules: s.again[:min(s.behind, engine.BatchSteps)], Stream: steps.Stream, Back: steps.Back + s.behind}
		s.table.Fill(again.Rules, again.Stream, again.Back)
		if err := cmp.Or(s.stepHeld(ctx, again), context.Cause(ctx)); err != nil {
			return err
		}
		s.behind -= uint64(len(again.Rules))
	}
	return s.stepHeld(ctx, steps)
}

// stepHeld takes steps with the diagram or the list.
func (s *Set) stepHeld(ctx context.Context, steps ruleset.Steps) error {
	// The diagram looks at its costs more often than batches come.
	const stepsPerLook = 32
	for len(steps.Rules) > 0 && s.list.Len() == 0 {
		var some ruleset.Steps
		some, steps = steps.Split(stepsPerLook)
		if err := s.stepDiagram(ctx, some); err != nil {
			return err
		}
	}
	if s.list.Len() > 0 {
		return s.list.Take(ctx, steps)
	}
	return nil
}

func (s *Set) stepDiagram(ctx context.Context, steps ruleset.Steps) error {
	s.target.ctx, s.target.err = ctx, nil
	if !s.settler.Take(ctx, &s.target, steps) || s.target.err != nil {
		return cmp.Or(s.target.err, context.Cause(ctx))
	}
	s.considerWidening()
	s.steps += int64(len(steps.Rules))
	if s.considerList(); s.list.Len() > 0 {
		return s.poll(ctx)
	}
	return nil
}

func (s *Set) considerWidening() {
	if s.relaxed && s.diagram.edges > s.widening.at {
		s.widening.apply(s.diagram)
	}
}

// considerList changes over to a list if that would have been cheaper for the
// latest steps.
func (s *Set) considerList() {
	d := s.diagram
	swept := d.work - s.workStart
	if d.edges > len(d.layers) && swept < 4*int64(d.edges) {
		return // counting would cost too much beside the steps
	}
	lanes := int64(s.list.PerStep)
	if s.table.Settles() {
		lanes = 1 // settling takes them one by one
	}
	most := 1 + edgeSteps*swept*lanes/max(s.steps, 1)
	room := s.account.Spare() / 4 / s.program.LaneBytes(shortList) * shortList
	s.steps, s.workStart = 0, d.work
	s.tryList(int(max(min(most, int64(s.longestList), room), 1)))
}

// tryList changes over to a list, unless there are more than most markings.
func (s *Set) tryList(most int) bool {
	count := s.diagram.count(most)
	if count <= most {
		s.list.Load(count, s.diagram.spell)
	}
	return count <= most
}

func (s *Set) poll(ctx context.Context) error {
	d := s.diagram
	s.nextPoll = d.work + max(pollEvery, int64(len(d.layers)))
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	if d.grown {
		s.layerBytes, d.grown = d.layerBytes(), false
	}
	return s.account.Hold(s.layerBytes + d.bytes() + s.list.Bytes())
}

// Coupled reports whether one marking is known to be left. It costs nothing, and
// may lag behind Markings.
func (s *Set) Coupled() bool { return s.list.Len() == 1 }

// Markings returns the markings, by level, or nil if there are more than most.
// They are good until the set next changes.
func (s *Set) Markings(most int) [][]int32 {
	if s.opening.active || s.behind > 0 {
		return nil // its intervals are wide
	}
	if s.list.Len() == 0 && !s.tryList(most) {
		return nil
	}
	return s.list.Markings(most)
}

// Count returns the number of markings of a set that is not relaxed.
func (s *Set) Count() *big.Int {
	if s.list.Len() > 0 {
		return big.NewInt(int64(s.list.Distinct()))
	}
	return s.diagram.layers.Count()
}

// Nodes returns the number of nodes in the set's diagram, whether or not it is
// held as one.
func (s *Set) Nodes() int {
	layers := s.diagram.layers
	if s.list.Len() > 0 {
		f, set := mdd.New(len(layers), mdd.Config{}), mdd.Empty
		for _, marking := range s.list.Markings(s.list.Len()) {
			set = f.Unite(set, f.Singleton(marking))
		}
		layers = flat.Of(f, set)
	}
	nodes, _ := layers.Size()
	return nodes
}

// Work returns the effort so far beyond that of stepping one marking, in units
// of such a step.
func (s *Set) Work() int64 {
	return edgeSteps*s.diagram.work + s.list.Work() + s.opening.work()
}

// LeastWork is a low estimate of the Work of the present pass. It is 0 while an
// envelope may still do all of it.
func (s *Set) LeastWork() int64 {
	if s.opening.active || s.list.Len() > 0 {
		return 0
	}
	return edgeSteps * int64(float64(s.allowance)*min(float64(s.diagram.edges)/float64(s.diagram.startEdges), 1))
}
