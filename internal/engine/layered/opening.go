package layered

// The opening of a pass. The diagram is widest at the start, and that is where an
// envelope may do its work far more cheaply. So a relaxed pass starts with one,
// and goes on with it for as long as it keeps shrinking. Then the diagram takes
// over, from the start markings that lie within the envelope.
//
// An envelope that has stalled still wanders. So the diagram goes on from the
// moment when it was narrowest, and takes the steps since then again.
//
// Invariant: the set is a superset of the true one.

import (
	"context"

	"github.com/coalesce-spn/coalesce/internal/engine/envelope"
	"github.com/coalesce-spn/coalesce/internal/engine/ruleset"
	"github.com/coalesce-spn/coalesce/internal/engine/trajectory"
)

const (
	// An envelope is given up once it has gone stall times as long as it took to
	// make its last gain of 1/gainShare.
	stall     = 3
	gainShare = 32

	// One that is narrow gets only 1/narrowStall as long again, since the diagram is cheap by then.
	// It has kept at most 1/narrowShare of its slack, and a token in every other place.
	narrowStall, narrowShare = 4, 16

	// An envelope is slow to lose its last few doubts, and by then the diagram is
	// narrow. So that takes over at a slack of one token in so many places, or at a
	// slack so small that few markings can be left. It takes over early if its sweeps
	// are cheap: below so much work for each rule.
	handOver, earlyHandOver = 6, 3
	smallSlack              = 10
	cheapSweeps             = 160

	// After that many openings in a row that did not halve the diagram, a set tries
	// them ever more seldom.
	hopeless = 3
)

type opening struct {
	envelope *envelope.Envelope
	relating relating
	places   int64
	active   bool
	failures int
	skipped  int   // passes since the last opening
	enough   int64 // the slack at which to hand over
	narrow   int64 // the slack up to which an envelope is narrow

	steps, workBefore   int64
	gainSlack, gainStep int64 // at the last gain

	best moment
}

// moment is the envelope at one time of a pass.
type moment struct {
	box   []trajectory.Ends
	slack int64
	steps int64 // of the opening, until then
}

func (o *opening) keepBest() {
	o.best = moment{append(o.best.box[:0], o.envelope.Box()...), o.envelope.Slack(), o.steps}
}

// sweepAll estimates the least that a pass on the diagram costs: each transition
// sweeps its levels about once for each token that they can hold.
func sweepAll(table *ruleset.Table, plain *layout) int64 {
	start, intervals := plain.start, plain.hull
	above := make([]int64, len(start)+1)
	for level := range start {
		above[level+1] = above[level] + int64(len(start[level].Edges)) + levelWork
	}
	var sum int64
	for _, e := range table.System.Events {
		if len(e.Terms) > 0 {
			top := e.Terms[0].Level
			tokens := int64(min(intervals[top].Most, 1<<12))
			sum += (above[e.Terms[len(e.Terms)-1].Level+1] - above[top]) * (tokens + 1)
		}
	}
	return sum
}

// due reports whether the next pass should have an opening.
func (o *opening) due() bool {
	o.skipped++
	return o.failures < hopeless || o.skipped > 4<<min(o.failures-hopeless, 16)
}

func (e *Engine) enoughSlack() int64 {
	places, share := len(e.plain.levels), handOver
	if e.allowance < cheapSweeps*int64(len(e.table.Rules)) {
		share = earlyHandOver
	}
	return int64(max(places/share, min(places/4, smallSlack)))
}

func (o *opening) begin() {
	o.skipped = 0
	o.envelope.Reset()
	o.active, o.steps, o.workBefore = true, 0, o.envelope.Work()
	o.gainSlack, o.gainStep = o.envelope.Slack(), 0
	o.narrow = max(min(o.gainSlack/narrowShare, o.places/2), o.enough)
	o.keepBest()
}

// run takes steps, and reports whether the envelope is worth going on with. It
// may cost about the allowance at most.
func (o *opening) run(ctx context.Context, steps ruleset.Steps, allowance int64) bool {
	o.steps += int64(len(steps.Rules))
	if !o.envelope.Take(ctx, steps) {
		return false
	}
	slack := o.envelope.Slack()
	// To copy the box must cost little beside the steps.
	if slack <= o.enough || slack < o.best.slack && o.steps-o.best.steps >= 4*int64(len(o.best.box)) {
		o.keepBest()
	}
	if slack < o.gainSlack-o.gainSlack/gainShare {
		o.gainSlack, o.gainStep = slack, o.steps
	}
	cost := o.steps + o.envelope.Work() - o.workBefore
	if slack <= o.narrow && o.steps > o.gainStep+o.gainStep/narrowStall {
		return false
	}
	return slack > o.enough && cost < 4*allowance && (o.steps < stall*o.gainStep || cost < allowance/8)
}

// loadWithin makes the diagram a copy of the start markings that lie within some packed intervals.
// There must be some.
func (d *diagram) loadWithin(box []trajectory.Ends) {
	d.used = d.used[:0]
	for i := range d.levels {
		level := &d.levels[i]
		within := level.Interval(box)
		for _, e := range d.start[i].Edges {
			d.used = append(d.used, level.holds(within, e.Value))
		}
	}
	d.loadUsed()
}
