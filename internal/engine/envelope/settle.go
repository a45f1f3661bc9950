package envelope

// An envelope as the target of settling.

import (
	"context"

	"github.com/coalesce-spn/coalesce/internal/engine/ruleset"
	"github.com/coalesce-spn/coalesce/internal/structure/event"
)

// mostDoubts ends a settling that the intervals cannot see the end of: they do not know
// that a rule is spent unless one place shows it.
const mostDoubts = 200

// Take takes steps. If it reports false, the envelope has lost track, and gone back to
// the start.
func (e *Envelope) Take(ctx context.Context, steps ruleset.Steps) bool {
	before := e.Work()
	if !e.settler.Take(ctx, (*target)(e), steps) || e.polytope != nil && e.polytope.steps > mostSteps {
		e.Reset()
		return false
	}
	e.tighten(e.Work() - before + int64(len(steps.Rules)))
	return true
}

type target Envelope

func (t *target) Run(rules []int32) { (*Envelope)(t).Run(rules) }

func (t *target) Enables(r int32) bool { return t.program.MayFire(t.ends, r) }

func (t *target) Fire(r int32) ruleset.Effect {
	if int(r) < t.table.Timed {
		t.doubtsAtStep = t.doubts
	} else if t.doubts > t.doubtsAtStep+mostDoubts {
		return ruleset.Halted
	}
	if effect, sure := t.program.FireSurely(t.ends, r); sure {
		return effect
	}
	return t.step(&t.table.Rules[r])
}

func (t *target) FireWithin(r int32, cut event.Term) ruleset.Effect {
	t.doubtsAtStep = t.doubts
	return t.step(t.table.Rules[r].Within(cut, &t.room))
}

func (t *target) step(rule *ruleset.Rule) ruleset.Effect {
	if !(*Envelope)(t).step(rule) {
		return ruleset.Nowhere
	}
	for i, term := range rule.Terms {
		if t.before[i].Spends(term) {
			return ruleset.Spent
		}
	}
	return ruleset.Fired
}
