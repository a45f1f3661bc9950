package structure

import (
	"slices"

	"github.com/coalesce-spn/coalesce/petri"
)

// ReactionGraph has the input and output bags of a net as its nodes, the complexes, and
// the transitions as its arcs (Mairesse and Nguyen, 2010). It knows only ordinary arcs,
// and leaves out the transitions that are disabled or give back just what they take.
type ReactionGraph struct {
	Complexes []Vector // of places
	Reactions []Reaction

	// Components lists the complexes of each connected component, rising, and Component
	// is its inverse.
	Components [][]int
	Component  []int

	places int
	forest []Reaction // spans each component
}

// Reaction is a transition between two complexes.
type Reaction struct{ Transition, From, To int }

// NewReactionGraph takes time in proportion to the net's size.
func NewReactionGraph(net *petri.Net) *ReactionGraph {
	g := &ReactionGraph{places: len(net.Places)}
	numbers := map[string]int{}
	number := func(bag Vector) int {
		key := bag.Key()
		if _, known := numbers[key]; !known {
			numbers[key], g.Complexes = len(g.Complexes), append(g.Complexes, bag)
		}
		return numbers[key]
	}
	for i := range net.Transitions {
		t := &net.Transitions[i]
		if in, out := Bag(t.Inputs), Bag(t.Outputs); !t.Disabled && !slices.Equal(in, out) {
			g.Reactions = append(g.Reactions, Reaction{i, number(in), number(out)})
		}
	}
	parts := NewPartition(len(g.Complexes))
	for _, r := range g.Reactions {
		if parts.Join(r.From, r.To) {
			g.forest = append(g.forest, r)
		}
	}
	g.Component = make([]int, len(g.Complexes))
	for c := range g.Complexes {
		if parts.First(c) == c {
			g.Component[c], g.Components = len(g.Components), append(g.Components, nil)
		}
		k := g.Component[parts.First(c)]
		g.Component[c], g.Components[k] = k, append(g.Components[k], c)
	}
	return g
}

// OneWay returns a reaction that lies on no circuit. The net is weakly reversible if there
// is none.
func (g *ReactionGraph) OneWay() (r Reaction, found bool) {
	ahead := g.reach(func(r Reaction) (int, int) { return r.From, r.To })
	behind := g.reach(func(r Reaction) (int, int) { return r.To, r.From })
	for _, r := range g.Reactions {
		if !ahead[r.From] && ahead[r.To] || behind[r.From] && !behind[r.To] {
			return r, true
		}
	}
	return Reaction{}, false
}

// Undoable reports whether a net is weakly reversible and has no rate formula, which might be 0.
// Whatever a firing leaves can then be turned back into what it took, in any marking.
func Undoable(net *petri.Net) bool {
	return !slices.ContainsFunc(net.Transitions, func(t petri.Transition) bool { return !t.Disabled && t.RateFormula != nil }) &&
		WeaklyReversible(net)
}

// WeaklyReversible reports whether a net has only timed transitions with ordinary arcs, and each
// lies on a circuit of the reaction graph. No other net has a product form.
func WeaklyReversible(net *petri.Net) bool {
	for i := range net.Transitions {
		if t := &net.Transitions[i]; !t.Disabled && (t.Immediate || t.Guard != nil || len(t.Inhibitors)+len(t.Assignments) > 0) {
			return false
		}
	}
	_, oneWay := NewReactionGraph(net).OneWay()
	return !oneWay
}

// reach marks what the first complex of each component leads to.
func (g *ReactionGraph) reach(ends func(Reaction) (from, to int)) []bool {
	next, seen := make([][]int, len(g.Complexes)), make([]bool, len(g.Complexes))
	for _, r := range g.Reactions {
		from, to := ends(r)
		next[from] = append(next[from], to)
	}
	for _, component := range g.Components {
		seen[component[0]] = true
		for queue := []int{component[0]}; len(queue) > 0; queue = queue[1:] {
			for _, c := range next[queue[0]] {
				if !seen[c] {
					seen[c], queue = true, append(queue, c)
				}
			}
		}
	}
	return seen
}
