package exact

import (
	"cmp"
	"errors"
	"iter"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/method/internal/wide"
	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/internal/structure/flat"
	"github.com/coalesce-spn/coalesce/mdd"
	"github.com/coalesce-spn/coalesce/petri"
)

var errLeftClass = errors.New("a firing leaves the closed class; this is a fault of the program, so please report it with the model")

// space numbers the markings of the closed class, vanishing ones included, by their
// rank in the diagram: the sum, along a marking's path, of the markings under the
// edges to the left. It stands at one marking at a time.
type space struct {
	*meter
	system *event.System
	layers flat.Layers
	before [][]int32 // by level and edge: the markings under the node's earlier edges
	size   int

	byPriority []int          // the transitions that can fire, the most urgent first
	terms      [][]event.Term // by transition

	marking []int   // by place
	next    []int   // the same, but for the length of a firing
	path    []int32 // by level: the marking's edge
	firings []firing
}

// firing is a transition that can fire, with its rate or its weight.
type firing struct {
	transition int
	rate       float64
}

func newSpace(m *meter, system *event.System, layers flat.Layers) *space {
	transitions := system.Net.Transitions
	s := &space{
		meter: m, system: system, layers: layers, before: make([][]int32, len(layers)), terms: make([][]event.Term, len(transitions)),
		marking: make([]int, len(layers)), next: make([]int, len(layers)), path: make([]int32, len(layers)),
	}
	below := []int32{1}
	for level, layer := range slices.Backward(layers) {
		m.spend(len(layer.Edges))
		s.before[level] = allot[int32](m, len(layer.Edges))
		here := make([]int32, layer.Width())
		for n := range here {
			for e := layer.First[n]; e < layer.First[n+1]; e++ {
				s.before[level][e] = here[n]
				here[n] += below[layer.Edges[e].Child]
			}
		}
		below = here
	}
	s.size = int(below[0])
	for t := range transitions {
		if !transitions[t].Disabled {
			s.byPriority, s.terms[t] = append(s.byPriority, t), system.Arcs(t).Terms
		}
	}
	slices.SortStableFunc(s.byPriority, func(a, b int) int { return urgency(&transitions[b], &transitions[a]) })
	return s
}

func urgency(a, b *petri.Transition) int {
	switch {
	case a.Immediate && b.Immediate:
		return cmp.Compare(a.Priority, b.Priority)
	case a.Immediate:
		return 1
	case b.Immediate:
		return -1
	}
	return 0
}

// node returns the node of a level on the marking's path.
func (s *space) node(level int) mdd.Node {
	if level == 0 {
		return 0
	}
	return s.layers[level-1].Edges[s.path[level-1]].Child
}

func (s *space) take(level int, edge int32) {
	place, tokens := s.system.Place[level], int(s.layers[level].Edges[edge].Value)
	s.path[level], s.marking[place], s.next[place] = edge, tokens, tokens
}

// markings visits each marking in turn, lists its firings, and yields its rank and
// whether it is vanishing.
func (s *space) markings() iter.Seq2[int32, bool] {
	return func(yield func(int32, bool) bool) {
		level := 0
		for rank := range int32(s.size) {
			s.spend(len(s.layers) + 4*len(s.byPriority))
			for ; level < len(s.layers); level++ {
				s.take(level, s.layers[level].First[s.node(level)])
			}
			if !yield(rank, s.listFirings()) {
				return
			}
			for ; level > 0; level-- {
				if above := level - 1; s.path[above]+1 < s.layers[above].First[s.node(above)+1] {
					s.take(above, s.path[above]+1)
					break
				}
			}
		}
	}
}

func (s *space) listFirings() (vanishing bool) {
	var first *petri.Transition
	s.firings = s.firings[:0]
	for _, i := range s.byPriority {
		t := &s.system.Net.Transitions[i]
		if first != nil && urgency(first, t) > 0 {
			break
		}
		if rate := t.RateIn(s.marking); rate > 0 {
			first, s.firings = t, append(s.firings, firing{i, rate})
		}
	}
	return first != nil && first.Immediate
}

// fire fires a transition in s.next, which undo must put back.
func (s *space) fire(transition int) { s.system.Net.Transitions[transition].Fire(s.next) }

func (s *space) undo(transition int) {
	for _, term := range s.terms[transition] {
		place := s.system.Place[term.Level]
		s.next[place] = s.marking[place]
	}
}

// successor returns the rank after a firing, given that before it. The two paths
// part at the transition's top level, and mostly meet again below its last.
func (s *space) successor(rank int32, transition int) int32 {
	terms := s.terms[transition]
	if len(terms) == 0 {
		return rank
	}
	s.fire(transition)
	top, bottom := int(terms[0].Level), int(terms[len(terms)-1].Level)
	level, node := top, s.node(top)
	for ; level < len(s.layers) && (level <= bottom || node != s.node(level)); level++ {
		layer := &s.layers[level]
		edge := findEdge(layer, node, s.next[s.system.Place[level]])
		rank += s.before[level][edge] - s.before[level][s.path[level]]
		node = layer.Edges[edge].Child
	}
	s.spend(level - top)
	s.undo(transition)
	return rank
}

func findEdge(layer *flat.Layer, node mdd.Node, tokens int) int32 {
	edges := layer.Node(node)
	// A node's values are mostly consecutive.
	i := tokens - int(edges[0].Value)
	if i < 0 || i >= len(edges) || int(edges[i].Value) != tokens {
		var found bool
		if i, found = slices.BinarySearchFunc(edges, tokens, func(e mdd.Edge, v int) int { return int(e.Value) - v }); !found {
			panic(abort{errLeftClass})
		}
	}
	return layer.First[node] + int32(i)
}

// chain returns the chain of all the markings, in which weights stand for rates. That
// lends each vanishing marking some time, and changes no ratio among the others.
func (s *space) chain() (c *chain, vanishing []bool) {
	c, vanishing = newChain(s.meter, s.size), allot[bool](s.meter, s.size)
	for from, isVanishing := range s.markings() {
		vanishing[from] = isVanishing
		for _, f := range s.firings {
			if to := s.successor(from, f.transition); to != from {
				c.first[to]++
			}
		}
	}
	for j := range s.size {
		c.first[j+1] += c.first[j]
	}
	c.arcs = allot[arc](s.meter, c.first[s.size])
	for from := range s.markings() {
		for _, f := range s.firings {
			if to := s.successor(from, f.transition); to != from {
				c.first[to]--
				c.arcs[c.first[to]] = newArc(from, wide.Of(f.rate))
			}
		}
	}
	c.sumExits(s.meter)
	return c, vanishing
}
