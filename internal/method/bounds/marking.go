package bounds

// Structural marking bounds and structural enabling bounds.

import (
	"context"
	"math"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/method/internal/lp"
	"github.com/coalesce-spn/coalesce/internal/structure"
)

// boundPlaces bounds the tokens and the enabling degrees in all reachable markings.
func (m *model) boundPlaces(ctx context.Context) error {
	m.semiflows, m.complete = structure.AllPSemiflows(ctx, m.Net)
	for p, most := range structure.PlaceBounds(m.Net, m.semiflows) {
		if most == structure.NoBound {
			m.complete = false
		} else {
			m.reachable[p].high = float64(most)
		}
	}
	m.complete = m.complete && len(m.semiflows) <= 2*len(m.reachable) && m.consistent(ctx)
	m.semiflows = m.semiflows[:min(len(m.semiflows), 10*len(m.reachable))]
	const rounds = 3
	for round, changed := 0, true; changed && round < rounds && ctx.Err() == nil; round++ {
		m.describe()
		m.dropUnmarked()
		changed = m.boundByFirings()
	}
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	m.complete = m.complete && len(m.transitions) == len(m.Net.Transitions)
	m.boundDegrees()
	if !m.complete {
		if err := m.boundByProgram(ctx); err != nil {
			return err
		}
	}
	m.describe()
	m.dropOutranked()
	return context.Cause(ctx)
}

// consistent reports whether T-semiflows cover the transitions.
func (m *model) consistent(ctx context.Context) bool {
	flows, _ := structure.TSemiflows(ctx, m.Net)
	covered := make([]bool, len(m.Net.Transitions))
	for _, flow := range flows {
		for _, e := range flow {
			covered[e.Index] = true
		}
	}
	return !slices.Contains(covered, false)
}

// dropUnmarked finds the greatest empty siphon. Its output transitions never fire.
func (m *model) dropUnmarked() {
	marked, lacking := make([]bool, len(m.reachable)), make([]int, len(m.Net.Transitions))
	var queue []int
	mark := func(p int) {
		if !marked[p] {
			marked[p], queue = true, append(queue, p)
		}
	}
	fire := func(t *transition) {
		for _, e := range t.gains {
			if e.high > 0 {
				mark(e.place)
			}
		}
	}
	for p, place := range m.Net.Places {
		if place.Tokens > 0 {
			mark(p)
		}
	}
	for _, t := range m.transitions {
		if lacking[t.index] = len(t.Inputs); len(t.Inputs) == 0 {
			fire(t)
		}
	}
	for len(queue) > 0 {
		p := queue[0]
		queue = queue[1:]
		for _, t := range m.consumers[p] {
			if lacking[t.index]--; lacking[t.index] == 0 {
				fire(t)
			}
		}
	}
	m.drop(func(t *transition) bool { return lacking[t.index] > 0 })
}

// dropOutranked drops transitions that are enabled just where one of a higher priority is.
func (m *model) dropOutranked() {
	highest := map[*transition]*transition{}
	for _, t := range m.transitions {
		if top := highest[t.first]; t.Immediate && (top == nil || t.Priority > top.Priority) {
			highest[t.first] = t
		}
	}
	m.drop(func(t *transition) bool {
		top := highest[t.first]
		return top != nil && (!t.Immediate || t.Priority < top.Priority)
	})
}

// boundByFirings keeps each place within its initial tokens and what firings can leave in
// it. That is how inhibitor arcs, guards and assignments bound a place.
func (m *model) boundByFirings() (changed bool) {
	left := make([]span, len(m.reachable))
	for p, place := range m.Net.Places {
		left[p] = point(float64(place.Tokens))
	}
	for _, t := range m.transitions {
		enabled, _ := boxOf(m.reachable).where(t.conditions...)
		values := map[int]span{}
		for _, a := range t.Assignments {
			values[a.Place] = enabled.formula(a.Tokens)
		}
		for _, e := range t.gains {
			after := enabled(e.place).plus(e.span)
			if value, ok := values[e.place]; ok {
				after = after.meet(value)
			}
			if e.high > 0 {
				left[e.place].high = max(left[e.place].high, math.Floor(after.high))
			}
			if e.low < 0 {
				left[e.place].low = min(left[e.place].low, math.Ceil(after.low))
			}
		}
	}
	for p, before := range m.reachable {
		if left[p].high >= exactBelow {
			left[p].high = inf
		}
		m.reachable[p] = before.meet(left[p])
		changed = changed || m.reachable[p] != before
	}
	return changed
}

