package blocking

import (
	"fmt"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/engine"
	"github.com/coalesce-spn/coalesce/internal/pqueue"
	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/petri"
)

// Graph is a live, bounded event graph: a net in which each place is an edge from
// one transition to one transition.
type Graph struct {
	net        *petri.Net
	from, to   []int   // by place
	components [][]int // transitions
	order      []int   // of the transitions, in which each can fire once
}

func refusef(format string, args ...any) error {
	return &engine.Refusal{Engine: "blocking", Reason: fmt.Sprintf(format, args...)}
}

// NewGraph checks the structure of a valid net, in linear time. Its error is an
// *engine.Refusal.
func NewGraph(net *petri.Net) (*Graph, error) {
	const none = -1
	g := &Graph{net: net, from: slices.Repeat([]int{none}, len(net.Places)), to: slices.Repeat([]int{none}, len(net.Places))}
	for i := range net.Transitions {
		t := &net.Transitions[i]
		switch {
		case t.Disabled:
			return nil, refusef("transition %q never fires, so the net is not live", t.Name)
		case t.Immediate:
			return nil, refusef("transition %q is immediate", t.Name)
		case t.Delay != nil:
			return nil, refusef("the time of transition %q is not exponential", t.Name)
		case event.HasFormula(t) || t.MassAction:
			return nil, refusef("transition %q depends on the marking by a formula or by mass action", t.Name)
		case len(t.Inhibitors) > 0:
			return nil, refusef("transition %q has an inhibitor arc, so the net is not an event graph", t.Name)
		}
		for _, side := range []struct {
			arcs []petri.Arc
			end  []int
			verb string
		}{{t.Inputs, g.to, "take from"}, {t.Outputs, g.from, "add to"}} {
			for _, a := range side.arcs {
				name := net.Places[a.Place].Name
				if a.Weight != 1 {
					return nil, refusef("the arc between %q and %q has weight %d, so the net is not an event graph", t.Name, name, a.Weight)
				}
				if other := side.end[a.Place]; other != none {
					return nil, refusef("both %q and %q %s place %q, so the net is not an event graph", net.Transitions[other].Name, t.Name, side.verb, name)
				}
				side.end[a.Place] = i
			}
		}
	}
	for p, place := range net.Places {
		if g.from[p] == none || g.to[p] == none {
			return nil, refusef("place %q lacks an input or an output transition, so the net is not an event graph", place.Name)
		}
	}
	if err := g.checkLive(); err != nil {
		return nil, err
	}
	return g, g.findComponents()
}

// checkLive looks for a circuit without tokens, by firing each transition once.
func (g *Graph) checkLive() error {
	empty := make([]int, len(g.net.Transitions)) // input places
	for p, place := range g.net.Places {
		if place.Tokens == 0 {
			empty[g.to[p]]++
		}
	}
	var ready []int
	for t, n := range empty {
		if n == 0 {
			ready = append(ready, t)
		}
	}
	for ; len(ready) > 0; ready = ready[1:] {
		g.order = append(g.order, ready[0])
		for _, a := range g.net.Transitions[ready[0]].Outputs {
			if t := g.to[a.Place]; g.net.Places[a.Place].Tokens == 0 {
				if empty[t]--; empty[t] == 0 {
					ready = append(ready, t)
				}
			}
		}
	}
	if t := slices.IndexFunc(empty, func(n int) bool { return n > 0 }); t >= 0 {
		return refusef("transition %q waits on a circuit without tokens, so the net is not live", g.net.Transitions[t].Name)
	}
	return nil
}

// findComponents splits the net into its connected parts. A live one is bounded
// exactly when each of them is strongly connected.
func (g *Graph) findComponents() error {
	ahead, behind := make([]bool, len(g.net.Transitions)), make([]bool, len(g.net.Transitions))
	reach := func(t int, seen []bool, arcs func(*petri.Transition) []petri.Arc, end []int) []int {
		found := []int{t}
		seen[t] = true
		for next := found; len(next) > 0; next = next[1:] {
			for _, a := range arcs(&g.net.Transitions[next[0]]) {
				if u := end[a.Place]; !seen[u] {
					seen[u], found, next = true, append(found, u), append(next, u)
				}
			}
		}
		return found
	}
	for t := range ahead {
		if ahead[t] {
			continue
		}
		after := reach(t, ahead, func(t *petri.Transition) []petri.Arc { return t.Outputs }, g.to)
		before := reach(t, behind, func(t *petri.Transition) []petri.Arc { return t.Inputs }, g.from)
		for _, u := range slices.Concat(after, before) {
			if ahead[u] != behind[u] {
				return refusef("transitions %q and %q are linked but share no circuit, so the net is not bounded",
					g.net.Transitions[t].Name, g.net.Transitions[u].Name)
			}
		}
		g.components = append(g.components, after)
	}
	return nil
}

// Lanes returns the number of trajectories that the engine needs.
func (g *Graph) Lanes() int {
	lanes := 1
	for _, component := range g.components {
		lanes = max(lanes, len(component))
	}
	return lanes
}

// Order returns the transitions in an order in which each can fire once.
func (g *Graph) Order() []int { return g.order }

// Producer returns the transition that adds to a place.
func (g *Graph) Producer(place int) int { return g.from[place] }

// Blocked returns the blocking marking of a transition, in a graph of one component.
func (g *Graph) Blocked(transition int) []int {
	marking := make([]int, len(g.net.Places))
	g.block(transition, g.components[0], make([]int64, len(g.net.Transitions)), func(p int, tokens int64) { marking[p] = int(tokens) })
	return marking
}

// block writes the blocking marking of a transition into the places of its
// component: the marking in which everything else has fired until stuck. Each
// other transition has then fired as often as there are tokens on the emptiest
// path to it from the blocked one.
func (g *Graph) block(blocked int, component []int, firings []int64, write func(place int, tokens int64)) {
	type reached struct {
		transition int
		firings    int64
	}
	for _, t := range component {
		firings[t] = -1
	}
	queue := pqueue.New(func(a, b reached) bool { return a.firings < b.firings })
	for queue.Push(reached{blocked, 0}); queue.Len() > 0; {
		if r := queue.Pop(); firings[r.transition] < 0 {
			firings[r.transition] = r.firings
			for _, a := range g.net.Transitions[r.transition].Outputs {
				queue.Push(reached{g.to[a.Place], r.firings + int64(g.net.Places[a.Place].Tokens)})
			}
		}
	}
	for _, t := range component {
		for _, a := range g.net.Transitions[t].Outputs {
			write(a.Place, int64(g.net.Places[a.Place].Tokens)+firings[t]-firings[g.to[a.Place]])
		}
	}
}
