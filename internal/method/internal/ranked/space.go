// Package ranked numbers a set of markings by their rank in its decision diagram, and lists the
// firings among them as a matrix. No marking is stored or hashed.
//
// A rank is the sum, along a marking's path, of the markings under the edges to the left.
// Consecutive markings share most of their path, so all work is done level by level, and done
// again only from the first level that changes.
package ranked

import (
	"math"
	"slices"
	"sort"

	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/internal/structure/flat"
	"github.com/coalesce-spn/coalesce/mdd"
)

// Most is the greatest number of markings that a space may have.
const Most = math.MaxInt32

// Space is a numbered set of markings, vanishing ones included. Goroutines may share it.
type Space struct {
	System *event.System
	layers flat.Layers
	before [][]int32 // by level and edge: the markings under the node's earlier edges
	size   int

	// priority has, by rank, the Priority of the events that can fire. It is nil until Classify
	// finds a need for it.
	priority []int32
}

// New numbers a set of at most Most markings. That takes four bytes for each of its edges.
func New(system *event.System, layers flat.Layers) *Space {
	s := &Space{System: system, layers: layers, before: make([][]int32, len(layers))}
	below := []int32{1}
	for level, layer := range slices.Backward(layers) {
		s.before[level] = make([]int32, len(layer.Edges))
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
	return s
}

// Size returns the number of markings.
func (s *Space) Size() int { return s.size }

// Cursor stands at one marking of a space. It belongs to one goroutine.
type Cursor struct {
	*Space
	Marking []int // by place

	path []int32    // by level: the marking's edge
	node []mdd.Node // by level, and for the end of the path
}

// NewCursor returns a cursor that must Seek first.
func (s *Space) NewCursor() *Cursor {
	levels := len(s.layers)
	return &Cursor{Space: s, Marking: make([]int, levels), path: make([]int32, levels), node: make([]mdd.Node, levels+1)}
}

func (c *Cursor) take(level int, edge int32) {
	e := c.layers[level].Edges[edge]
	c.path[level] = edge
	c.node[level+1] = e.Child
	c.Marking[c.System.Place[level]] = int(e.Value)
}

// Seek goes to the marking with a rank.
func (c *Cursor) Seek(rank int) {
	for level, layer := range c.layers {
		first := layer.First[c.node[level]]
		before := c.before[level][first:layer.First[c.node[level]+1]]
		i := sort.Search(len(before), func(i int) bool { return int(before[i]) > rank }) - 1
		c.take(level, first+int32(i))
		rank -= int(before[i])
	}
}

// Turn returns the first level at which the next marking differs. There must be a next one.
func (c *Cursor) Turn() int {
	level := len(c.layers) - 1
	for c.path[level]+1 == c.layers[level].First[c.node[level]+1] {
		level--
	}
	return level
}

// Next goes to the next marking, given what Turn returns.
func (c *Cursor) Next(turn int) {
	c.take(turn, c.path[turn]+1)
	for level := turn + 1; level < len(c.layers); level++ {
		c.take(level, c.layers[level].First[c.node[level]])
	}
}

// visit goes through the markings from the rank first up to end. At each it calls a function with
// the rank, and the first level that is new.
func (c *Cursor) visit(first, end int, at func(rank, turn int)) {
	c.Seek(first)
	at(first, 0)
	for rank := first + 1; rank < end; rank++ {
		turn := c.Turn()
		c.Next(turn)
		at(rank, turn)
	}
}

// findEdge returns the edge of a node for a count of tokens, or -1.
func findEdge(layer *flat.Layer, node mdd.Node, tokens int32) int32 {
	first, edges := layer.First[node], layer.Node(node)
	// A node's values are mostly consecutive.
	i := int(tokens - edges[0].Value)
	switch {
	case i < 0 || tokens > edges[len(edges)-1].Value:
		return -1
	case i < len(edges) && edges[i].Value == tokens:
		return first + int32(i)
	}
	i, found := slices.BinarySearchFunc(edges, tokens, func(e mdd.Edge, v int32) int { return int(e.Value - v) })
	if !found {
		return -1
	}
	return first + int32(i)
}