// invariant returns a form that is 0 in every reachable marking.
func (m *model) invariant(flow structure.Vector) (f form) {
	for _, e := range flow {
		f.add(float64(e.Value), variable(e.Index).plus(-1, constant(float64(m.Net.Places[e.Index].Tokens))))
	}
	return f
}

// boundDegrees uses the semiflows. If they are complete, that is the optimum of (17.30).
func (m *model) boundDegrees() {
	holding, totals := make([][]structure.Entry, len(m.reachable)), make([]float64, len(m.semiflows))
	for i, flow := range m.semiflows {
		totals[i] = -m.invariant(flow).constant
		for _, e := range flow {
			holding[e.Index] = append(holding[e.Index], structure.Entry{Index: i, Value: e.Value})
		}
	}
	for _, t := range m.transitions {
		taken := map[int]float64{}
		for _, a := range t.Inputs {
			for _, e := range holding[a.Place] {
				taken[e.Index] += float64(e.Value) * float64(a.Weight)
			}
		}
		for i, tokens := range taken {
			if totals[i] < exactBelow {
				t.allowed = min(t.allowed, totals[i]/tokens)
			}
		}
		t.degree = min(t.degree, math.Floor(t.allowed))
		if t.limitDegree(boxOf(m.reachable)); m.complete && t.degree < inf {
			t.reached = max(t.degree, 1)
		}
	}
	m.drop(func(t *transition) bool { return t.degree <= 0 })
}

func (t *transition) limitDegree(b box) {
	enabled, _ := b.where(t.conditions...)
	for _, a := range t.Inputs {
		t.degree = min(t.degree, math.Floor(enabled(a.Place).high/float64(a.Weight)))
	}
}

// boundByProgram maximises tokens and enabling degrees over the state equation.
func (m *model) boundByProgram(ctx context.Context) error {
	type target struct {
		variable int
		most     *float64
		of       *transition
	}
	var targets []target
	p := m.statePolyhedron(m.reachable)
	for _, unbounded := range []bool{true, false} {
		for place := range m.reachable {
			if most := &m.reachable[place].high; (*most == inf) == unbounded && *most > float64(max(m.Net.Places[place].Tokens, 1)) {
				targets = append(targets, target{place, most, nil})
			}
		}
	}
	for _, t := range m.transitions {
		if t.degree > 1 && t.servers > 1 && len(t.Inputs) > 0 {
			k := p.Add(lp.Variable{High: t.degree})
			for _, a := range t.Inputs {
				p.atLeast(variable(a.Place).plus(-float64(a.Weight), variable(k)), little, t.index)
			}
			targets = append(targets, target{k, &t.degree, t})
		}
	}
	if targets == nil {
		return nil
	}
	solver := lp.NewSolver(p.Program, structuralWork)
	for _, target := range targets {
		b, err := solver.Maximise(ctx, variable(target.variable).terms)
		if err != nil {
			return err
		}
		if b.Value >= 0 && b.Value < exactBelow {
			*target.most = min(*target.most, math.Floor(b.Value))
		}
		if target.of != nil && b.Status == lp.Optimal {
			target.of.reached = max(min(math.Ceil(b.Value-b.Gap), target.of.degree), 1)
		}
		if solver.Spent() {
			m.notice("the search for structural bounds on tokens reached its limit; some intervals may be wider for it")
			break
		}
	}
	m.drop(func(t *transition) bool { return t.degree <= 0 })
	return nil
}
