package bounds

import (
	"math"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/method/internal/lp"
)

// program is the linear program (17.1) in the making. Its first variables are the mean
// tokens of the places.
type program struct {
	*model
	*lp.Program

	// By index of the transition: the firings in unit time and, for a timed one, the mean
	// number of servers at work and the share of the time in which it is enabled.
	throughput, busy, enabled []form

	liveness lp.Tags // what a result takes if it needs every transition to keep firing
}

// within keeps a form in a span. A row is left out if its numbers are so extreme that
// products of them might overflow or underflow.
func (p *program) within(f form, s span, tags lp.Tags, label int) {
	terms := lp.Merged(slices.Clone(f.terms))
	extreme := func(t lp.Term) bool { return math.Abs(t.Factor) < 1e-60 || math.Abs(t.Factor) > 1e60 }
	if f.finite() && !slices.ContainsFunc(terms, extreme) && (len(terms) > 0 || f.constant < s.low || f.constant > s.high) {
		p.Rows = append(p.Rows, lp.Row{Terms: terms, Low: s.low - f.constant, High: s.high - f.constant, Tags: tags | f.tags, Label: label})
	}
}

func (p *program) atLeast(f form, tags lp.Tags, label int) { p.within(f, span{0, inf}, tags, label) }
func (p *program) zero(f form, tags lp.Tags, label int)    { p.within(f, span{}, tags, label) }

// statePolyhedron returns (c1), with the tokens within spans.
func (m *model) statePolyhedron(spans []span) *program {
	p := &program{model: m, Program: &lp.Program{}}
	for place, s := range spans {
		v := lp.Variable{Low: s.low, High: s.high, HighTags: markingBound, Label: place}
		if s.low > 0 {
			v.LowTags = markingBound
		}
		p.Add(v)
	}
	// A coloured net can have ever more kinds of semiflow as its colours grow in number.
	bySemiflows := m.complete && !m.coloured
	if bySemiflows || slices.Contains(m.assigned, true) {
		for i, flow := range m.semiflows {
			p.zero(m.invariant(flow), semiflow, i)
		}
	}
	if bySemiflows {
		return p
	}
	firings := make([]form, len(m.Net.Transitions))
	for _, t := range m.transitions {
		firings[t.index] = variable(p.Add(lp.Variable{High: inf}))
	}
	for place, effects := range m.effects {
		if !m.assigned[place] {
			f := constant(float64(m.Net.Places[place].Tokens)).plus(-1, variable(place))
			for _, e := range effects {
				f.add(e.low, firings[e.by.index])
			}
			p.zero(f, stateEquation, place)
		}
	}
	return p
}

// newProgram has the constraints on first moments, other than traps and embedded networks.
func (m *model) newProgram() *program {
	p, n := m.statePolyhedron(m.tangible), len(m.Net.Transitions)
	p.throughput, p.busy, p.enabled = make([]form, n), make([]form, n), make([]form, n)
	for i, peer := range m.peers() { // a proof of liveness rests on the routing
		if peer != nil && peer.index != i {
			p.liveness |= peer.law
		}
	}
	if !m.facts.Live {
		p.liveness = assumedLive
	}
	for _, t := range m.transitions {
		p.throughput[t.index] = variable(p.Add(lp.Variable{High: inf, Label: t.index}))
		if t.Immediate {
			p.addEnabling(t, form{})
		} else {
			p.addTimed(t)
		}
	}
	for place := range m.effects {
		p.addFlowBalance(place)
	}
	p.addRouting()
	p.addCycles()
	return p
}

// inflow returns the most or the least that a place gains in unit time.
func (p *program) inflow(place int, most bool) (f form) {
	for _, e := range p.effects[place] {
		if most {
			f.add(e.high, p.throughput[e.by.index])
		} else {
			f.add(e.low, p.throughput[e.by.index])
		}
	}
	return f
}

// addFlowBalance adds (c2), and (c2') for a place that cannot grow.
func (p *program) addFlowBalance(place int) {
	bounded := p.tangible[place].high < inf
	if bounded && !p.assigned[place] {
		p.zero(p.inflow(place, true), flowBalance, place)
		return
	}
	p.atLeast(p.inflow(place, true), flowBalance, place)
	if loss := p.inflow(place, false).times(-1); bounded {
		p.atLeast(loss, flowBalance, place)
	} else if p.AssumeStable {
		p.atLeast(loss, flowBalance|assumedStable, place)
	}
}

// addRouting adds (c3). All of a group are tied to one more variable, so that none stands
// out and a coloured net keeps its symmetry.
func (p *program) addRouting() {
	groups, peers := make([][]*transition, len(p.Net.Transitions)), p.peers()
	for _, t := range p.transitions {
		if p.throughput[t.index].terms != nil {
			groups[peers[t.index].index] = append(groups[peers[t.index].index], t)
		}
	}
	for _, group := range groups {
		if len(group) < 2 {
			continue
		}
		perRate := variable(p.Add(lp.Variable{High: inf}))
		for _, t := range group {
			p.zero(p.throughput[t.index].plus(-t.rate(), perRate), routing|t.law, t.index)
		}
	}
}
