package positions

// Invariant: every marking of the true set lies within the box of the position that its token has.

import (
	"context"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/engine/ruleset"
	"github.com/coalesce-spn/coalesce/internal/engine/trajectory"
	"github.com/coalesce-spn/coalesce/internal/structure/event"
)

// boxes is the envelopes of one coupling. It belongs to one goroutine.
type boxes struct {
	*circuit
	at     []box           // by position
	held   []bool          // by position: whether any marking may have the token there
	count  int             // of those
	asleep *ruleset.Asleep // the rules of the other positions
	fired  box             // scratch

	steps, applied int64 // all steps so far, and the rules applied to a box
}

// What those two cost, in steps of one marking.
const stepsPerWork, appliedWork = 4, 12

func (c *circuit) newBoxes() *boxes {
	b := &boxes{circuit: c, held: make([]bool, len(c.start)), asleep: new(ruleset.Asleep), fired: make(box, c.program.Words())}
	for range c.start {
		b.at = append(b.at, make(box, c.program.Words()))
	}
	return b
}

func (b *boxes) Reset(context.Context) error {
	for position, start := range b.start {
		copy(b.at[position], start)
		b.hold(int32(position), start != nil)
	}
	return nil
}

func (b *boxes) hold(position int32, held bool) {
	if b.held[position] {
		b.count--
	}
	if b.held[position] = held; held {
		b.count++
	}
	for _, r := range b.rulesAt[position] {
		b.asleep[r] = !held
	}
}

func (b *boxes) Step(_ context.Context, steps ruleset.Steps) error {
	for _, r := range steps.Rules {
		b.step(r)
	}
	return nil
}

// Seek implements engine.Seeker.
func (b *boxes) Seek(stream, ahead, steps uint64) bool {
	b.steps += int64(steps)
	for last := ahead - steps; ; {
		var r int32
		if r, ahead = b.seeker.Next(stream, ahead, last, b.asleep); r < 0 {
			return true
		}
		b.step(r)
	}
}

func (b *boxes) step(r int32) {
	if m := b.moves[r]; m.from != anywhere {
		b.apply(r, m.from, m.to)
		return
	}
	for position := range int32(len(b.at)) {
		b.apply(r, position, position)
	}
}

// apply takes the markings of one position that fire a rule to another, which may be the same.
func (b *boxes) apply(r, from, to int32) {
	if !b.held[from] {
		return
	}
	effect, sure := b.program.FireSurely(b.at[from], r)
	if sure && effect == ruleset.Nowhere {
		return
	}
	b.applied++
	if sure {
		if from != to {
			b.hold(from, false)
			b.join(to, &b.at[from])
		}
		return
	}
	terms := b.table.Rules[r].Terms
	copy(b.fired, b.at[from])
	if !b.stay(b.at[from], terms) {
		b.hold(from, false)
	}
	if b.fire(terms) {
		b.join(to, &b.fired)
	}
}

// join adds a box to that of a position, and may leave other memory in its place.
func (b *boxes) join(position int32, other *box) {
	if b.held[position] {
		b.program.Widen(b.at[position], *other)
		return
	}
	b.at[position], *other = *other, b.at[position]
	b.hold(position, true)
}

// fire narrows the scratch box to the markings that some terms admit, and fires them. It reports
// whether there may be any.
func (b *boxes) fire(terms []event.Term) bool {
	for _, t := range terms {
		if !b.restrict(b.fired, t.Level, trajectory.Interval{Least: t.Min, Most: min(t.Max, b.table.Bounds[t.Level]-max(t.Delta, 0))}) {
			return false
		}
	}
	for _, t := range terms {
		b.program.MoveInterval(b.fired, t.Level, trajectory.Interval{}, trajectory.Interval{Least: t.Delta, Most: t.Delta})
	}
	return true
}

// stay narrows a box to the markings that some terms refuse, and reports whether there may be any.
// Those are an interval only if one level is in doubt, on one side.
func (b *boxes) stay(within box, terms []event.Term) bool {
	var level int32
	var refused trajectory.Interval
	doubts := 0
	for _, t := range terms {
		x := b.program.IntervalAt(within, t.Level)
		if x.Least < t.Min {
			level, refused = t.Level, trajectory.Interval{Least: x.Least, Most: t.Min - 1}
			doubts++
		}
		if x.Most > t.Max {
			level, refused = t.Level, trajectory.Interval{Least: t.Max + 1, Most: x.Most}
			doubts++
		}
	}
	return doubts > 1 || doubts == 1 && b.restrict(within, level, refused)
}

func (b *boxes) Coupled() bool {
	return b.count == 1 && !slices.ContainsFunc(b.only(), func(x trajectory.Ends) bool { return x.Least != x.Most })
}

func (b *boxes) only() box { return b.at[slices.Index(b.held, true)] }

// Markings speaks only when one marking is left.
func (b *boxes) Markings(int) [][]int32 {
	if !b.Coupled() {
		return nil
	}
	return [][]int32{b.program.Least(b.only())}
}

func (b *boxes) Work() int64      { return appliedWork * b.applied }
func (b *boxes) LeastWork() int64 { return 0 }
func (b *boxes) Close()           {}

// cost is all the effort so far, the steps included.
func (b *boxes) cost() int64 { return b.Work() + b.steps/stepsPerWork }
