package bounds

// Visit ratios, liveness, and the lower bounds on throughput that follow from them.

import (
	"context"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/method/internal/lp"
	"github.com/coalesce-spn/coalesce/internal/structure"
)

// flowEquations returns C x = 0, with the transitions numbered as in m.transitions.
func (m *model) flowEquations() (equations [][]lp.Term, number []int) {
	number = make([]int, len(m.Net.Transitions))
	for i, t := range m.transitions {
		number[t.index] = i
	}
	for p, effects := range m.effects {
		var terms []lp.Term
		for _, e := range effects {
			terms = append(terms, lp.Term{Variable: number[e.by.index], Factor: e.low})
		}
		if !m.assigned[p] && (m.tangible[p].high < inf || m.AssumeStable) {
			equations = append(equations, terms)
		}
	}
	return equations, number
}

// eliminate solves for as many unknowns as there are transitions.
func (m *model) eliminate(equations [][]lp.Term) (*lp.Echelon, bool) {
	return lp.Eliminate(equations, len(m.transitions), len(m.transitions), eliminationWork)
}

// visitRatios returns the throughputs up to a factor, by index, if flow balance and
// routing fix them (17.3).
func (m *model) visitRatios() []float64 {
	equations, number := m.flowEquations()
	peers := m.peers()
	for i, t := range m.transitions {
		if peer := peers[t.index]; peer != t {
			equations = append(equations, []lp.Term{{Variable: i, Factor: peer.rate()}, {Variable: number[peer.index], Factor: -t.rate()}})
		}
	}
	system, ok := m.eliminate(equations)
	if !ok {
		m.notice("visit ratios are not given: the net is too large to find them exactly")
		return nil
	}
	ray := system.Ray()
	if ray == nil {
		return nil
	}
	ratios := make([]float64, len(number))
	for i, t := range m.transitions {
		ratios[t.index] = ray[i]
	}
	return ratios
}

// noneDead reports whether the only transitions that were dropped are the disabled ones.
func (m *model) noneDead() bool {
	enabled := 0
	for i := range m.Net.Transitions {
		if !m.Net.Transitions[i].Disabled {
			enabled++
		}
	}
	return enabled == len(m.transitions)
}

// plain reports whether all transitions may fire, and input arcs alone enable them.
func (m *model) plain() bool {
	return m.noneDead() && !slices.ContainsFunc(m.transitions, func(t *transition) bool {
		return t.opaque || len(t.Inputs) == 0 || len(t.others()) > 0
	})
}

// isWellFormed applies the rank theorem: a connected free-choice net that is bounded by its
// structure, consistent, and has no empty siphon is live if its rank is one less than its
// number of clusters.
func (m *model) isWellFormed() bool {
	if !structure.Classify(m.Net).FreeChoice || !m.plain() || slices.ContainsFunc(m.reachable, func(s span) bool { return s.high == inf }) {
		return false
	}
	equations, number := m.flowEquations()
	incidence, ok := m.eliminate(equations)
	clusters := 0
	for _, cluster := range structure.Clusters(m.Net) {
		for i, t := range cluster.Transitions {
			if i == 0 {
				clusters++
			} else {
				equations = append(equations, []lp.Term{{Variable: number[t], Factor: 1}, {Variable: number[cluster.Transitions[0]], Factor: -1}})
			}
		}
	}
	if !ok || incidence.Rank() != clusters-1 {
		return false
	}
	// One ray that is positive shows that the net is both connected and consistent.
	even, ok := m.eliminate(equations)
	if !ok {
		return false
	}
	ray := even.Ray()
	return ray != nil && slices.Min(ray) > 0
}

// timePasses reports whether no endless run of immediate transitions keeps the places
// from going negative.
func (m *model) timePasses(ctx context.Context) bool {
	p, total := &program{model: m, Program: &lp.Program{}, throughput: make([]form, len(m.Net.Transitions))}, form{}
	for _, t := range m.transitions {
		if t.Immediate {
			p.throughput[t.index] = variable(p.Add(lp.Variable{High: 1}))
			total.add(1, p.throughput[t.index])
		}
	}
	if total.terms == nil {
		return true
	}
	for place := range m.effects {
		p.atLeast(p.inflow(place, true), flowBalance, place)
	}
	p.addRouting()
	b, err := lp.NewSolver(p.Program, structuralWork).Maximise(ctx, total.terms)
	return err == nil && b.Value < 0.5 // an endless run would scale to 1 or more
}

// proveFacts returns the visit ratios too.
func (m *model) proveFacts(ctx context.Context) []float64 {
	ratios := m.visitRatios()
	m.wellFormed = m.isWellFormed()
	f := &m.facts
	f.Bounded = !slices.ContainsFunc(m.tangible, func(s span) bool { return s.high == inf })
	f.TimePasses = m.timePasses(ctx)
	f.DeadlockFree = m.wellFormed || m.cannotDeadlock(ctx)
	// Some transition keeps firing, and so do all that have a share of the firings.
	f.Live = f.DeadlockFree && f.TimePasses && ratios != nil && (f.Bounded || !m.AssumeStable) &&
		!slices.ContainsFunc(m.transitions, func(t *transition) bool { return ratios[t.index] == 0 || t.law&assumed != 0 })
	return ratios
}

// addCycles adds Theorems 17.15, 17.18 and 17.19. The first is that some timed transition
// is always enabled. For the others, take from each cluster its least marked place. Those
// form a siphon, which contains a state machine, whose tokens are at least the enabling
// bound of any of its transitions. So in every marking the degrees of the clusters, each
// divided by its bound, add up to 1 or more. Neither needs visit ratios in this form.
func (p *program) addCycles() {
	alike := map[*transition]float64{}
	for _, t := range p.transitions {
		alike[t.first]++
	}
	// Transitions that are enabled together count once, as their mean.
	enabled, busy, concurrent := constant(-1), constant(-1), false
	for _, t := range p.transitions {
		if most := min(t.servers, t.reached); !t.Immediate {
			enabled.add(1/alike[t.first], p.enabled[t.index])
			busy.add(1/alike[t.first]/most, p.busy[t.index])
			concurrent = concurrent || most > 1
		}
	}
	if p.facts.DeadlockFree {
		p.atLeast(enabled, sequential, 0)
	} else if p.AssumeLive {
		p.atLeast(enabled, sequential|assumedLive, 0)
	}
	if !p.wellFormed || !concurrent {
		return
	}
	tags := freeChoice
	if structure.Classify(p.Net).EventGraph {
		tags = eventGraph
	}
	p.atLeast(busy, tags, 0)
}
