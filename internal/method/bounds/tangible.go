package bounds

// What holds in the tangible markings, where no immediate transition is enabled.

import (
	"context"
	"math"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/method/internal/lp"
	"github.com/coalesce-spn/coalesce/internal/structure"
)

const errTimeless = NoAverages("every reachable marking enables an immediate transition, so time stops; make one of them timed, or give them a way out")

// boundTangible narrows the spans to the tangible markings, and drops the timed
// transitions that none of those enables.
func (m *model) boundTangible() error {
	s := m.tangibleSearch()
	if !s.settle() {
		return errTimeless
	}
	m.tangible = slices.Clone(s.spans)
	probed, dead := slices.Clone(s.spans), map[*transition]bool{}
	if slices.ContainsFunc(m.transitions, func(t *transition) bool { return t.Immediate }) || m.traps != nil {
		small := len(probed) <= maxTrapPlaces
		for p := range probed {
			if !small && !slices.ContainsFunc(m.consumers[p], func(t *transition) bool { return t.Immediate }) {
				continue
			}
			possible, most := probed[p].low, min(probed[p].high, exactBelow)
			for try := most; possible < most && s.work >= 0; try = math.Ceil((possible + most) / 2) {
				if s.excludes(variable(p).from(try)) {
					most, probed[p].high = try-1, try-1
				} else {
					possible = try
				}
			}
		}
		for _, t := range m.transitions {
			dead[t] = small && !t.Immediate && s.excludes(t.conditions...)
		}
	}
	// Half a result would spoil the symmetry of a coloured net.
	if s.work >= 0 || !m.coloured {
		m.tangible = probed
	} else {
		clear(dead)
	}
	m.drop(func(t *transition) bool {
		if t.Immediate {
			return false
		}
		_, possible := boxOf(m.tangible).where(t.conditions...)
		t.limitDegree(boxOf(m.tangible))
		return dead[t] || !possible || t.degree <= 0
	})
	return nil
}

// cannotDeadlock tries to show that every tangible marking enables a transition.
func (m *model) cannotDeadlock(ctx context.Context) bool {
	s := m.tangibleSearch()
	copy(s.spans, m.tangible)
	for _, t := range m.transitions {
		if !t.Immediate {
			s.disable(t)
		}
	}
	return s.refutes(func() bool {
		if len(s.spans) > maxTrapPlaces {
			return false
		}
		p := m.statePolyhedron(s.spans)
		for _, c := range s.clauses {
			if count, last, _ := s.open(c); count == 1 && len(c.conditions[last].terms) > 1 {
				p.atLeast(form{terms: c.conditions[last].terms, constant: -c.conditions[last].least}, enabling, 0)
			}
		}
		solver := lp.NewSolver(p.Program, structuralWork)
		b, err := solver.Maximise(ctx, nil)
		s.work -= int(solver.Work())/10 + 100*len(p.Rows)
		return err == nil && b.Status == lp.Infeasible
	})
}

// addExclusions finds the places that are empty whenever a condition of an immediate
// transition holds. The tokens of a semiflow can be in those only while it fails.
func (p *program) addExclusions() {
	var conditions []condition
	for _, t := range p.transitions {
		if t.Immediate && len(t.conditions) > 1 && len(p.tangible) <= maxTrapPlaces {
			conditions = append(conditions, p.uncertain(t.conditions)...)
		}
	}
	if conditions == nil {
		return
	}
	s := p.tangibleSearch()
	copy(s.spans, p.tangible)
	s.settle()
	for _, c := range strongest(conditions) {
		before := len(s.trail)
		possible := s.settle(c)
		for _, flow := range p.semiflows {
			var emptied form
			for _, e := range flow {
				if s.spans[e.Index].high == 0 && p.tangible[e.Index].high > 0 {
					emptied.add(float64(e.Value), variable(e.Index))
				}
			}
			own := slices.ContainsFunc(flow, func(e structure.Entry) bool { return e.Index == c.terms[0].Variable })
			if possible && len(emptied.terms) > 1 && !own {
				p.atLeast(p.failure(c).times(-p.invariant(flow).constant).plus(-1, emptied), enabling, 0)
			}
		}
		s.undo(before)
	}
}
