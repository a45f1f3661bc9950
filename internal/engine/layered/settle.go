package layered

// The diagram as the target of settling. In the middle of a step it holds vanishing
// markings, so it is neither widened nor turned into a list there.

import (
	"context"

	"github.com/coalesce-spn/coalesce/internal/engine/envelope"
	"github.com/coalesce-spn/coalesce/internal/engine/ruleset"
	"github.com/coalesce-spn/coalesce/internal/structure/event"
)

type diagramTarget struct {
	set  *Set
	ctx  context.Context
	err  error // why it has halted
	room ruleset.Rule
}

func (t *diagramTarget) Run(rules []int32) {
	s, d := t.set, t.set.diagram
	for rest := rules[d.shift(rules):]; len(rest) > 0 && t.err == nil; rest = rest[1+d.shift(rest[1:]):] {
		d.sweep(&s.table.Rules[rest[0]])
		s.considerWidening()
		t.tend()
	}
}

func (t *diagramTarget) tend() {
	if t.err == nil && t.set.diagram.work > t.set.nextPoll {
		t.err = t.set.poll(t.ctx)
	}
}

func (t *diagramTarget) Enables(r int32) bool { return t.set.program.MayFire(t.set.diagram.extents, r) }

func (t *diagramTarget) Fire(r int32) ruleset.Effect { return t.fire(&t.set.table.Rules[r]) }

func (t *diagramTarget) FireWithin(r int32, cut event.Term) ruleset.Effect {
	return t.fire(t.set.table.Rules[r].Within(cut, &t.room))
}

func (t *diagramTarget) fire(rule *ruleset.Rule) ruleset.Effect {
	d := t.set.diagram
	if t.tend(); t.err != nil {
		return ruleset.Halted
	}
	effect, sure := ruleset.Fired, rule.Guard == nil
	for _, term := range rule.Terms {
		x := d.program.IntervalAt(d.extents, term.Level)
		if sure = sure && term.Admits(x.Least) && term.Admits(x.Most); x.Spends(term) {
			effect = ruleset.Spent
		}
	}
	if !sure {
		if !d.sweep(rule) {
			return ruleset.Nowhere
		}
		return effect
	}
	for _, term := range rule.Terms {
		d.program.MoveInterval(d.extents, term.Level, envelope.Interval{}, envelope.Interval{Least: term.Delta, Most: term.Delta})
	}
	return effect
}
