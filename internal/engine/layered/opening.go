package layered

// The opening of a pass. The diagram is widest at the start, and that is where an
// envelope may do its work far more cheaply. So a relaxed pass starts with one,
// and goes on with it for as long as it keeps shrinking. Then the diagram takes
// over, from the start markings that lie within the envelope. One that has stalled still
// wanders, so the diagram takes over at the moment when it was narrowest, and takes the steps since
// then again.
//
// The first envelope has only intervals. If it stalls on a net with many tokens, one that bounds
// linear forms too is tried in its place, and kept if it gets much farther.
//
// Invariant: the set is a superset of the true one.

import (
	"context"
	"slices"
	"sync"

	"github.com/coalesce-spn/coalesce/internal/engine/envelope"
	"github.com/coalesce-spn/coalesce/internal/engine/ruleset"
	"github.com/coalesce-spn/coalesce/internal/engine/trajectory"
)

const (
	// An envelope is given up once it has gone stall times as long as it took to
	// make its last gain of 1/gainShare.
	stall     = 3
	gainShare = 32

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
	active   bool
	failures int
	skipped  int   // passes since the last opening
	enough   int64 // the slack at which to hand over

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

// relating is what a set knows of envelopes with linear forms.
type relating struct {
	other      *envelope.Envelope // the one that is not in use; nil until both have been made
	plainSlack int64              // at which the plain one stalled, while the other is on trial; or 0
}

// relatedShape returns what makes the shape with linear forms, at most once. It returns nil unless
// a few places hold many tokens, so that a step with the forms costs less than a sweep.
func (e *Engine) relatedShape() func() *envelope.Shape {
	const pairsPerLevel, mostLevels, edgesPerPair, manyTokens = 12, 128, 2, 8
	pairs := pairsPerLevel * len(e.plain.hull)
	few := max(len(e.plain.hull), len(e.table.System.Events)) <= mostLevels
	wide := slices.ContainsFunc(e.plain.hull, func(x envelope.Interval) bool { return x.Most-x.Least >= manyTokens })
	if !few || !e.config.Stress && (!wide || e.plain.startEdges < edgesPerPair*pairs) {
		return nil
	}
	return sync.OnceValue(func() *envelope.Shape { return e.shape.Related(pairs, e.plain.start.First()) })
}

// stepOpening takes steps with the envelope, and reports whether that is worth going on with.
func (s *Set) stepOpening(ctx context.Context, steps ruleset.Steps) bool {
	o := &s.opening
	if s.related == nil || o.relating.other != nil {
		return o.run(ctx, steps, s.allowance)
	}
	const plainAllowance = 1 << 20
	return o.run(ctx, steps, min(s.allowance, plainAllowance)) || o.relate(s.related)
}

// relate is for an opening that has ended. It reports whether it has begun again with linear forms.
// To start from all markings later in the pass only makes the superset larger.
func (o *opening) relate(shape func() *envelope.Shape) bool {
	r, slack := &o.relating, o.best.slack
	if slack <= o.enough || shape() == nil {
		return false
	}
	r.other, r.plainSlack = o.envelope, slack
	o.envelope = shape().New()
	o.begin()
	return true
}

// judge goes back to the plain envelope if the one on trial did not halve its slack.
func (o *opening) judge() {
	r := &o.relating
	if r.plainSlack > 0 && 2*o.best.slack > r.plainSlack {
		o.envelope, r.other = r.other, o.envelope
	}
	r.plainSlack = 0
}

// work returns the effort of both envelopes.
func (o *opening) work() int64 {
	if o.relating.other == nil {
		return o.envelope.Work()
	}
	return o.envelope.Work() + o.relating.other.Work()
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
