package modes

// The weights of the regions of a large net, from the flows through its gates. A gate may be
// far too slow ever to fire in a simulation. But its mean rate within a region can be measured
// all the same, and it can be fired by force to see where it leads.

import (
	"context"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/engine/ruleset"
	"github.com/coalesce-spn/coalesce/internal/engine/trajectory"
	"github.com/coalesce-spn/coalesce/internal/run/parallel"
)

const (
	// The walks in all regions together do at most the work of mostWalkSteps uniformized steps.
	// A step that is taken alone, to look at the gates first, counts for watchedCost more.
	mostWalkSteps = 1 << 28
	watchedCost   = 8

	// A walk ends once it has lasted as long as the plateau, and has come upon a gate in
	// enoughVisits separate visits. The rate of a gate with fewer than leastVisits is not trusted.
	enoughVisits = 3
	leastVisits  = 2

	// trips is how often each gate is fired by force from each region.
	trips = 16
)

// outflow is what leaves one region.
type outflow struct {
	rates []float64 // by region
	known []int     // the transitions whose rates were measured, or that fired on a trip
}

// weighByFlows returns upper estimates of the weights, with 1 for the greatest. It returns nil
// unless gates part the regions, and the part that each plays has been seen.
func (p *part) weighByFlows(ctx context.Context, r *run, regions []*region, workers int) ([]float64, error) {
	gates, err := p.gates(ctx, regions)
	if gates == nil || err != nil {
		return nil, err
	}
	var rates [][]float64
	unknown, program, strides := slices.Clone(gates), trajectory.Compile(r.table, r.table.Bounds), strides(r.table, gates)
	for out, err := range parallel.InOrder(ctx, len(regions), workers, func() (parallel.Task[outflow], func()) {
		return func(ctx context.Context, from int) (outflow, error) {
			w := &walk{
				pacer: pacer{table: r.table, stream: r.substream(flowStreams, from)}, herd: newHerd(r.table, regions[from].marking),
				program: program, strides: strides, regions: regions, from: from, settling: r.time / stretch,
			}
			return w.outflow(ctx, gates)
		}, func() {}
	}) {
		if err != nil {
			return nil, err
		}
		rates = append(rates, out.rates)
		unknown = slices.DeleteFunc(unknown, func(gate int) bool { return slices.Contains(out.known, gate) })
	}
	if len(unknown) > 0 {
		return nil, nil
	}
	return balance(rates), nil
}

// balance lowers weights from 1 until as much flows out of each region as into it. Every round
// gives upper bounds. It returns nil if no way was seen into some region, or out of it.
func balance(rates [][]float64) []float64 {
	const rounds = 100
	weights := slices.Repeat([]float64{1}, len(rates))
	for range rounds {
		for i := range weights {
			var in, out float64
			entered := false
			for j, weight := range weights {
				if j != i {
					in, out, entered = in+weight*rates[j][i], out+rates[i][j], entered || rates[j][i] > 0
				}
			}
			if !entered || out == 0 {
				return nil
			}
			weights[i] = min(in/out, 1)
		}
	}
	return weights
}

// walk is one trajectory from a region.
type walk struct {
	pacer
	*herd
	program  *trajectory.Program
	strides  []int32
	regions  []*region
	from     int
	settling float64 // the time in which a trajectory forgets where in a region it was
}

// gateway is what a walk has seen of one gate.
type gateway struct {
	transition int
	rules      []int32 // the timed ones

	firings   float64 // that were to be expected
	visits    []visit // the latest few
	nextVisit float64 // the time from which a visit counts as a new one
}

// visit is a marking that enables a rule.
type visit struct {
	marking []int32
	rule    int32
}

func (w *walk) marking() []int32 { return w.members[0].Tokens }

func (w *walk) outflow(ctx context.Context, gates []int) (outflow, error) {
	out, gateways := outflow{rates: make([]float64, len(w.regions))}, make([]gateway, len(gates))
	for i, gate := range gates {
		gateways[i].transition = gate
	}
	for r, rule := range w.table.Rules[:w.table.Timed] {
		if i, found := slices.BinarySearch(gates, rule.Transition); found {
			gateways[i].rules = append(gateways[i].rules, int32(r))
		}
	}
	if err := w.stay(ctx, gateways); err != nil {
		return out, err
	}
	stayed := w.time
	clear(w.members[0].Firings)
	for _, g := range gateways {
		if len(g.visits) < leastVisits {
			continue
		}
		out.known = append(out.known, g.transition)
		for n := range trips {
			to, err := w.trip(ctx, g.visits[n%len(g.visits)])
			if err != nil {
				return out, err
			}
			if to >= 0 {
				out.rates[to] += g.firings / stayed / trips
			}
		}
	}
	for _, gate := range gates {
		if w.members[0].Firings[gate] > 0 {
			out.known = append(out.known, gate)
		}
	}
	return out, nil
}

