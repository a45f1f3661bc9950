package bounds

// The P-semiflow bound (Theorem 17.2) is the dual of maximising a throughput under (c1) to
// (c4), as 17.2.2 shows. Solving it in that form needs no visit ratios and stays valid for
// races. The multipliers that prove it are the semiflow and the transitions that hold its tokens.

import (
	"context"
	"fmt"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/method/internal/lp"
)

// Bottleneck is a subnet that would limit some throughputs even if it stood alone.
type Bottleneck struct {
	Places      []string           // that share its tokens; none if it is the servers of its transitions
	Transitions []string           // whose times count
	Limits      map[string]float64 // the bound that it sets on each of those throughputs
}

// bottlenecks gives one for each throughput, if the program is not too large for that.
func (o *optimiser) bottlenecks(ctx context.Context, proportional bool) (found []Bottleneck, err error) {
	quantities := slices.DeleteFunc(slices.Clone(o.quantities), func(q *quantity) bool { return q.kind != throughput || q.high.Value == 0 })
	if len(quantities) == 0 {
		return nil, nil
	}
	p, objectives, err := o.prepared(ctx, o.Without(refined), quantities)
	if err != nil {
		return nil, err
	}
	if len(p.Rows) > maxRows {
		o.notice("bottlenecks are skipped above %d constraints", maxRows)
		return nil, nil
	}
	if len(p.Rows)*len(quantities) > maxBottlenecks {
		if !proportional {
			o.notice("bottlenecks are skipped for so many transitions; name a few with --only")
			return nil, nil
		}
		quantities = quantities[:1]
	}
	solver, numbers := lp.NewSolver(p, o.budget(programWork)), map[string]int{}
	for i, q := range quantities {
		b, err := solver.Maximise(ctx, objectives[i])
		if err != nil {
			return nil, err
		}
		if offer(&q.high, b); solver.Spent() {
			o.notice("the search for bottlenecks reached its limit of work; name a few transitions with --only")
			break
		}
		if b.Status == lp.Failed {
			o.failures++
		}
		subnet := o.subnet(p, b)
		if b.Status != lp.Optimal || subnet.Transitions == nil {
			continue
		}
		key := fmt.Sprintf("%q %q", subnet.Places, subnet.Transitions)
		if _, known := numbers[key]; !known {
			numbers[key], found = len(found), append(found, subnet)
		}
		found[numbers[key]].Limits[q.name] = b.Value
	}
	return found, nil
}

func (o *optimiser) subnet(p *lp.Program, b lp.Bound) Bottleneck {
	var places, transitions []int
	for _, i := range b.Rows {
		switch r := p.Rows[i]; {
		case r.Tags&stateEquation != 0:
			places = append(places, r.Label)
		case r.Tags&semiflow != 0:
			for _, e := range o.semiflows[r.Label] {
				places = append(places, e.Index)
			}
		case r.Tags&little != 0:
			transitions = append(transitions, r.Label)
		}
	}
	for _, j := range b.Variables {
		if v := p.Variables[j]; v.HighTags&servers != 0 {
			transitions = append(transitions, v.Label)
		}
	}
	names := func(indices []int, name func(int) string) (list []string) {
		seen := map[string]bool{}
		for _, i := range slices.Sorted(slices.Values(indices)) {
			if !seen[name(i)] {
				seen[name(i)], list = true, append(list, name(i))
			}
		}
		return list
	}
	return Bottleneck{
		Limits:      map[string]float64{},
		Places:      names(places, func(p int) string { return placeName(o.Net, p) }),
		Transitions: names(transitions, func(t int) string { return transitionName(o.Net, t) }),
	}
}
