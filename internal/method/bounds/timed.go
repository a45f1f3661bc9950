package bounds

// The operational laws: how the servers at work depend on the tokens, and the firings on
// the servers at work.

import (
	"slices"

	"github.com/coalesce-spn/coalesce/internal/method/internal/lp"
	"github.com/coalesce-spn/coalesce/internal/text"
	"github.com/coalesce-spn/coalesce/petri"
)

// findLaws decides which transitions fire at their rate whenever they are enabled. One
// whose time is known only by its mean does so if no service of its is ever thrown away.
func (m *model) findLaws() {
	var lawless []string
	for _, t := range m.transitions {
		switch t.lawful = true; {
		case t.Immediate, t.rate() > 0 && m.persistent(t):
		case !m.general:
			t.law = exponential
		case t.Route > 0:
			t.lawful = false // it may be enabled and not chosen, and then does no work
			m.notice("the mean times of preselected transitions are not used; write the choice as immediate transitions for narrower intervals")
		case t.rate() > 0 && m.AssumeResume:
			t.law = assumedResume
		default:
			t.lawful, lawless = false, append(lawless, t.Name)
		}
	}
	if lawless != nil {
		m.notice("the mean time of %s (%d in all) is not used: it depends on the marking, or a service can be interrupted; "+
			"give --assume resume if interrupted services go on from where they were", text.Name(lawless[0]), len(lawless))
	}
}

// persistent reports whether no firing can take away a service that has started.
func (m *model) persistent(t *transition) bool {
	threatened := func(c condition, self bool) bool {
		return slices.ContainsFunc(c.terms, func(term lp.Term) bool {
			return slices.ContainsFunc(m.effects[term.Variable], func(e effect) bool {
				return (self || e.by != t) && e.times(point(term.Factor)).low < 0
			})
		})
	}
	several := t.busiest() > 1
	for _, a := range t.Inputs {
		// A rival that puts the tokens back may still restart the clock.
		if len(m.consumers[a.Place]) > 1 || threatened(variable(a.Place).from(1), several && t.assigns(a.Place)) {
			return false
		}
	}
	return !t.opaque && !slices.ContainsFunc(t.others(), func(c condition) bool { return threatened(c, several) })
}

// others returns the conditions that the input arcs do not imply.
func (t *transition) others() []condition {
	return slices.DeleteFunc(slices.Clone(t.conditions), func(c condition) bool {
		return len(c.terms) == 1 && c.terms[0].Factor == 1 &&
			slices.ContainsFunc(t.Inputs, func(a petri.Arc) bool { return a.Place == c.terms[0].Variable && float64(a.Weight) >= c.least })
	})
}

func (p *program) addTimed(t *transition) {
	most, x := t.busiest(), p.throughput[t.index]
	limit := lp.Variable{High: most, HighTags: servers, Label: t.index}
	if t.degree < t.servers || t.allowed <= t.servers { // more servers would not help
		limit.HighTags = enablingBound
	}
	var busy form
	if rate := t.rate(); t.lawful && rate > 0 && 1/rate < inf {
		limit.High, limit.HighTags = rate*most, limit.HighTags|t.law
		p.Variables[x.terms[0].Variable] = limit
		busy = form{tags: t.law}.plus(1/rate, x)
	} else {
		busy = variable(p.Add(limit))
	}
	enabled := busy
	if most > 1 {
		enabled = variable(p.Add(lp.Variable{High: 1, HighTags: enabling}))
		p.atLeast(busy.plus(-1, enabled), enabling, t.index)
		p.atLeast(enabled.times(most).plus(-1, busy), enabling, t.index)
		p.addDegrees(t, busy)
	}
	p.busy[t.index], p.enabled[t.index] = busy, enabled
	for _, a := range t.Inputs {
		p.atLeast(variable(a.Place).plus(-float64(a.Weight), busy), little, t.index)
	}
	p.addEnabling(t, enabled)
	if t.lawful && t.rate() == 0 {
		p.addVaryingRate(t)
	}
}

// failure returns a form that is at least 1 where a condition fails, and at least 0 in
// all tangible markings. It is not finite if the condition's sum has no bound.
func (p *program) failure(c condition) form {
	most := boxOf(p.tangible).sum(c.terms).high
	if most < c.least {
		return constant(1)
	}
	return constant(most).plus(-1, form{terms: c.terms}).times(1 / (most - c.least + 1))
}

// uncertain returns the conditions that some tangible marking may fail.
func (p *program) uncertain(conditions []condition) []condition {
	return slices.DeleteFunc(slices.Clone(conditions), func(c condition) bool { return boxOf(p.tangible).sum(c.terms).low >= c.least })
}

// success returns 1 less the failures of some conditions.
func (p *program) success(conditions []condition) form {
	f := constant(1)
	for _, c := range conditions {
		f.add(-1, p.failure(c))
	}
	return f
}

// addEnabling ties the share of the time in which a transition is enabled to the tokens:
// it is enabled only if each condition holds, and unless one fails.
func (p *program) addEnabling(t *transition, enabled form) {
	conditions, tangible := p.uncertain(t.conditions), boxOf(p.tangible)
	if !t.opaque && (!t.Immediate || !slices.ContainsFunc(conditions, func(c condition) bool { return tangible.sum(c.terms).high < c.least })) {
		p.atLeast(enabled.plus(-1, p.success(conditions)), enabling, t.index)
	}
	if t.Immediate {
		return
	}
	others := t.others()
	for _, c := range conditions {
		least := tangible.sum(c.terms).low
		if least != 0 || slices.ContainsFunc(others, func(o condition) bool { return slices.Equal(o.terms, c.terms) }) { // else it is (c4)
			p.atLeast(form{terms: c.terms, constant: -least}.plus(least-c.least, enabled), enabling, t.index)
		}
	}
}

