package exact

// Averages over the steady state. A quantity depends only on the levels down to its last place. So
// it is taken once for all the markings that agree as far as there, with their mass together.

import (
	"context"
	"math"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/method/internal/ranked"
	"github.com/coalesce-spn/coalesce/internal/method/internal/sparse"
	"github.com/coalesce-spn/coalesce/internal/method/internal/wide"
	"github.com/coalesce-spn/coalesce/internal/method/measure"
	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/internal/run/parallel"
	"github.com/coalesce-spn/coalesce/internal/structure/event"
)

func (s *Solution) means(m *meter, request *measure.Request) *measure.Means {
	means, all, plan := request.NewMeans(), newSums(request), newAgenda(s.space.System, request)
	start := func() (parallel.Task[*sums], func()) {
		depths := len(plan.byDepth)
		a := &averager{agenda: plan, cursor: s.space.NewCursor(), below: make([]wide.Number, depths), next: make([]int, depths-1)}
		return func(ctx context.Context, block int) (*sums, error) {
			if ctx.Err() != nil {
				return nil, context.Cause(ctx)
			}
			first, end := sparse.Span(block, len(s.mass))
			return a.sum(first, s.mass[first:end])
		}, func() {}
	}
	for part, err := range parallel.InOrder(m.ctx, sparse.Blocks(len(s.mass)), m.workers, start) {
		m.must(err)
		all.add(part)
		for _, c := range part.counts {
			m.claim(bytesOf[float64](max(c.tokens+1-len(means.Distributions[c.distribution]), 0)))
			means.AddMass(c.distribution, c.tokens, c.probability)
		}
	}
	means.SetFlows(request.Net, all.Flows)
	for t, sum := range all.utilisation {
		means.Utilisation[t] = sum.Float()
	}
	for i, sum := range all.measures {
		means.Measures[i] = sum.Float()
	}
	values := slices.Concat(means.Tokens, means.Inflow, means.Throughput, means.Measures)
	if slices.ContainsFunc(values, func(v float64) bool { return math.IsInf(v, 0) || math.IsNaN(v) }) {
		panic(abort{&limit.Error{Cause: "a mean is too large for a 64-bit number", Remedy: "bring the rates and weights nearer to 1"}})
	}
	return means
}

// agenda says when each quantity is taken. A depth is a number of levels.
type agenda struct {
	*measure.Request
	byDepth    []decided
	immediates [][]int        // by priority, as an event has it
	terms      [][]event.Term // by transition
}

// decided lists what is known at some depth, and no sooner.
type decided struct{ timed, measures, distributions []int }

func newAgenda(system *event.System, request *measure.Request) *agenda {
	net := request.Net
	a := &agenda{
		Request: request, byDepth: make([]decided, len(net.Places)+1),
		immediates: make([][]int, len(system.Priorities)+1), terms: make([][]event.Term, len(net.Transitions)),
	}
	at := func(places []int) *decided {
		depth := int32(0)
		for _, p := range places {
			depth = max(depth, system.Level[p]+1)
		}
		return &a.byDepth[depth]
	}
	for t := range net.Transitions {
		if net.Transitions[t].Disabled {
			continue
		}
		e := system.Arcs(t)
		a.terms[t] = e.Terms
		if e.Priority > 0 {
			a.immediates[e.Priority] = append(a.immediates[e.Priority], t)
			continue
		}
		var places []int
		for _, term := range e.Terms {
			places = append(places, system.Place[term.Level])
		}
		d := at(places)
		d.timed = append(d.timed, t)
	}
	for i, m := range net.Measures {
		d := at(slices.Collect(m.Formula.Places()))
		d.measures = append(d.measures, i)
	}
	for i, places := range request.Distributions {
		d := at(places)
		d.distributions = append(d.distributions, i)
	}
	return a
}

// averager belongs to one goroutine.
type averager struct {
	*agenda
	cursor *ranked.Cursor
	sums   *sums

	// below has, by depth, the tangible mass under the present path that is not yet in the sums.
	below []wide.Number
	next  []int // scratch
}

// sum takes the mass of the markings from some rank on.
func (a *averager) sum(first int, mass []wide.Number) (*sums, error) {
	a.sums = newSums(a.Request)
	c, deepest := a.cursor, len(a.below)-1
	c.Seek(first)
	for i, x := range mass {
		priority := c.Priority(first + i)
		if priority == 0 {
			a.below[deepest] = x
		}
		for _, t := range a.immediates[priority] {
			a.addFirings(t, x)
		}
		turn := -1
		if i < len(mass)-1 {
			turn = c.Turn()
		}
		for depth := deepest; depth > turn; depth-- {
			if err := a.leave(depth); err != nil {
				return nil, err
			}
		}
		if turn >= 0 {
			c.Next(turn)
		}
	}
	return a.sums, nil
}

// leave takes all that is decided at a depth, and passes its mass up.
func (a *averager) leave(depth int) error {
	if a.below[depth].Frac == 0 {
		return nil
	}
	mass, marking, d := a.below[depth].Tidy(), a.cursor.Marking, &a.byDepth[depth]
	a.below[depth] = wide.Number{}
	if depth > 0 {
		a.below[depth-1] = a.below[depth-1].LoosePlus(mass)
		place := a.cursor.System.Place[depth-1]
		addTo(&a.sums.Tokens[place], mass, float64(marking[place]))
	}
	for _, t := range d.timed {
		a.addFirings(t, mass)
	}
	for _, i := range d.measures {
		m := &a.Net.Measures[i]
		value := m.Formula.At(marking)
		if math.IsNaN(value) || math.IsInf(value, 0) {
			return &measure.Undefined{Measure: m.Name}
		}
		a.sums.measures[i] = a.sums.measures[i].Plus(wide.SignedOf(value).Scaled(mass))
	}
	for _, i := range d.distributions {
		tokens := 0
		for _, p := range a.Distributions[i] {
			tokens += marking[p]
		}
		a.sums.counts = append(a.sums.counts, count{i, tokens, mass.Float()})
	}
	return nil
}

func (a *averager) addFirings(transition int, mass wide.Number) {
	t, marking := &a.Net.Transitions[transition], a.cursor.Marking
	rate := t.RateIn(marking)
	if !(rate > 0) {
		return
	}
	flow := mass.Times(wide.Of(rate))
	addTo(&a.sums.Throughput[transition], flow, 1)
	if !t.Immediate {
		addTo(&a.sums.utilisation[transition], mass, measure.Busy(t, t.Degree(marking), marking))
	}
	if len(t.Assignments) == 0 {
		return
	}
	copy(a.next, marking)
	t.Fire(a.next)
	for _, term := range a.terms[transition] {
		p := a.cursor.System.Place[term.Level]
		addTo(&a.sums.Assigned[p], flow, float64(max(a.next[p]-marking[p], 0)))
	}
}
