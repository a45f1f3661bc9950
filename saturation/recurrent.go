package saturation

// Questions about the markings of the steady state. Each is given a fixed amount of work, and
// what that does not settle stays open.

import (
	"context"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/structure/flat"
	"github.com/coalesce-spn/coalesce/internal/structure/residual"
	"github.com/coalesce-spn/coalesce/mdd"
	"github.com/coalesce-spn/coalesce/petri"
)

// questionWork allows about a second.
const questionWork = 20_000_000

// Constant reports, for each formula, whether it is shown to have one value in all markings of
// the steady state. It fails only when ctx ends, or if the net has no one steady state.
func (a *Analysis) Constant(ctx context.Context, formulas []*petri.Formula, config mdd.Config) ([]bool, error) {
	facts, err := a.recurrent()
	if err != nil {
		return nil, err
	}
	x := newExplorer(ctx, facts.System, settings{Forest: config})
	defer x.forest.Close()
	constant, workLeft := make([]bool, len(formulas)), int64(questionWork)
	for i, formula := range formulas {
		var levels []int32
		for place := range formula.Places() {
			levels = append(levels, facts.System.Level[place])
		}
		slices.Sort(levels)
		var ranges []residual.Range
		for _, level := range slices.Compact(levels) {
			ranges = append(ranges, residual.Range{Level: level, Most: petri.MaxTokens})
		}
		before := x.forest.Work()
		x.forest.LimitWork(max(workLeft/2, 0)) // one hard formula leaves some for the others
		_ = x.forest.Try(ctx, func() {
			table := x.machine.Tabulate(x.machine.Compile(formula, facts.System.LevelOf), facts.Recurrent, ranges, x.forest.Spend)
			constant[i] = len(table.Leaves) == 1
		})
		workLeft -= x.forest.Work() - before
	}
	return constant, context.Cause(ctx)
}

// Firing says whether a transition fires in the steady state. Its zero value leaves that open.
type Firing struct {
	Never bool
	After []int // by place: a marking, perhaps vanishing, to which a firing leads
}

// Firings looks for a firing of each of some transitions. It fails only when ctx ends, or if the net has no one steady state.
func (a *Analysis) Firings(ctx context.Context, transitions []int, config mdd.Config) ([]Firing, error) {
	facts, err := a.recurrent()
	if err != nil {
		return nil, err
	}
	x := newExplorer(ctx, facts.System, settings{Forest: config})
	f, firings := x.forest, make([]Firing, len(transitions))
	defer f.Close()
	eventsOf := map[int][]int{}
	for i, e := range facts.System.Events {
		eventsOf[e.Transition] = append(eventsOf[e.Transition], i)
	}
	f.LimitWork(questionWork)
	_ = f.Try(ctx, func() {
		ahead := x.newSaturator(forward, everyEvent, x.capped(petri.MaxTokens))
		tangible, passed := f.Keep(flat.Import(f, facts.Recurrent)), f.Keep(flat.Import(f, facts.Passed))
		for i, t := range transitions {
			from, after := tangible, mdd.Empty
			if facts.System.Net.Transitions[t].Immediate {
				from = passed
			}
			for _, e := range eventsOf[t] {
				if after == mdd.Empty {
					after = ahead.legalFirings(e, from)
				}
			}
			if after == mdd.Empty {
				firings[i].Never = true
			} else {
				firings[i].After = facts.System.Marking(f.First(after))
			}
		}
	})
	return firings, context.Cause(ctx)
}
