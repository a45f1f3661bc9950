package residual

import (
	"cmp"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/structure/flat"
	"github.com/coalesce-spn/coalesce/mdd"
)

// Range is a level at which a table reads the tokens, and those that it admits there.
type Range struct{ Level, Least, Most int32 }

// Table is a formula on the markings of a set, as a decision diagram with a layer for
// each range. It has only the edges that those markings take. So it says nothing of
// other markings, and a path through it need not be one of the set's.
type Table struct {
	Layers []flat.Layer // a node from which no admitted marking goes on has no edge
	Leaves []State      // the children of the last layer: each value that occurs
}

// Tabulate reads a state on the markings of a non-empty set that lie within some
// ranges. Those go by rising level, and have every level that the state reads. The
// work, which it reports to spend, covers only the levels from the first to the last.
func (m *Machine) Tabulate(start State, set flat.Layers, ranges []Range, spend func(work int)) Table {
	type visit struct {
		node  mdd.Node // of the set
		state int32    // a node of the table
	}
	table := Table{Leaves: []State{start}}
	if len(ranges) == 0 {
		return table
	}
	var visits []visit
	for n := range set[ranges[0].Level].Width() {
		visits = append(visits, visit{mdd.Node(n), 0})
	}
	for level := ranges[0].Level; len(ranges) > 0; level++ {
		reads, r := ranges[0].Level == level, ranges[0]
		var below []visit
		seen, layer := map[visit]bool{}, newLayerDraft(len(table.Leaves))
		for _, v := range visits {
			edges := set[level].Node(v.node)
			spend(len(edges))
			for _, e := range edges {
				next := visit{e.Child, v.state}
				if reads && (e.Value < r.Least || e.Value > r.Most) {
					continue
				}
				if reads {
					next.state = layer.add(v.state, e.Value, m.Next(table.Leaves[v.state], level, e.Value))
				}
				if !seen[next] {
					seen[next], below = true, append(below, next)
				}
			}
		}
		if visits = below; reads {
			table.Layers, table.Leaves, ranges = append(table.Layers, layer.finish()), layer.below, ranges[1:]
			m.charge(8 * len(layer.drawn))
		}
	}
	return table
}

type layerDraft struct {
	edges  [][]mdd.Edge // by node
	drawn  map[[2]int32]bool
	below  []State
	number map[State]int32 // of below
}

func newLayerDraft(width int) *layerDraft {
	return &layerDraft{edges: make([][]mdd.Edge, width), drawn: map[[2]int32]bool{}, number: map[State]int32{}}
}

func (d *layerDraft) add(from, tokens int32, to State) int32 {
	child, known := d.number[to]
	if !known {
		child = int32(len(d.below))
		d.number[to], d.below = child, append(d.below, to)
	}
	if key := [2]int32{from, tokens}; !d.drawn[key] {
		d.drawn[key], d.edges[from] = true, append(d.edges[from], mdd.Edge{Value: tokens, Child: mdd.Node(child)})
	}
	return child
}

func (d *layerDraft) finish() flat.Layer {
	layer := flat.Layer{First: []int32{0}}
	for _, edges := range d.edges {
		slices.SortFunc(edges, func(a, b mdd.Edge) int { return cmp.Compare(a.Value, b.Value) })
		layer.Edges = append(layer.Edges, edges...)
		layer.First = append(layer.First, int32(len(layer.Edges)))
	}
	return layer
}

// PathTo returns the tokens, by range, on some path to a leaf.
func (t *Table) PathTo(leaf int) []int32 {
	tokens, child := make([]int32, len(t.Layers)), mdd.Node(leaf)
	for i, layer := range slices.Backward(t.Layers) {
		at := slices.IndexFunc(layer.Edges, func(e mdd.Edge) bool { return e.Child == child })
		after := slices.IndexFunc(layer.First, func(first int32) bool { return int(first) > at })
		tokens[i], child = layer.Edges[at].Value, mdd.Node(after-1)
	}
	return tokens
}
