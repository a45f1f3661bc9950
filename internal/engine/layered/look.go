package layered

// Looking at a set that is not relaxed, without changing how it is held.

import (
	"slices"

	"github.com/coalesce-spn/coalesce/internal/engine/ruleset"
	"github.com/coalesce-spn/coalesce/mdd"
)

// First returns the first few markings in lexicographic order, by level, in new slices.
func (s *Set) First(most int) (markings [][]int32) {
	if s.list.Len() > 0 {
		markings = s.list.Markings(s.list.Len())
		return markings[:min(len(markings), most)]
	}
	d := s.diagram
	marking := make([]int32, len(d.layers))
	var visit func(level int32, n mdd.Node)
	visit = func(level int32, n mdd.Node) {
		if int(level) == len(marking) {
			markings = append(markings, slices.Clone(marking))
			return
		}
		for _, e := range d.layers[level].Node(n) {
			if len(markings) < most {
				marking[level] = e.Value + d.offset(level)
				visit(level+1, e.Child)
			}
		}
	}
	visit(0, 0)
	return markings
}

// Enables reports whether a rule fires in some marking.
func (s *Set) Enables(r int32) bool {
	if s.list.Len() > 0 {
		return s.list.Enables(r)
	}
	return s.target.Enables(r) && s.diagram.enables(&s.table.Rules[r])
}

// enables searches for a path through the rule's levels. Every node lies on a path from the
// root to the end, so the other levels do not matter.
func (d *diagram) enables(rule *ruleset.Rule) bool {
	type visit struct {
		level int32
		node  mdd.Node
		guard ruleset.State
	}
	if len(rule.Terms) == 0 {
		return true
	}
	tried := map[visit]bool{}
	var leads func(v visit, term int) bool
	leads = func(v visit, term int) bool {
		if v.guard == ruleset.Fails || term == len(rule.Terms) || tried[v] {
			return term == len(rule.Terms) && v.guard == ruleset.Holds
		}
		tried[v] = true
		offset, asks := d.offset(v.level), rule.Terms[term].Level == v.level
		for _, e := range d.layers[v.level].Node(v.node) {
			next, after := visit{v.level + 1, e.Child, v.guard}, term
			if asks {
				if !rule.Terms[term].Admits(e.Value + offset) {
					continue
				}
				if rule.Guard != nil {
					next.guard = rule.Guard.Next(v.guard, v.level, e.Value+offset)
				}
				after++
			}
			if leads(next, after) {
				return true
			}
		}
		return false
	}
	start := visit{level: rule.Terms[0].Level, guard: ruleset.Holds}
	if rule.Guard != nil {
		start.guard = rule.Guard.Start
	}
	for start.node = 0; int(start.node) < d.layers[start.level].Width(); start.node++ {
		if leads(start, 0) {
			return true
		}
	}
	return false
}
