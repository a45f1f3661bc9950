package bounds

import (
	"context"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/method/internal/lp"
	"github.com/coalesce-spn/coalesce/internal/run/limit"
)

const (
	errNoAverages = NoAverages("no long-run averages fit the net: immediate transitions fire for ever, so time stops; make one of them timed, or give them a way out")
	errAssumed    = NoAverages("no long-run averages fit what was assumed, so the net is not live or not stable; leave out --assume")
)

// optimiser improves the ends of quantities, one program after another.
type optimiser struct {
	*program
	quantities []*quantity
	account    limit.Account
	failures   int
	size       Size // of the last program in first moments
}

// goal is one end of a quantity.
type goal struct {
	terms []lp.Term
	best  *lp.Bound
}

// prepared returns a program, folded if the net is coloured, and the terms of some
// quantities in it.
func (o *optimiser) prepared(ctx context.Context, p *lp.Program, quantities []*quantity) (*lp.Program, [][]lp.Term, error) {
	if err := o.account.Hold(p.Bytes()); err != nil {
		return nil, nil, err
	}
	var objectives [][]lp.Term
	for _, q := range quantities {
		objectives = append(objectives, q.form.terms)
	}
	if o.coloured {
		// Nodes of different names stay apart, so that a class can be named by any member.
		named, _ := Request{Net: o.Net}.quantities()
		for _, q := range named {
			if q.kind != measure && o.express(q) {
				objectives = append(objectives, q.form.terms)
			}
		}
		p, objectives = p.Fold(ctx, objectives)
	}
	return p, objectives, context.Cause(ctx)
}

// budget allows more work if few quantities are asked for.
func (o *optimiser) budget(work int64) int64 {
	if len(o.quantities) <= few {
		return fewWork
	}
	return work
}

// goals has the throughputs first, in case the budget runs out, and like ends together,
// since their optima are near each other.
func (o *optimiser) goals(objectives [][]lp.Term) (goals []goal) {
	for _, kind := range []kind{throughput, measure, tokens} {
		var lows []goal
		for i, q := range o.quantities {
			if q.kind == kind {
				goals, lows = append(goals, goal{objectives[i], &q.high}), append(lows, goal{negated(objectives[i]), &q.low})
			}
		}
		goals = append(goals, lows...)
	}
	return goals
}

// firstMoments works up to the whole program from weaker ones, if it is small, so that each
// end is credited to the plainest result that gives it.
func (o *optimiser) firstMoments(ctx context.Context, p *lp.Program) error {
	whole, objectives, err := o.prepared(ctx, p, o.quantities)
	if err != nil {
		return err
	}
	o.size = Size{len(whole.Rows), len(whole.Variables)}
	goals := o.goals(objectives)
	for _, g := range goals {
		if b := whole.Corner(g.terms); b.Tags&(exponential|assumed) == 0 {
			offer(g.best, b)
		}
	}
	stages := []lp.Tags{refined | exponential | assumed, exponential | assumed, embedded | reduction | assumed, assumed, 0}
	large := len(whole.Rows) > maxStagedRows
	if large {
		if err := o.locally(ctx, whole, goals); err != nil {
			return err
		}
		stages = []lp.Tags{0}
	}
	if len(whole.Rows) > maxRows {
		o.notice("with over %d constraints, each end comes from the %d nearest to it", maxRows, nearRows)
		return nil
	}
	last := -1
	for _, excluded := range stages {
		p := whole.Without(excluded)
		if p.Constraints() == last {
			continue
		}
		last = p.Constraints()
		left, err := o.pursue(ctx, p, goals, o.budget(programWork))
		if err != nil {
			return err
		}
		if left == nil {
			continue
		}
		o.notice("the solver reached its limit of work, so some ends come from the %d constraints nearest to them; "+
			"name up to %d quantities with --only to bound them from all", nearRows, few)
		if large {
			return nil
		}
		return o.locally(ctx, whole, goals)
	}
	return nil
}

// secondMoments is tried on small exponential nets.
func (o *optimiser) secondMoments(ctx context.Context) error {
	products := len(o.tangible) * len(o.transitions)
	if products > maxProducts && (!o.coloured || products > maxUnfoldedProducts) {
		o.notice("second moments are skipped: places times transitions is over %d", maxProducts)
		return nil
	}
	p, objectives, err := o.prepared(ctx, o.withMoments().Program, o.quantities)
	if err != nil {
		return err
	}
	if products > maxProducts && len(p.Variables) > maxProducts {
		o.notice("second moments are skipped: even folded, they take over %d variables", maxProducts)
		return nil
	}
	for _, stage := range slices.CompactFunc([]*lp.Program{p.Without(assumed), p}, func(a, b *lp.Program) bool { return a.Constraints() == b.Constraints() }) {
		left, err := o.pursue(ctx, stage, o.goals(objectives), o.budget(momentsWork))
		if err != nil {
			return err
		}
		if len(left) > 0 {
			o.notice("second moments reached their limit of work with %d ends to go; name up to %d quantities with --only", len(left), few)
		}
	}
	return nil
}

// pursue returns the goals that the budget did not reach.
func (o *optimiser) pursue(ctx context.Context, p *lp.Program, goals []goal, work int64) ([]goal, error) {
	solver, attained := lp.NewSolver(p, work), make([]bool, len(goals))
	for i, g := range goals {
		if attained[i] {
			continue
		}
		b, err := solver.Maximise(ctx, g.terms)
		switch {
		case err != nil:
			return nil, err
		case b.Status == lp.Infeasible && b.Tags&assumed != 0:
			return nil, errAssumed
		case b.Status == lp.Infeasible:
			return nil, errNoAverages
		}
		if offer(g.best, b); solver.Spent() {
			return goals[i:], nil
		}
		switch b.Status {
		case lp.Failed:
			o.failures++
		case lp.Optimal:
			// This program cannot improve an end that one of its points attains.
			for k := i + 1; k < len(goals); k++ {
				attained[k] = attained[k] || solver.At(goals[k].terms) >= goals[k].best.Value-worthwhile(goals[k].best.Value)
			}
		}
	}
	return nil, nil
}

// locally pursues each goal in a part of the program around it. Goals near the middle of a
// part share it, so the time is in proportion to the net's size.
func (o *optimiser) locally(ctx context.Context, whole *lp.Program, goals []goal) error {
	whole = whole.Clone()
	whole.Tighten()
	cutter, byVariable, done := whole.Cutter(), make([][]int, len(whole.Variables)), make([]bool, len(goals))
	for i, g := range goals {
		if offer(g.best, whole.Corner(g.terms)); len(g.terms) == 1 {
			byVariable[g.terms[0].Variable] = append(byVariable[g.terms[0].Variable], i)
		}
	}
	for first, g := range goals {
		if done[first] {
			continue
		}
		part, number := cutter.Around(g.terms, nearRows+10*len(g.terms))
		near := []int{first}
		for j, rank := range number {
			if rank < len(number)/3 {
				near = append(near, byVariable[j]...)
			}
		}
		slices.Sort(near)
		var local []goal
		for _, i := range near {
			if !done[i] {
				terms := slices.Clone(goals[i].terms)
				for k := range terms {
					terms[k].Variable = number[terms[k].Variable]
				}
				local, done[i] = append(local, goal{terms, goals[i].best}), true
			}
		}
		left, err := o.pursue(ctx, part, local, momentsWork)
		if err != nil {
			return err
		}
		o.failures += len(left)
	}
	return nil
}
