// Package structure studies a net through its incidence matrix alone.
package structure

import (
	"context"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/pqueue"
	"github.com/coalesce-spn/coalesce/petri"
)

// maxCoefficient keeps every product of two coefficients within 64 bits.
const maxCoefficient = 1 << 30

// PSemiflows returns minimal P-semiflows: positive weightings of places whose
// token sum no transition changes, the shortest first. There can be exponentially many, so the
// search stops after work in proportion to the net's size, or when ctx ends.
// What it returns is valid either way, but may not be all.
//
// It is Farkas's elimination on sparse rows, cheapest column first.
func PSemiflows(ctx context.Context, net *petri.Net) []Vector {
	flows, _ := AllPSemiflows(ctx, net)
	return flows
}

// AllPSemiflows is PSemiflows, and reports whether it found them all.
func AllPSemiflows(ctx context.Context, net *petri.Net) (flows []Vector, all bool) {
	return newElimination(incidence(net)).run(ctx)
}

// TSemiflows returns minimal T-semiflows: counts of firings that together change no
// place. It stops as PSemiflows does, and reports whether it found them all. It leaves
// out transitions that are disabled or have assignments.
func TSemiflows(ctx context.Context, net *petri.Net) (flows []Vector, all bool) {
	var transitions []int
	var effects []Vector
	for i := range net.Transitions {
		if t := &net.Transitions[i]; !t.Disabled && len(t.Assignments) == 0 {
			transitions, effects = append(transitions, i), append(effects, Bag(t.Outputs).Minus(Bag(t.Inputs)))
		}
	}
	flows, all = newElimination(effects, len(net.Places)).run(ctx)
	for _, flow := range flows {
		for i := range flow {
			flow[i].Index = transitions[flow[i].Index]
		}
	}
	return flows, all
}

func (e *elimination) run(ctx context.Context) (flows []Vector, all bool) {
	for e.queue.Len() > 0 && e.work > 0 && ctx.Err() == nil {
		next := e.queue.Pop()
		if now := e.price(next.index); now.cost > next.cost {
			e.queue.Push(now)
		} else {
			e.eliminate(next.index)
		}
	}
	for _, r := range e.rows {
		if !r.dead && len(r.effect) == 0 {
			flows = append(flows, r.flow)
		}
	}
	slices.SortStableFunc(flows, func(a, b Vector) int { return len(a) - len(b) })
	return flows, e.queue.Len() == 0 && e.work > 0 && !e.dropped
}

// row is a weighting of places and the effect of each transition on it. For T-semiflows,
// places and transitions change parts.
type row struct {
	flow, effect Vector
	dead         bool
}

type elimination struct {
	rows     []*row
	byColumn [][]*row // rows with an effect in a column; dead ones linger
	byLeader [][]*row // rows by the first place of their flow; dead ones linger
	inFlow   []bool   // scratch, by place
	queue    *pqueue.Queue[column]
	work     int  // left
	dropped  bool // a row, for its large coefficients
}

func newElimination(effects []Vector, columns int) *elimination {
	e := &elimination{
		byColumn: make([][]*row, columns),
		byLeader: make([][]*row, len(effects)),
		inFlow:   make([]bool, len(effects)),
		queue:    pqueue.New(column.cheaper),
		work:     2_000_000,
	}
	for p, effect := range effects {
		e.add(&row{flow: Vector{{p, 1}}, effect: effect})
		e.work += 200 * len(effect)
	}
	for t := range columns {
		e.queue.Push(e.price(t))
	}
	return e
}

func (e *elimination) add(r *row) {
	e.rows = append(e.rows, r)
	e.byLeader[r.flow[0].Index] = append(e.byLeader[r.flow[0].Index], r)
	for _, x := range r.effect {
		e.byColumn[x.Index] = append(e.byColumn[x.Index], r)
	}
}

func isDead(r *row) bool { return r.dead }

// price estimates the entries that eliminating a column would write.
func (e *elimination) price(t int) column {
	e.byColumn[t] = slices.DeleteFunc(e.byColumn[t], isDead)
	var count, size [2]int
	for _, r := range e.byColumn[t] {
		side := 0
		if r.effect.at(t) > 0 {
			side = 1
		}
		count[side]++
		size[side] += len(r.flow) + len(r.effect)
	}
	e.work -= len(e.byColumn[t])
	return column{t, count[0]*size[1] + count[1]*size[0]}
}

// eliminate replaces the rows that transition t changes by the combinations of
// two of them that it does not.
func (e *elimination) eliminate(t int) {
	var fresh []*row
	for _, gains := range e.byColumn[t] {
		up := gains.effect.at(t)
		if up < 0 {
			continue
		}
		for _, loses := range e.byColumn[t] {
			if down := -loses.effect.at(t); down > 0 && e.work > 0 {
				r := &row{flow: Combine(down, gains.flow, up, loses.flow), effect: Combine(down, gains.effect, up, loses.effect)}
				e.work -= len(r.flow) + len(r.effect)
				if !r.normalize() {
					e.dropped = true
				} else if e.minimal(r.flow, gains, loses) {
					fresh = append(fresh, r)
				}
			}
		}
	}
	for _, r := range e.byColumn[t] {
		*r = row{dead: true}
	}
	e.byColumn[t] = nil
	for _, r := range fresh {
		e.add(r)
	}
}

// minimal reports whether no row but its parents lies within a flow's support.
func (e *elimination) minimal(flow Vector, a, b *row) bool {
	for _, x := range flow {
		e.inFlow[x.Index] = true
	}
	defer func() {
		for _, x := range flow {
			e.inFlow[x.Index] = false
		}
	}()
	outside := func(x Entry) bool { return !e.inFlow[x.Index] }
	for _, x := range flow {
		e.byLeader[x.Index] = slices.DeleteFunc(e.byLeader[x.Index], isDead)
		e.work -= len(e.byLeader[x.Index])
		for _, r := range e.byLeader[x.Index] {
			if r != a && r != b && !slices.ContainsFunc(r.flow, outside) {
				return false
			}
		}
	}
	return true
}

// normalize divides out the common factor, and reports whether the
// coefficients are then small enough to go on with.
func (r *row) normalize() bool {
	g := r.flow.GCD()
	for _, vector := range []Vector{r.flow, r.effect} {
		for i := range vector {
			if vector[i].Value /= g; vector[i].Value > maxCoefficient || vector[i].Value < -maxCoefficient {
				return false
			}
		}
	}
	return true
}

type column struct{ index, cost int }

func (a column) cheaper(b column) bool {
	return a.cost < b.cost || a.cost == b.cost && a.index < b.index
}
