package trajectory

import "github.com/coalesce-spn/coalesce/internal/engine/ruleset"

// The kernel for one marking: plain simulation of the uniformized chain.

// Run applies rules, by index and in order, to a packed marking.
func (p *Program) Run(marking []uint64, rules []int32) {
	terms := p.terms
	for _, r := range rules {
		t := &terms[r]
		word := &marking[t.word]
		switch t.next {
		case last:
			*word += t.delta & passMask(t.fails(*word))
		case guarded:
			p.stepGuarded(&p.table.Rules[r], marking, 1)
		default:
			failed := t.fails(*word)
			for u := t; u.next != last; {
				u = &terms[u.next]
				failed |= u.fails(marking[u.word])
			}
			for mask := passMask(failed); ; t = &terms[t.next] {
				if marking[t.word] += t.delta & mask; t.next == last {
					break
				}
			}
		}
	}
}

// stepGuarded applies a rule with a guard to a marking whose words lie stride apart.
func (p *Program) stepGuarded(rule *ruleset.Rule, marking []uint64, stride int) {
	if p.enablesGuarded(rule, marking, stride) {
		p.addTerms(rule, marking, stride)
	}
}

func (p *Program) enablesGuarded(rule *ruleset.Rule, marking []uint64, stride int) bool {
	state := rule.Guard.Start
	for _, t := range rule.Terms {
		f := p.fields[t.Level]
		tokens := f.Of(marking[int(f.Word)*stride])
		if !t.Admits(tokens) {
			return false
		}
		state = rule.Guard.Next(state, t.Level, tokens)
	}
	return state == ruleset.Holds
}

func (p *Program) addTerms(rule *ruleset.Rule, marking []uint64, stride int) {
	for _, t := range rule.Terms {
		f := p.fields[t.Level]
		marking[int(f.Word)*stride] += uint64(t.Delta) << f.Shift
	}
}
