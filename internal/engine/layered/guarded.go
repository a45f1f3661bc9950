package layered

// The sweep down for a rule with a guard. Each member of a pair carries the
// guard's state for its own markings, which for the fired member is read before
// the firing. A stayed member is dropped once the guard holds, and a fired one
// once it fails.

import (
	"math"

	"github.com/coalesce-spn/coalesce/internal/engine/ruleset"
	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/mdd"
)

// member is an old node, with what is known of the guard on the way to it.
type member struct {
	node  mdd.Node
	state ruleset.State
}

var absent = member{node: none}

type guardedPair struct{ stayed, fired member }

type guardedScratch struct {
	pairs, below []guardedPair
	numbers      map[guardedPair]mdd.Node // of below
}

// splitGuarded is split for a rule with a guard.
func (d *diagram) splitGuarded(rule *ruleset.Rule) (top, end int32) {
	g, terms := &d.guarded, rule.Terms
	if g.numbers == nil {
		g.numbers = map[guardedPair]mdd.Node{}
	}
	if !rule.Moves() {
		return 0, 0
	}
	top = terms[0].Level
	g.pairs = g.pairs[:0]
	for n := range mdd.Node(d.layers[top].Width()) {
		g.pairs = append(g.pairs, guardedPair{member{n, rule.Guard.Start}, member{n, rule.Guard.Start}})
	}
	for end = top; len(terms) > 0; end++ {
		term := event.Term{Level: end, Max: event.NoMax}
		if terms[0].Level == end {
			term, terms = terms[0], terms[1:]
		}
		if !d.expandGuarded(rule.Guard, term, len(terms) == 0) {
			d.work += int64(len(d.draft.Edges))
			return 0, 0
		}
	}
	d.pairs = d.pairs[:0]
	for _, p := range g.pairs {
		a, b := int32(max(p.stayed.node, p.fired.node)), int32(min(p.stayed.node, p.fired.node))
		if a == b {
			b = none
		}
		d.pairs = append(d.pairs, pair{stayed: 2 * a, fired: b})
	}
	return top, end
}

func (d *diagram) expandGuarded(guard *ruleset.Guard, term event.Term, last bool) (fires bool) {
	g, layer, offset := &d.guarded, &d.layers[term.Level], d.offset(term.Level)
	edgesOf := func(m member) []mdd.Edge {
		if m == absent {
			return nil
		}
		return layer.Node(m.node)
	}
	follow := func(m member, e mdd.Edge) member {
		if !term.Admits(e.Value + offset) {
			return member{e.Child, ruleset.Fails}
		}
		return member{e.Child, guard.Next(m.state, term.Level, e.Value+offset)}
	}
	clear(g.numbers)
	g.below = g.below[:0]
	d.draftStarts = append(d.draftStarts, int32(d.draft.Width()))
	for _, p := range g.pairs {
		for stayed, fired := edgesOf(p.stayed), edgesOf(p.fired); len(stayed) > 0 || len(fired) > 0; {
			value, child := int64(math.MaxInt64), guardedPair{absent, absent}
			if len(fired) > 0 {
				value = int64(fired[0].Value) + int64(term.Delta)
			}
			firedValue := value
			if len(stayed) > 0 && int64(stayed[0].Value) <= value {
				if m := follow(p.stayed, stayed[0]); !last || m.state == ruleset.Fails {
					child.stayed = m
				}
				value, stayed = int64(stayed[0].Value), stayed[1:]
			}
			if value == firedValue {
				if m := follow(p.fired, fired[0]); m.state != ruleset.Fails {
					child.fired, fires = m, true
				}
				fired = fired[1:]
			}
			if child.stayed != absent || child.fired != absent {
				d.draft.Edges = append(d.draft.Edges, mdd.Edge{Value: int32(value) + offset, Child: g.number(child)})
			}
		}
		d.draft.First = append(d.draft.First, int32(len(d.draft.Edges)))
	}
	g.pairs, g.below = g.below, g.pairs
	return fires
}

func (g *guardedScratch) number(p guardedPair) mdd.Node {
	n, known := g.numbers[p]
	if !known {
		n = mdd.Node(len(g.below))
		g.numbers[p], g.below = n, append(g.below, p)
	}
	return n
}
