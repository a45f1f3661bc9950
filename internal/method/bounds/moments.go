package bounds

// Second moments (17.4.1). In the long run the product of two bounded places does not
// drift, which is linear in z[p,t]: the throughput of t times the mean tokens of p just
// before it fires. Those equations bind only once z is tied to the first moments.

import (
	"slices"

	"github.com/coalesce-spn/coalesce/internal/method/internal/lp"
	"github.com/coalesce-spn/coalesce/internal/structure"
)

// withMoments returns a copy of the program with (c9) to (c11) and their links.
func (p program) withMoments() *program {
	p.Program = p.Clone()
	z, peers := make([][]form, len(p.tangible)), p.peers()
	var places []int
	for place, s := range p.tangible {
		if s.high < inf || p.AssumeStable {
			places, z[place] = append(places, place), make([]form, len(p.Net.Transitions))
		}
	}
	for _, t := range p.transitions {
		p.addProducts(t, places, z)
		for i, flow := range p.semiflows {
			if !slices.ContainsFunc(flow, func(e structure.Entry) bool { return z[e.Index] == nil }) {
				sum := p.throughput[t.index].times(p.invariant(flow).constant)
				for _, e := range flow {
					sum.add(float64(e.Value), z[e.Index][t.index])
				}
				p.zero(sum, moments, i)
			}
		}
	}
	// Peers see the same markings.
	shared := map[[2]int]form{}
	for _, t := range p.transitions {
		if !slices.ContainsFunc(p.transitions, func(u *transition) bool { return u != t && peers[u.index] == peers[t.index] }) {
			continue
		}
		for _, place := range places {
			key := [2]int{place, peers[t.index].index}
			if shared[key].terms == nil {
				shared[key] = variable(p.Add(lp.Variable{High: inf}))
			}
			p.zero(z[place][t.index].plus(-t.rate(), shared[key]), moments|t.law, t.index)
		}
	}
	places = slices.DeleteFunc(places, func(place int) bool { return p.assigned[place] })
	for i, a := range places {
		for _, b := range places[i:] {
			p.addNoDrift(a, b, z)
		}
	}
	return &p
}

// addProducts makes the z of one transition.
func (p *program) addProducts(t *transition, places []int, z [][]form) {
	before := boxOf(p.tangible)
	if t.Immediate {
		before = boxOf(p.reachable)
	}
	before, _ = before.where(t.conditions...)
	x, rate, idle := p.throughput[t.index], t.rate(), p.disabled(t)
	for _, place := range places {
		s := before(place)
		for _, e := range t.gains {
			if e.place == place {
				s.high = min(s.high, p.reachable[place].high-e.low)
			}
		}
		product, tags := x.times(s.low), moments|exponential
		if s.high > s.low {
			rest := variable(p.Add(lp.Variable{High: inf}))
			p.atLeast(x.times(s.high-s.low).plus(-1, rest), moments, t.index)
			product.add(1, rest)
		}
		if z[place][t.index] = product; t.Immediate || rate == 0 {
			continue
		}
		if p.tangible[place].high == inf {
			tags |= assumedStable
		}
		// While it is enabled, an exponential transition with one server sees time averages.
		if t.busiest() == 1 {
			p.between(variable(place).times(rate).plus(-1, product), idle(place), constant(rate).plus(-1, x), tags, t.index)
			continue
		}
		p.atLeast(variable(place).times(rate*t.busiest()).plus(-1, product), tags, t.index)
		p.atLeast(product.plus(-rate, variable(place)).plus(rate*idle(place).high, constant(1).plus(-1, p.enabled[t.index])), tags, t.index)
	}
}

// addNoDrift adds (c9) or (c10).
func (p *program) addNoDrift(a, b int, z [][]form) {
	var drift form
	for _, e := range p.effects[a] {
		drift.add(e.low, z[b][e.by.index])
	}
	for _, e := range p.effects[b] {
		drift.add(e.low, z[a][e.by.index])
		for _, other := range p.effects[a] {
			if other.by == e.by {
				drift.add(e.low*other.low, p.throughput[e.by.index])
			}
		}
	}
	if max(p.tangible[a].high, p.tangible[b].high) == inf {
		drift.tags |= assumedStable
	}
	// Products of large weights round, and might then not cancel as they should.
	if !slices.ContainsFunc(drift.terms, func(t lp.Term) bool { return max(t.Factor, -t.Factor) >= exactBelow }) {
		p.zero(drift, moments, a)
	}
}
