package trajectory

// A list of markings as the target of settling, which applies one rule at a time and
// must know whether it fired.

import (
	"github.com/coalesce-spn/coalesce/internal/engine/ruleset"
	"github.com/coalesce-spn/coalesce/internal/structure/event"
)

// enables tests a rule on a marking whose words lie stride apart.
func (p *Program) enables(r int32, marking []uint64, stride int) bool {
	t := &p.terms[r]
	if t.next == guarded {
		return p.enablesGuarded(&p.table.Rules[r], marking, stride)
	}
	failed := t.fails(marking[int(t.word)*stride])
	for t.next != last {
		t = &p.terms[t.next]
		failed |= t.fails(marking[int(t.word)*stride])
	}
	return failed == 0
}

// add fires a rule that is enabled.
func (p *Program) add(r int32, marking []uint64, stride int) {
	t := &p.terms[r]
	if t.next == guarded {
		p.addTerms(&p.table.Rules[r], marking, stride)
		return
	}
	for marking[int(t.word)*stride] += t.delta; t.next != last; marking[int(t.word)*stride] += t.delta {
		t = &p.terms[t.next]
	}
}

// target is a view of a list.
type target Lanes

func (t *target) words() (columns []uint64, stride int) {
	if t.count == 1 {
		return t.single, 1
	}
	return t.columns, t.stride
}

func (t *target) Run(rules []int32) { (*Lanes)(t).run(rules) }

func (t *target) Enables(r int32) bool { return t.count > 1 || t.program.enables(r, t.single, 1) }

func (t *target) Fire(r int32) ruleset.Effect { return t.FireWithin(r, event.Term{Max: event.NoMax}) }

func (t *target) FireWithin(r int32, cut event.Term) (effect ruleset.Effect) {
	p, f := t.program, t.program.fields[cut.Level]
	columns, stride := t.words()
	for lane := range t.count {
		if marking := columns[lane:]; p.enables(r, marking, stride) && cut.Admits(f.Of(marking[int(f.Word)*stride])) {
			if p.add(r, marking, stride); effect != ruleset.Fired {
				if effect = ruleset.Spent; p.enables(r, marking, stride) {
					effect = ruleset.Fired
				}
			}
		}
	}
	t.work += int64(t.count-1) / 2
	return effect
}