// stay walks within the region, and notes where its gates are enabled. If one fires, the walk
// begins again.
func (w *walk) stay(ctx context.Context, gateways []gateway) error {
	visited := func(g gateway) bool { return len(g.visits) >= enoughVisits }
	words, watched := make([]uint64, w.program.Words()), uint64(0)
	for w.work()+watchedCost*watched < uint64(mostWalkSteps/len(w.regions)) && (w.time < stretch*w.settling || !slices.ContainsFunc(gateways, visited)) {
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		steps, each := w.next(w.herd, chunkSteps)
		for len(steps.Rules) > 0 {
			var step ruleset.Steps
			if far := w.distance(gateways); far > 0 {
				step, steps = steps.Split(far)
				w.program.Pack(words, w.marking())
				w.program.Run(words, step.Rules)
				w.program.Unpack(w.marking(), words)
				continue
			}
			step, steps = steps.Split(1)
			watched++
			if w.passGates(gateways, step.Rules[0], each) {
				copy(w.marking(), w.regions[w.from].marking)
			} else {
				w.settler.Take(ctx, &w.members[0], step)
			}
		}
	}
	return nil
}

// distance returns a number of steps in which no gate can become enabled.
func (w *walk) distance(gateways []gateway) int {
	const worthwhile = 4
	if w.table.Settles() {
		return 0 // immediate firings may move any number of tokens
	}
	least, marking := int32(chunkSteps), w.marking()
	for i := range gateways {
		for _, r := range gateways[i].rules {
			var needed int32
			for _, t := range w.table.Rules[r].Terms {
				missing := max(t.Min-marking[t.Level], marking[t.Level]-t.Max)
				needed = max(needed, missing/w.strides[t.Level])
			}
			least = min(least, needed)
			if least < worthwhile {
				return 0
			}
		}
	}
	return int(least)
}

// strides returns, by level, the most that a step which takes no gate can change it, or 1.
func strides(table *ruleset.Table, gates []int) []int32 {
	most := slices.Repeat([]int32{1}, len(table.Bounds))
	for _, rule := range table.Rules {
		if slices.Contains(gates, rule.Transition) {
			continue
		}
		for _, t := range rule.Terms {
			most[t.Level] = max(most[t.Level], t.Delta, -t.Delta)
		}
	}
	return most
}

// passGates counts the present marking for some time, and reports whether a rule leaves it by a gate.
func (w *walk) passGates(gateways []gateway, drawn int32, held float64) (leaves bool) {
	for i := range gateways {
		g := &gateways[i]
		for _, r := range g.rules {
			if !w.members[0].Enables(r) {
				continue
			}
			g.firings += w.table.Rules[r].Width * held
			leaves = leaves || r == drawn
			if w.time >= g.nextVisit {
				g.visits = append(g.visits[max(len(g.visits)+1-trips, 0):], visit{slices.Clone(w.marking()), r})
				g.nextVisit = w.time + w.settling
			}
		}
	}
	return leaves
}

// trip fires a rule, and returns the region in whose core the trajectory settles, or -1.
func (w *walk) trip(ctx context.Context, v visit) (to int, err error) {
	copy(w.marking(), v.marking)
	w.time, w.batch, w.left = 0, 0, 0
	steps, _ := w.next(w.herd, 1)
	steps.Rules[0], w.time = v.rule, 0
	inCore := func(g *region) bool { return g.core.Enabled(w.marking()) }
	for last := w.work() + uint64(mostWalkSteps/len(w.regions)/trips); w.work() < last; {
		if err := w.take(ctx, steps); err != nil {
			return -1, err
		}
		// The time now reaches to the end of the next steps, so a marking that lasts is not left.
		steps, _ = w.next(w.herd, chunkSteps)
		if w.time < w.settling {
			continue
		}
		if to := slices.IndexFunc(w.regions, inCore); to >= 0 {
			return to, nil
		}
	}
	return -1, nil
}
