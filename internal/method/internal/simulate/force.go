package simulate

// Steering a run where it would seldom go. No time passes meanwhile.

import (
	"context"
	"slices"
)

// draw chooses the next timed transition by the rates.
func (r *Run) draw() int32 { return r.rates.find(r.random.Float64() * r.rates.total()) }

func (r *Run) force(ctx context.Context, transition int32) error {
	if err := r.fire(transition); err != nil {
		return err
	}
	return r.settle(ctx)
}

// ForceEvenly fires an enabled timed transition, and favours the unlikely ones among the immediate
// transitions that follow. It returns the true chance of its choices over the chance that it gave them.
func (r *Run) ForceEvenly(ctx context.Context, transition int) (odds float64, err error) {
	r.odds = 1
	err = r.force(ctx, int32(transition))
	odds, r.odds = r.odds, 0
	return odds, err
}

// chooseEvenly is a choice by weight that, if some branch is unlikely, is uniform half of the time.
func (r *Run) chooseEvenly() int32 {
	const unlikely = 0.05
	m := &r.immediates
	chosen := m.choose(r.random)
	priority := r.Net.Transitions[chosen].Priority
	rivals := slices.DeleteFunc(slices.Clone(m.enabled), func(u int32) bool { return r.Net.Transitions[u].Priority != priority })
	total, least := 0.0, m.weight[chosen]
	for _, u := range rivals {
		total += m.weight[u]
		least = min(least, m.weight[u])
	}
	even := 1 / float64(len(rivals))
	if least/total >= unlikely*even {
		return chosen
	}
	if r.random.IntN(2) == 0 {
		chosen = rivals[r.random.IntN(len(rivals))]
	}
	chance := m.weight[chosen] / total
	r.odds *= 2 * chance / (chance + even)
	return chosen
}

// LeadsToChoice reports whether a transition changes a place that several immediate ones read.
func (m *Model) LeadsToChoice(transition int) bool {
	return slices.ContainsFunc(m.changed[transition], func(p int32) bool { return len(m.urgent[p]) > 1 })
}

// gain returns what the arcs of a transition add to a place.
func (m *Model) gain(transition int32, place int) (tokens int) {
	t := &m.Net.Transitions[transition]
	for _, a := range t.Inputs {
		if a.Place == place {
			tokens -= a.Weight
		}
	}
	for _, a := range t.Outputs {
		if a.Place == place {
			tokens += a.Weight
		}
	}
	return tokens
}

// Push drives a place towards a count of tokens, upwards if sign is 1 and downwards if it is -1.
// The net runs as it would, but without the transitions that take the place the other way. It
// gives up when the place has stood still for long, and returns the steps that it tried.
func (r *Run) Push(ctx context.Context, place, sign, tokens int) (steps int, err error) {
	const patience = 64 // steps without progress, and a few more for each transition
	var movers []int32
	for t := range r.changed {
		if !r.Net.Transitions[t].Immediate && sign*r.gain(int32(t), place) > 0 {
			movers = append(movers, int32(t))
		}
	}
	enabled := func(t int32) bool { return r.rates.at(t) > 0 }
	farthest, idle := sign*r.marking[place], 0
	for ; farthest < sign*tokens && idle < patience+4*len(r.changed); steps++ {
		t := r.draw()
		// A slow mover gets its turn too, once the net has had its chance.
		if i := slices.IndexFunc(movers, enabled); i >= 0 && idle >= patience/4 {
			t = movers[i]
		}
		if sign*r.gain(t, place) >= 0 {
			if err := r.force(ctx, t); err != nil {
				return steps, err
			}
		}
		idle++
		if sign*r.marking[place] > farthest {
			farthest, idle = sign*r.marking[place], 0
		}
	}
	return steps, context.Cause(ctx)
}
