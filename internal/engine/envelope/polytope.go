package envelope

// Bounds on the forms of a template. They are measured from a reference marking, which takes the
// firings that are sure and no others, so a sure step costs nothing here.
//
// Invariant: in every marking of the true set, no form exceeds its value at the reference by more
// than its bound.

import (
	"slices"

	"github.com/coalesce-spn/coalesce/internal/engine/ruleset"
	"github.com/coalesce-spn/coalesce/internal/structure/event"
)

const (
	// A first bound is below widest, and mostSteps in doubt move the reference by no more than that
	// again. So no form ever comes near noBound, and any multiple of that fits in 64 bits.
	widest, noBound = 1 << 40, 1 << 44
	mostSteps       = widest / heaviestEffect
)

type polytope struct {
	*template
	bounds []int64 // by form
	lags   []int64 // by level: how far the reference lies above the lower end of the interval
	open   []openCondition
	steps  int64 // in doubt, since the start
	work   int64 // in steps of one marking
}

// openCondition is a condition that some markings may fail.
type openCondition struct {
	partners []multiple
	weight   int64
	margin   int64 // by which the reference meets it; negative if it fails
}

// newPolytope bounds the forms by what follows from the intervals. The reference must be a marking
// of the true set. It returns nil if some form gets no bound.
func newPolytope(t *template, intervals []Interval, reference []int32) *polytope {
	p := &polytope{template: t, bounds: slices.Repeat([]int64{noBound}, t.forms), lags: make([]int64, len(intervals))}
	p.bounds[zeroForm], p.bounds[zeroForm.negated()] = 0, 0
	for level, x := range intervals {
		p.lags[level] = int64(reference[level] - x.Least)
		p.hold(int32(level), x)
	}
	const mostRounds = 32
	for range mostRounds {
		if !p.tighten() {
			break
		}
	}
	if slices.Contains(p.bounds[missingForm+2:], noBound) {
		return nil
	}
	return p
}

func (p *polytope) copyFrom(start *polytope) {
	p.bounds, p.lags = append(p.bounds[:0], start.bounds...), append(p.lags[:0], start.lags...)
	p.steps = 0
}

// floorDiv divides by a positive number, rounding down.
func floorDiv(x, by int64) int64 {
	if by == 1 {
		return x
	}
	if x < 0 {
		x -= by - 1
	}
	return x / by
}

func (p *polytope) bound(m multiple) int64 { return int64(m.factor) * p.bounds[m.form] }

// cap lowers the bound of a multiple, and reports whether that changed it.
func (p *polytope) cap(m multiple, most int64) bool {
	if most >= min(p.bound(m), widest) {
		return false
	}
	p.bounds[m.form] = floorDiv(most, int64(m.factor))
	return true
}

// hold takes note of a level's interval.
func (p *polytope) hold(level int32, x Interval) {
	p.cap(p.places[level], int64(x.Most-x.Least)-p.lags[level])
	p.cap(p.places[level].negated(), p.lags[level])
}

// within returns the part of an interval that the bounds allow at a level, whose lower end is now
// at least.
func (p *polytope) within(level, least int32, x Interval) Interval {
	reference, place := int64(least)+p.lags[level], p.places[level]
	return Interval{
		Least: int32(max(int64(x.Least), reference-p.bound(place.negated()))),
		Most:  int32(min(int64(x.Most), reference+p.bound(place))),
	}
}

// follow lets the reference take a firing that is sure.
func (p *polytope) follow(rule *ruleset.Rule) {
	for _, t := range rule.Terms {
		p.lags[t.Level] += int64(t.Delta)
	}
}

// listOpen finds the conditions that may fail within the intervals of a rule's terms. It reports
// whether a marking can fail the rule only by one of those.
func (p *polytope) listOpen(rule *ruleset.Rule, intervals []Interval) (all bool) {
	conditions := p.moves[rule.Variant].conditions
	p.open, all = p.open[:0], true
	add := func(t event.Term, sign int32, margin int64) {
		i := slices.IndexFunc(conditions, func(c condition) bool { return c.level == t.Level && c.sign == sign })
		if i < 0 {
			all = false
			return
		}
		p.open = append(p.open, openCondition{conditions[i].partners, int64(conditions[i].weight), margin})
	}
	for i, t := range rule.Terms {
		reference := int64(intervals[i].Least) + p.lags[t.Level]
		if intervals[i].Least < t.Min {
			add(t, 1, reference-int64(t.Min))
		}
		if intervals[i].Most > t.Max {
			add(t, -1, int64(t.Max)-reference)
		}
	}
	return all
}

// step applies a rule that is in doubt, and leaves the reference where it is. No partner changes,
// so the bounds can be replaced one by one.
func (p *polytope) step(rule *ruleset.Rule, intervals []Interval, guardInDoubt bool) {
	explained := p.listOpen(rule, intervals) && !guardInDoubt
	raised, bounds := p.moves[rule.Variant].raised, p.bounds
	for i, r := range raised {
		gain, up, down := int64(r.gain), bounds[r.form], bounds[r.form.negated()]
		// The form's bound among the markings that fire, and its negative's among all, after the step.
		firing, falling := up, down-gain
		for _, c := range p.open {
			partner := c.partners[i]
			firing = min(firing, floorDiv(p.bound(partner)+gain*c.margin, c.weight))
			falling = max(falling, floorDiv(p.bound(partner.negated())-gain*(c.margin+1), c.weight))
		}
		bounds[r.form] = min(max(up, firing+gain), noBound)
		if explained {
			bounds[r.form.negated()] = min(down, falling)
		}
	}
	p.steps++
	p.work += int64(len(raised) * (1 + len(p.open)) / 2)
}

// tighten bounds each of a form, a place and their partner by the other two. It reports whether
// any bound fell.
func (p *polytope) tighten() (fell bool) {
	for _, m := range p.moves {
		for _, c := range m.conditions {
			place := p.places[c.level]
			if c.sign < 0 {
				place = place.negated()
			}
			for i, r := range m.raised {
				if c.partners[i].form == missingForm {
					continue
				}
				// These three add up to nothing.
				x, y, z := multiple{r.form, c.weight}, multiple{place.form, r.gain * place.factor}, c.partners[i].negated()
				fell = p.balance(x, y, z) || fell
				fell = p.balance(x.negated(), y.negated(), z.negated()) || fell
			}
		}
	}
	p.work += p.tightenWork()
	return fell
}

func (p *polytope) tightenWork() int64 { return 4 * int64(p.links) }

// balance takes three forms whose sum is 0.
func (p *polytope) balance(x, y, z multiple) bool {
	xMost, yMost, zMost := p.bound(x), p.bound(y), p.bound(z)
	xFell, yFell, zFell := p.cap(x.negated(), yMost+zMost), p.cap(y.negated(), xMost+zMost), p.cap(z.negated(), xMost+yMost)
	return xFell || yFell || zFell
}
