// Package envelope bounds a set of markings by an interval for each place.
//
// Any superset of the true set gives the same sample once it has collapsed, and
// stepping intervals costs little more than stepping one marking. Where a rule
// may or may not fire, the intervals widen to cover both. The net's P-semiflows
// narrow them again, and on many nets that is enough to make them collapse. Where places
// hold many tokens, it also bounds sums and differences of places: see template.go.
//
// Invariant: every marking of the true set lies within the intervals.
package envelope

import (
	"slices"

	"github.com/coalesce-spn/coalesce/internal/engine/ruleset"
	"github.com/coalesce-spn/coalesce/internal/engine/trajectory"
)

// Interval bounds the tokens at one level.
type Interval = trajectory.Interval

// Envelope is the intervals of one coupling. It belongs to one goroutine.
type Envelope struct {
	*Shape
	ends     []trajectory.Ends
	rooms    []room
	slack    int64
	widths   []int32    // by level; a sure firing changes none
	before   []Interval // by term of the last rule in doubt
	doubts   int64
	narrowed []int32 // levels whose short semiflows have yet to be looked at

	polytope  *polytope // or nil
	loose     bool      // whether the polytope may be tightened
	sinceWork int64     // the work and the steps since it was

	settler      *ruleset.Settler
	doubtsAtStep int64
	room         ruleset.Rule
}

// New returns an envelope that must be Reset before use.
func (s *Shape) New() *Envelope {
	e := &Envelope{Shape: s, settler: s.table.NewSettler()}
	if s.polytope != nil {
		e.polytope = &polytope{template: s.polytope.template}
	}
	return e
}

// Reset goes back to the intervals around the start markings.
func (e *Envelope) Reset() {
	e.ends, e.rooms, e.slack = append(e.ends[:0], e.Shape.ends...), append(e.rooms[:0], e.Shape.rooms...), e.Shape.slack
	e.widths = e.widths[:0]
	for _, x := range e.start {
		e.widths = append(e.widths, x.Most-x.Least)
	}
	if e.polytope != nil {
		e.polytope.copyFrom(e.Shape.polytope)
		e.loose, e.sinceWork = false, 0
	}
}

// At returns the interval of a level.
func (e *Envelope) At(level int32) Interval { return e.program.IntervalAt(e.ends, level) }

// Box returns all the intervals, packed. They are good until the next step.
func (e *Envelope) Box() []trajectory.Ends { return e.ends }

// Slack returns the sum of the intervals' widths. It is 0 for one marking.
func (e *Envelope) Slack() int64 { return e.slack }

// doubtWork is the work of a step at which a rule may or may not fire.
const doubtWork = 12

// Work returns the effort so far beyond that of stepping one marking, in units of such a step.
func (e *Envelope) Work() int64 {
	if e.polytope == nil {
		return doubtWork * e.doubts
	}
	return doubtWork*e.doubts + e.polytope.work
}

// Run applies rules that wake nothing, by index and in order.
func (e *Envelope) Run(rules []int32) {
	for {
		if rules = rules[e.program.RunIntervals(e.ends, rules):]; len(rules) == 0 {
			return
		}
		e.step(&e.table.Rules[rules[0]])
		rules = rules[1:]
	}
}

