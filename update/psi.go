package update

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/engine/ruleset"
	"github.com/coalesce-spn/coalesce/internal/run/fault"
	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/mdd"
	"github.com/coalesce-spn/coalesce/mxd"
)

// Relations returns, for each rule, the paper's partial update rule ψ: it fires the rule where its
// condition holds, and leaves other markings alone. The space must have the table's Bounds. Apply the
// relations to recurrent markings only.
//
// If the net has immediate transitions, firing has for each rule the part of ψ that fires, which
// tells where the rule is enabled. All the relations are kept from collection.
func (t *Table) Relations(ctx context.Context, space *mxd.Space) (psi, firing []mxd.Relation, err error) {
	if !slices.EqualFunc(space.Bounds(), t.rules().Bounds, func(has, needs int32) bool { return has >= needs }) {
		return nil, nil, fault.Invalid(errors.New("the space is too small for the rules; make it with the table's Bounds"))
	}
	err = space.Pairs().Try(ctx, func() { psi, firing = encoder{space}.relations(t.rules()) })
	return psi, firing, err
}

// encoder writes events as matrix diagrams.
type encoder struct{ *mxd.Space }

// relations lets the rules of an event share its STEP, and its EDEG or its rate.
func (s encoder) relations(table *ruleset.Table) (psi, firing []mxd.Relation) {
	system, pairs := table.System, s.Pairs()
	var step mxd.Relation
	var function mdd.Node
	for r, rule := range table.Rules {
		e := &system.Events[rule.Variant]
		byServers := event.ByServers(system.Transition(e))
		if r == 0 || rule.Variant != table.Rules[r-1].Variant {
			if pairs.CollectionDue() {
				pairs.Collect()
			}
			step = s.step(e)
			if byServers {
				function = s.degree(e)
			} else {
				function = s.rate(system, e)
			}
		}
		fires := pairs.Where(function, func(value int64) bool {
			return byServers && value >= int64(rule.Degree) || !byServers && floatOf(value) >= rule.Rate
		})
		psi = append(psi, s.Keep(s.OrStay(step, fires)))
		if table.Settles() {
			firing = append(firing, s.Keep(s.Restrict(step, nil, fires)))
		}
	}
	return psi, firing
}

func levelsOf(e *event.Event) []int32 {
	levels := make([]int32, len(e.Terms))
	for i, t := range e.Terms {
		levels[i] = t.Level
	}
	return levels
}

// step is Algorithm 2: the pairs (m, m - I + O). As in the paper, it does not
// ask whether the event is enabled.
func (s encoder) step(e *event.Event) mxd.Relation {
	f := s.Pairs()
	step := s.Any(levelsOf(e)...)
	for _, t := range e.Terms {
		diff := f.Apply(mdd.Plus, s.Before(t.Level), f.Constant(int64(t.Delta)))
		step = s.Restrict(step, nil, f.Apply(mdd.Equal, s.After(t.Level), diff))
	}
	return step
}

// degree is Algorithm 3, EDEG: the enabling degree before the move, as a
// function in Pairs. It is 0 where an inhibitor arc blocks the event.
func (s encoder) degree(e *event.Event) mdd.Node {
	f := s.Pairs()
	degree := f.Constant(math.MaxInt)
	for _, t := range e.Terms {
		if t.Min > 0 {
			degree = f.Apply(mdd.Min, degree, f.Apply(mdd.Divide, s.Before(t.Level), f.Constant(int64(t.Min))))
		}
		if t.Max != event.NoMax {
			degree = f.Apply(mdd.Multiply, degree, f.Apply(mdd.LessEqual, s.Before(t.Level), f.Constant(int64(t.Max))))
		}
	}
	return degree
}
