package layered

import (
	"cmp"
	"context"
	"math/big"

	"github.com/coalesce-spn/coalesce/internal/engine"
	"github.com/coalesce-spn/coalesce/internal/engine/ruleset"
	"github.com/coalesce-spn/coalesce/internal/engine/trajectory"
	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/internal/structure/flat"
	"github.com/coalesce-spn/coalesce/mdd"
)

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
