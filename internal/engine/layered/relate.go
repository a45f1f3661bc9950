package layered

// The first envelope of a set has only intervals. If it stalls on a net with many tokens, one that
// bounds linear forms too is tried in its place, and kept if it gets much farther.

import (
	"context"
	"slices"
	"sync"

	"github.com/coalesce-spn/coalesce/internal/engine/envelope"
	"github.com/coalesce-spn/coalesce/internal/engine/ruleset"
)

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
	if slack <= o.narrow || shape() == nil {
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
