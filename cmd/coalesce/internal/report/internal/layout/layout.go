// Package layout places a graph in layers, from top to bottom, by the method of Sugiyama,
// Tagawa and Toda (1981): shorten the edges, order each layer for few crossings, and then
// move each node towards its neighbours.
//
// An edge crosses a layer only straight down, in a slot of its own, so it never runs through
// a node or its label. The work is bounded by counts, and the result is the same on every run.
package layout

import (
	"cmp"
	"slices"
)

// Node is a point, with the room that it needs on each side.
type Node struct {
	Left, Right float64

	// Rank is a first guess at the layer. The ends of an edge must differ in its parity, as
	// places and transitions do.
	Rank int
}

// Edge joins two nodes, by index.
type Edge struct{ From, To int }

// Point is a place in a layer.
type Point struct {
	X     float64
	Layer int
}

// Drawing is a graph that has been laid out.
type Drawing struct {
	Nodes     []Point
	Routes    [][]Point // by edge: a point in each layer, from its start to its end
	Layers    int
	Width     float64
	Crossings int
}

// slot is a node, or the passage of an edge through a layer.
type slot struct {
	Point
	left, right  float64
	passage      bool
	index        int // in its layer
	above, below []*slot
}

// New lays a graph out. It returns nil if nodes and passages are more than mostSlots.
func New(nodes []Node, edges []Edge, mostSlots int) *Drawing {
	ranks, d := tighten(nodes, edges), &Drawing{}
	var slots []*slot
	for i, n := range nodes {
		slots = append(slots, &slot{Point: Point{Layer: ranks[i]}, left: n.Left, right: n.Right})
		d.Layers = max(d.Layers, ranks[i]+1)
	}
	routes := make([][]*slot, len(edges))
	for i, e := range edges {
		last, end := slots[e.From], slots[e.To]
		for routes[i] = []*slot{last}; last != end; last = routes[i][len(routes[i])-1] {
			next, step := end, cmp.Compare(end.Layer, last.Layer)
			if last.Layer+step != end.Layer {
				next = &slot{Point: Point{Layer: last.Layer + step}, passage: true}
				slots = append(slots, next)
			}
			join(last, next)
			routes[i] = append(routes[i], next)
		}
		if len(slots) > mostSlots {
			return nil
		}
	}
	layers := make([][]*slot, d.Layers)
	for _, s := range slots {
		layers[s.Layer] = append(layers[s.Layer], s)
	}
	d.Crossings = untangle(layers, len(slots))
	d.Width = spread(layers, routes)
	d.Nodes = points(slots[:len(nodes)])
	for _, route := range routes {
		d.Routes = append(d.Routes, points(route))
	}
	return d
}

func join(a, b *slot) {
	if a.Layer > b.Layer {
		a, b = b, a
	}
	a.below, b.above = append(a.below, b), append(b.above, a)
}

func points(slots []*slot) []Point {
	list := make([]Point, len(slots))
	for i, s := range slots {
		list[i] = s.Point
	}
	return list
}

// tighten moves nodes by two ranks at a time while that shortens their edges and turns none
// round. It then numbers the ranks in use from 0.
func tighten(nodes []Node, edges []Edge) []int {
	ranks, neighbours := make([]int, len(nodes)), make([][]int, len(nodes))
	for i, n := range nodes {
		ranks[i] = n.Rank
	}
	for _, e := range edges {
		neighbours[e.From], neighbours[e.To] = append(neighbours[e.From], e.To), append(neighbours[e.To], e.From)
	}
	for moved := true; moved; {
		moved = false
		for i, others := range neighbours {
			pull := 0
			for _, j := range others {
				pull += cmp.Compare(ranks[j], ranks[i])
			}
			step := cmp.Compare(pull, 0)
			if step != 0 && !slices.ContainsFunc(others, func(j int) bool { return ranks[j] == ranks[i]+step }) {
				ranks[i], moved = ranks[i]+2*step, true
			}
		}
	}
	used := slices.Compact(slices.Sorted(slices.Values(ranks)))
	for i, rank := range ranks {
		ranks[i], _ = slices.BinarySearch(used, rank)
	}
	return ranks
}
