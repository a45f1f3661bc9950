package trajectory

// The kernel for intervals. While a rule fires in all of the markings within them
// or in none, both ends move as one marking would.

import (
	"github.com/coalesce-spn/coalesce/internal/engine/ruleset"
	"github.com/coalesce-spn/coalesce/internal/structure/event"
)

// Ends is one word of the least marking and of the greatest.
type Ends struct{ Least, Most uint64 }

// Interval bounds the tokens at one level.
type Interval struct{ Least, Most int32 }

// Spends reports whether a term refuses all that it leaves of the interval by a firing.
func (x Interval) Spends(t event.Term) bool {
	return min(x.Most, t.Max)+t.Delta < t.Min || max(x.Least, t.Min)+t.Delta > t.Max
}

// Fit narrows the interval of a place that has a weight in a semiflow. The semiflow's total lies spare
// above the weighted sum of all the lower ends, and lacking below that of the upper ends.
func (x Interval) Fit(weight, spare, lacking int64) Interval {
	if weight > 1 {
		spare, lacking = spare/weight, lacking/weight
	}
	width := int64(x.Most - x.Least)
	return Interval{x.Most - int32(min(width, lacking)), x.Least + int32(min(width, spare))}
}

// PackIntervals packs intervals, given by level.
func (p *Program) PackIntervals(intervals []Interval) []Ends {
	ends := make([]Ends, p.words)
	for level, x := range intervals {
		p.MoveInterval(ends, int32(level), Interval{}, x)
	}
	return ends
}

// IntervalAt reads the interval of a level.
func (p *Program) IntervalAt(ends []Ends, level int32) Interval {
	return p.fields[level].Interval(ends)
}

// MoveInterval changes the interval of a level, which the caller has just read.
func (p *Program) MoveInterval(ends []Ends, level int32, from, to Interval) {
	p.fields[level].Move(ends, from, to)
}

// Interval reads the field from both ends.
func (f *Field) Interval(ends []Ends) Interval {
	return Interval{f.Of(ends[f.Word].Least), f.Of(ends[f.Word].Most)}
}

// Move changes the field at both ends, from what the caller has just read.
func (f *Field) Move(ends []Ends, from, to Interval) {
	x := &ends[f.Word]
	x.Least += uint64(to.Least-from.Least) << (f.Shift & 63)
	x.Most += uint64(to.Most-from.Most) << (f.Shift & 63)
}

// Least returns the lower ends, by level.
func (p *Program) Least(ends []Ends) []int32 {
	marking := make([]int32, len(p.fields))
	for level := range marking {
		marking[level] = p.fields[level].Interval(ends).Least
	}
	return marking
}

// Widen makes intervals the least that hold some others too.
func (p *Program) Widen(ends, others []Ends) {
	for _, f := range p.wide {
		x, y := f.Interval(ends), f.Interval(others)
		f.Move(ends, x, Interval{min(x.Least, y.Least), max(x.Most, y.Most)})
	}
	for w, bits := range p.bits {
		ends[w].Least &^= bits &^ others[w].Least
		ends[w].Most |= bits & others[w].Most
	}
}

// RunIntervals applies rules up to the first that is guarded or in doubt, and
// returns how many.
func (p *Program) RunIntervals(ends []Ends, rules []int32) int {
	terms := p.terms
	for done, r := range rules {
		t := &terms[r]
		x := &ends[t.word]
		someFail, allFail := t.failsEither(x.Least, x.Most), t.failsEither(x.Most, x.Least)
		if t.next == last {
			fires := passMask(someFail)
			if fires != passMask(allFail) {
				return done
			}
			x.Least, x.Most = x.Least+t.delta&fires, x.Most+t.delta&fires
			continue
		}
		if t.next == guarded {
			return done
		}
		for u := t; u.next != last; {
			u = &terms[u.next]
			x := ends[u.word]
			someFail, allFail = someFail|u.failsEither(x.Least, x.Most), allFail|u.failsEither(x.Most, x.Least)
		}
		fires := passMask(someFail)
		if fires != passMask(allFail) {
			return done
		}
		for ; ; t = &terms[t.next] {
			x := &ends[t.word]
			if x.Least, x.Most = x.Least+t.delta&fires, x.Most+t.delta&fires; t.next == last {
				break
			}
		}
	}
	return len(rules)
}

// fails tells whether some or all of the markings within intervals fail a rule. Of a
// guarded one it reads only the first word.
func (p *Program) fails(ends []Ends, r int32) (some, all bool) {
	var someFail, allFail uint64
	for t := &p.terms[r]; ; t = &p.terms[t.next] {
		x := ends[t.word]
		someFail, allFail = someFail|t.failsEither(x.Least, x.Most), allFail|t.failsEither(x.Most, x.Least)
		if t.next <= last {
			return someFail != 0, allFail != 0
		}
	}
}

// MayFire reports false only if a rule fires nowhere within the intervals.
func (p *Program) MayFire(ends []Ends, r int32) bool {
	_, all := p.fails(ends, r)
	return !all
}

// FireSurely applies a rule, unless it is guarded or in doubt.
func (p *Program) FireSurely(ends []Ends, r int32) (effect ruleset.Effect, sure bool) {
	if some, all := p.fails(ends, r); all || some || p.terms[r].next == guarded {
		return ruleset.Nowhere, all
	}
	for t := &p.terms[r]; ; t = &p.terms[t.next] {
		x := &ends[t.word]
		if x.Least, x.Most = x.Least+t.delta, x.Most+t.delta; t.next == last {
			break
		}
	}
	if p.MayFire(ends, r) {
		return ruleset.Fired, true
	}
	return ruleset.Spent, true
}
