package ruleset

import "github.com/coalesce-spn/coalesce/internal/structure/event"

// Marking is the plainest [Target]: one marking, by level.
type Marking struct {
	Table   *Table
	Tokens  []int32
	Firings []int // by transition, if not nil
}

// Run applies rules in order.
func (m *Marking) Run(rules []int32) {
	for _, r := range rules {
		m.Fire(r)
	}
}

// Enables reports whether a rule fires.
func (m *Marking) Enables(r int32) bool { return m.Table.Rules[r].Fires(m.Tokens) }

// Fire applies a rule.
func (m *Marking) Fire(r int32) Effect {
	rule := &m.Table.Rules[r]
	if !rule.Fires(m.Tokens) {
		return Nowhere
	}
	if rule.Add(m.Tokens, 1); m.Firings != nil {
		m.Firings[rule.Transition]++
	}
	return Fired
}

// FireWithin applies a rule if a term admits the marking.
func (m *Marking) FireWithin(r int32, cut event.Term) Effect {
	if !cut.Admits(m.Tokens[cut.Level]) {
		return Nowhere
	}
	return m.Fire(r)
}