// step applies any rule. Each of its levels gets the hull of the markings that
// stay and those that fire. It reports whether any may fire.
func (e *Envelope) step(rule *ruleset.Rule) bool {
	open, guard := 0, ruleset.Holds // conditions that may fail, and what is known of the guard
	if rule.Guard != nil {
		guard = rule.Guard.Start
	}
	exact := true
	e.before = slices.Grow(e.before[:0], len(rule.Terms))[:len(rule.Terms)]
	before, bounds := e.before, e.table.Bounds
	for i, t := range rule.Terms {
		x := e.At(t.Level)
		before[i] = x
		if max(x.Least, t.Min) > min(x.Most, t.Max) {
			return false
		}
		if x.Least < t.Min || x.Most > t.Max {
			open++
		}
		if guard > ruleset.Holds && exact {
			if exact = x.Least == x.Most || !rule.Guard.Reads(guard, t.Level); exact {
				guard = rule.Guard.Next(guard, t.Level, x.Least)
			}
		}
	}
	if guard == ruleset.Fails {
		return false
	}
	if guard != ruleset.Holds {
		open += 2 // so that no single condition is taken to be the one that fails
	}
	e.doubts++
	switch {
	case e.polytope == nil:
	case open == 0:
		e.polytope.follow(rule)
	default:
		e.polytope.step(rule, before, guard != ruleset.Holds)
		e.loose = true
	}
	changed := false
	for i, t := range rule.Terms {
		stays := before[i]
		fires := Interval{Least: max(stays.Least, t.Min) + t.Delta, Most: min(stays.Most, t.Max) + t.Delta}
		switch tooFew, tooMany := stays.Least < t.Min, stays.Most > t.Max; {
		case open == 0:
			stays = fires
		case open > 1 || tooFew == tooMany:
		case tooFew:
			stays.Most = t.Min - 1
		default:
			stays.Least = t.Max + 1
		}
		hull := Interval{Least: min(stays.Least, fires.Least), Most: min(max(stays.Most, fires.Most), bounds[t.Level])}
		if e.polytope != nil {
			hull = e.polytope.within(t.Level, before[i].Least, hull)
		}
		if hull != before[i] {
			e.set(t.Level, before[i], hull)
			changed = true
		}
	}
	if !changed {
		return true
	}
	for _, t := range rule.Terms {
		if e.widths[t.Level] > 0 {
			e.narrow(t.Level)
		}
	}
	e.propagate()
	return true
}

func (e *Envelope) set(level int32, from, to Interval) {
	raised, lowered := int64(to.Least-from.Least), int64(from.Most-to.Most)
	e.program.MoveInterval(e.ends, level, from, to)
	e.slack -= raised + lowered
	e.widths[level] = to.Most - to.Least
	for _, flow := range e.flowsAt[level] {
		r := &e.rooms[flow.index]
		r.up, r.down = r.up-raised*int64(flow.value), r.down-lowered*int64(flow.value)
	}
	if e.polytope != nil {
		e.polytope.lags[level] -= raised
		e.polytope.hold(level, to)
	}
	if raised > 0 || lowered > 0 {
		e.narrowed = append(e.narrowed, level)
	}
}

// tighten takes note of some work, and passes what is known between the polytope and the intervals
// whenever that costs little beside it.
func (e *Envelope) tighten(work int64) {
	const share = 8
	if e.sinceWork += work; !e.loose || e.sinceWork < share*e.polytope.tightenWork() {
		return
	}
	e.loose, e.sinceWork = e.polytope.tighten(), 0
	for level := range int32(len(e.start)) {
		if x := e.At(level); x.Least < x.Most {
			e.set(level, x, e.polytope.within(level, x.Least, x))
			e.narrow(level)
			e.loose = e.loose || e.At(level) != x
		}
	}
	e.propagate()
}

// narrow cuts one level's interval down to what its semiflows allow.
func (e *Envelope) narrow(level int32) {
	for _, flow := range e.flowsAt[level] {
		if r := e.rooms[flow.index]; e.tooWide(level, flow.value, r) {
			e.fit(level, flow.value, r)
		}
	}
}

func (e *Envelope) tooWide(level, weight int32, r room) bool {
	return int64(e.widths[level])*int64(weight) > min(r.up, r.down)
}

func (e *Envelope) fit(level, weight int32, r room) {
	x := e.At(level)
	e.set(level, x, x.Fit(int64(weight), r.up, r.down))
}

// propagate passes each narrowing on through the short semiflows. It may stop at
// any point, and does so before it can creep through large token counts.
func (e *Envelope) propagate() {
	const most = 32
	for i := range most {
		if i == len(e.narrowed) { // which grows as we go
			break
		}
		for _, flow := range e.flowsAt[e.narrowed[i]] {
			if members := e.flows[flow.index]; len(members) <= shortFlow {
				for _, m := range members {
					if r := e.rooms[flow.index]; e.tooWide(m.index, m.value, r) {
						e.fit(m.index, m.value, r)
					}
				}
			}
		}
	}
	e.narrowed = e.narrowed[:0]
}
