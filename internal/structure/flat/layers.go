// Package flat lays a finite set out level by level, in plain arrays. That is the form in which
// an analysis keeps its markings, and in which the engines read them.
package flat

import (
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/coalesce-spn/coalesce/mdd"
)

// Layers is a finite set laid out level by level, apart from any forest. Nodes
// are numbered from 0 within their level, and the root is node 0 of level 0.
// Edges of the last level have child 0. Goroutines may share it for reading.
type Layers []Layer

// Layer holds the nodes of one level.
type Layer struct {
	First []int32 // node n has Edges[First[n]:First[n+1]]
	Edges []mdd.Edge
}

// Width returns the number of nodes.
func (l *Layer) Width() int { return len(l.First) - 1 }

// Node returns the edges of node n.
func (l *Layer) Node(n mdd.Node) []mdd.Edge { return l.Edges[l.First[n]:l.First[n+1]] }

// Range returns the least and the greatest value of the layer's variable.
func (l *Layer) Range() (least, most int32) {
	least = l.Edges[0].Value
	for _, e := range l.Edges {
		least, most = min(least, e.Value), max(most, e.Value)
	}
	return least, most
}

// Of copies a finite set out of its forest. It returns nil for the empty set.
func Of(f *mdd.Forest, set mdd.Node) Layers {
	if set == mdd.Empty {
		return nil
	}
	layers := make(Layers, f.Levels())
	number := make([]mdd.Node, f.Handles()) // 1 + a node's number within its level
	nodes, below := []mdd.Node{set}, []mdd.Node(nil)
	for level := range layers {
		count := 0
		for _, n := range nodes {
			edges, rest := f.Branches(n, int32(level))
			if rest != mdd.Empty {
				mdd.Abort(mdd.ErrInfinite)
			}
			count += len(edges)
		}
		layer := Layer{First: make([]int32, 1, len(nodes)+1), Edges: make([]mdd.Edge, 0, count)}
		for _, n := range nodes {
			for _, e := range f.Edges(n) {
				if number[e.Child] == 0 {
					below = append(below, e.Child)
					number[e.Child] = mdd.Node(len(below))
				}
				layer.Edges = append(layer.Edges, mdd.Edge{Value: e.Value, Child: number[e.Child] - 1})
			}
			layer.First = append(layer.First, int32(len(layer.Edges)))
		}
		layers[level] = layer
		nodes, below = below, nodes[:0]
	}
	return layers
}

// Import copies a set into a forest.
func Import(f *mdd.Forest, layers Layers) mdd.Node {
	if layers == nil {
		return mdd.Empty
	}
	if len(layers) != f.Levels() {
		mdd.Abort(fmt.Errorf("the set has %d levels, and the forest %d", len(layers), f.Levels()))
	}
	below := []mdd.Node{mdd.Full}
	for level := len(layers) - 1; level >= 0; level-- {
		nodes := make([]mdd.Node, layers[level].Width())
		for n := range nodes {
			mark := f.Begin()
			for _, e := range layers[level].Node(mdd.Node(n)) {
				f.Push(e.Value, below[e.Child])
			}
			nodes[n] = f.Finish(mark, int32(level), mdd.Empty)
		}
		below = nodes
	}
	return below[0]
}

// Count returns the number of vectors.
func (ls Layers) Count() *big.Int {
	if ls == nil {
		return new(big.Int)
	}
	widest := 1
	for i := range ls {
		widest = max(widest, ls[i].Width())
	}
	below, here := make([]big.Int, widest), make([]big.Int, widest)
	below[0].SetInt64(1)
	for level := len(ls) - 1; level >= 0; level-- {
		for n := range ls[level].Width() {
			edges := ls[level].Node(mdd.Node(n))
			here[n].Set(&below[edges[0].Child])
			for _, e := range edges[1:] {
				here[n].Add(&here[n], &below[e.Child])
			}
		}
		below, here = here, below
	}
	return &below[0]
}

// Bounds returns the greatest value of each variable.
func (ls Layers) Bounds() []int32 {
	bounds := make([]int32, len(ls))
	for level := range ls {
		_, bounds[level] = ls[level].Range()
	}
	return bounds
}

// RangesWhere returns the least and the greatest value of each variable, among the vectors that
// have a value at one level. It returns nil if there are none.
func (ls Layers) RangesWhere(at, value int32) (least, most []int32) {
	admits := func(level int, e mdd.Edge) bool { return level != int(at) || e.Value == value }
	leads := make([][]bool, len(ls)+1) // by level and node: whether an admitted path goes on to the end
	leads[len(ls)] = []bool{true}
	for level := len(ls) - 1; level >= 0; level-- {
		leads[level] = make([]bool, ls[level].Width())
		for n := range leads[level] {
			leads[level][n] = slices.ContainsFunc(ls[level].Node(mdd.Node(n)), func(e mdd.Edge) bool { return admits(level, e) && leads[level+1][e.Child] })
		}
	}
	if !leads[0][0] {
		return nil, nil
	}
	least, most = slices.Repeat([]int32{math.MaxInt32}, len(ls)), make([]int32, len(ls))
	reached := []bool{true}
	for level := range ls {
		below := make([]bool, len(leads[level+1]))
		for n := range reached {
			for _, e := range ls[level].Node(mdd.Node(n)) {
				if reached[n] && admits(level, e) && leads[level+1][e.Child] {
					least[level], most[level] = min(least[level], e.Value), max(most[level], e.Value)
					below[e.Child] = true
				}
			}
		}
		reached = below
	}
	return least, most
}

// Size returns the numbers of nodes and edges.
func (ls Layers) Size() (nodes, edges int) {
	for i := range ls {
		nodes += ls[i].Width()
		edges += len(ls[i].Edges)
	}
	return nodes, edges
}

// First returns the marking that takes the first edge of each node.
func (ls Layers) First() []int32 {
	marking, node := make([]int32, len(ls)), mdd.Node(0)
	for level := range ls {
		edge := ls[level].Node(node)[0]
		marking[level], node = edge.Value, edge.Child
	}
	return marking
}