// addDegrees bounds the servers at work from below, where there can be several.
func (p *program) addDegrees(t *transition, busy form) {
	if t.opaque {
		return
	}
	others := p.uncertain(t.others())
	// An input with m of at most b tokens allows (m - w + 1)/w servers or more, which is
	// its success times (b - w + 1)/w. With the least such factor this implies (c5) to (c7).
	factor, once, fully := t.servers, slices.Clone(others), slices.Clone(others)
	for _, a := range t.Inputs {
		w := float64(a.Weight)
		factor = min(factor, (p.tangible[a.Place].high-w+1)/w)
		once, fully = append(once, variable(a.Place).from(w)), append(fully, variable(a.Place).from(w*t.busiest()))
	}
	if factor == inf && len(t.Inputs) == 1 && len(others) == 0 {
		w := float64(t.Inputs[0].Weight)
		p.atLeast(busy.times(w).plus(-1, variable(t.Inputs[0].Place)).plus(1, constant(w-1)), enabling, t.index)
	}
	if factor > 1 {
		p.atLeast(busy.plus(-factor, p.success(once)), enabling, t.index)
	}
	// (c5'), for any number of inputs: all servers work unless an input is short.
	if t.busiest() < inf && (len(t.Inputs) > 1 || len(t.Inputs) == 1 && t.Inputs[0].Weight > 1) {
		p.atLeast(busy.plus(-t.busiest(), p.success(p.uncertain(fully))), enabling, t.index)
	}
}

// between keeps a form from s.low to s.high times another.
func (p *program) between(f form, s span, unit form, tags lp.Tags, label int) {
	if s.single() {
		p.zero(f.plus(-s.low, unit), tags, label)
		return
	}
	p.atLeast(f.plus(-s.low, unit), tags, label)
	p.atLeast(unit.times(s.high).plus(-1, f), tags, label)
}

// disabled returns a box around the tangible markings that do not enable a transition.
func (p *program) disabled(t *transition) box {
	tangible := boxOf(p.tangible)
	conditions := p.uncertain(t.conditions)
	if !t.opaque && len(conditions) == 0 {
		return func(int) span { return span{} } // there are none, so any box will do
	}
	if !t.opaque && len(conditions) == 1 {
		if b, possible := tangible.where(conditions[0].not()); possible {
			return b
		}
	}
	return tangible
}

// addVaryingRate bounds the throughput of an exponential transition by the range of its rate.
func (p *program) addVaryingRate(t *transition) {
	const tags = enabling | exponential
	x, busy, enabled := p.throughput[t.index], p.busy[t.index], p.enabled[t.index]
	if t.RateByDegree != nil {
		if whole, each, ok := ratesByDegree(t); ok {
			p.between(x, whole, enabled, tags, t.index)
			p.between(x, each, busy, tags, t.index)
		}
		return
	}
	within, _ := boxOf(p.tangible).where(t.conditions...)
	rate := point(t.Rate)
	if t.RateFormula != nil {
		if rate = within.formula(t.RateFormula).meet(span{0, inf}); rate.empty() {
			return
		}
	}
	if t.MassAction && !t.firstOrder() {
		p.addMassAction(t, rate, within)
		return
	}
	p.between(x, rate, busy, tags, t.index)
	// The mean of a linear rate is the throughput, and what it has while disabled.
	if f, ok := linear(t.RateFormula, false); ok && t.busiest() == 1 {
		idle := p.disabled(t).sum(f.terms).plus(point(f.constant))
		p.between(f.plus(-1, x), idle, constant(1).plus(-1, enabled), tags, t.index)
	}
}

// ratesByDegree returns the range of the whole rate, and of the rate for each degree.
func ratesByDegree(t *transition) (whole, each span, ok bool) {
	const highest = 100_000
	whole, each = span{inf, 0}, span{inf, 0}
	// A function need not have a value at a degree that is never reached.
	defer func() { _, ok = recover(), !whole.empty() }()
	for degree := 1.0; degree <= t.degree && t.degree <= highest; degree++ {
		rate := t.RateByDegree.Rate(int(degree))
		if !(rate > 0 && rate < inf) {
			break
		}
		whole, each = whole.join(point(rate)), each.join(point(rate/degree))
	}
	return whole, each, ok
}

func (p *program) addMassAction(t *transition, rate span, within box) {
	const tags = enabling | exponential
	x, whole := p.throughput[t.index], rate
	for _, a := range t.Inputs {
		for taken := range a.Weight {
			whole = whole.times(within(a.Place).plus(point(-float64(taken))))
		}
	}
	whole = whole.times(span{1 - 1e-12, 1 + 1e-12})
	p.between(x, whole, p.enabled[t.index], tags, t.index)
	for _, a := range t.Inputs {
		if most := within(a.Place).high; most < inf {
			p.atLeast(variable(a.Place).times(whole.high/most).plus(-1, x), tags, t.index)
		}
	}
	// For two reactants, (b - m)(b' - m') is not negative.
	if len(t.Inputs) == 2 && t.Inputs[0].Weight+t.Inputs[1].Weight == 2 && !t.opaque && len(p.uncertain(t.others())) == 0 {
		i, j := t.Inputs[0].Place, t.Inputs[1].Place
		product := variable(i).times(p.tangible[j].high).plus(p.tangible[i].high, variable(j)).plus(-p.tangible[i].high, constant(p.tangible[j].high))
		p.atLeast(x.plus(-rate.low, product), tags, t.index)
	}
}
