package product

// Which markings does an open net reach? Write m ~ m' if each leads to the other. In a weakly
// reversible net that is the least equivalence that joins the complexes of each component and
// survives adding tokens to both sides. So if 0 ~ one unit of a block, units can be added to
// and taken from any marking: the block is free. The reachable set is then all counts of the
// free blocks, times the reachable set of the net without them.

import (
	"slices"

	"github.com/coalesce-spn/coalesce/internal/structure"
	"github.com/coalesce-spn/coalesce/petri"
)

const none = -1

// block is places that every complex holds in one proportion. They always have
// base + n × unit tokens, and a complex is covered according to n alone. In a weakly
// reversible free-choice net the blocks are the clusters, and the n are the tokens of its
// reduced state machine.
type block struct {
	unit  structure.Vector // of places
	base  []int            // as unit
	units structure.Vector // how many units each complex holds
	free  bool
}

func (f *Form) findBlocks() {
	columns := make([]structure.Vector, len(f.net.Places))
	for c, bag := range f.graph.Complexes {
		for _, x := range bag {
			columns[x.Index] = append(columns[x.Index], structure.Entry{Index: c, Value: x.Value})
		}
	}
	f.blockOf = slices.Repeat([]int{none}, len(columns))
	numbers := map[string]int{}
	for p, column := range columns {
		if len(column) == 0 {
			continue
		}
		weight := column.GCD()
		for i := range column {
			column[i].Value /= weight
		}
		key := column.Key()
		if _, known := numbers[key]; !known {
			numbers[key], f.blocks = len(f.blocks), append(f.blocks, block{units: column})
		}
		b := &f.blocks[numbers[key]]
		f.blockOf[p], b.unit = numbers[key], append(b.unit, structure.Entry{Index: p, Value: weight})
	}
	for i := range f.blocks {
		b, n := &f.blocks[i], petri.MaxTokens
		for _, x := range b.unit {
			n = min(n, f.net.Places[x.Index].Tokens/int(x.Value))
		}
		for _, x := range b.unit {
			b.base = append(b.base, f.net.Places[x.Index].Tokens-n*int(x.Value))
		}
	}
}

// findFreeBlocks calls tokens given if they are of a free block, or of a place that never
// changes and has them. If one complex of a component is all given, and another lacks just
// one unit of one block, then that block is free.
func (f *Form) findFreeBlocks() {
	g := f.graph
	changes := make([]bool, len(f.net.Places))
	for _, r := range g.Reactions {
		for _, x := range g.Complexes[r.To].Minus(g.Complexes[r.From]) {
			changes[x.Index] = true
		}
	}
	lacks := make([]int64, len(g.Complexes)) // units
	for _, b := range f.blocks {
		for _, c := range b.units {
			short := func(x structure.Entry) bool {
				return changes[x.Index] || int64(f.net.Places[x.Index].Tokens) < c.Value*x.Value
			}
			if slices.ContainsFunc(b.unit, short) {
				lacks[c.Index] += c.Value
			}
		}
	}
	grounded := make([]bool, len(g.Components))
	for pending := slices.Concat(g.Components...); len(pending) > 0; pending = pending[1:] {
		switch c, k := pending[0], g.Component[pending[0]]; {
		case lacks[c] == 0 && !grounded[k]:
			grounded[k], pending = true, append(pending, g.Components[k]...)
		case lacks[c] == 1 && grounded[k]:
			// The complexes of a component agree on the places that never change.
			at := slices.IndexFunc(g.Complexes[c], func(x structure.Entry) bool { return changes[x.Index] && !f.inQueue(x.Index) })
			b := &f.blocks[f.blockOf[g.Complexes[c][at].Index]]
			b.free = true
			for _, other := range b.units {
				lacks[other.Index] -= other.Value
				pending = append(pending, other.Index)
			}
		}
	}
}

func (f *Form) inQueue(place int) bool {
	return f.blockOf[place] != none && f.blocks[f.blockOf[place]].free
}

// withoutQueues returns a net that reaches what the other places do, and lists those.
func (f *Form) withoutQueues() (rest *petri.Net, places []int) {
	rest = &petri.Net{Name: f.net.Name}
	number := make([]int, len(f.net.Places))
	for p, place := range f.net.Places {
		if !f.inQueue(p) {
			number[p], places, rest.Places = len(places), append(places, p), append(rest.Places, place)
		}
	}
	if !f.Open() {
		return f.net, places
	}
	kept := func(c int) (arcs []petri.Arc) {
		for _, x := range f.graph.Complexes[c] {
			if !f.inQueue(x.Index) {
				arcs = append(arcs, petri.Arc{Place: number[x.Index], Weight: int(x.Value)})
			}
		}
		return arcs
	}
	for _, r := range f.graph.Reactions {
		if in, out := kept(r.From), kept(r.To); !slices.Equal(in, out) {
			rest.Transitions = append(rest.Transitions, petri.Transition{Name: f.net.Transitions[r.Transition].Name, Inputs: in, Outputs: out, Rate: 1})
		}
	}
	return rest, places
}

// share returns the base and the unit of one of the block's places.
func (b *block) share(place int) (base, unit int) {
	i, _ := slices.BinarySearchFunc(b.unit, place, func(x structure.Entry, p int) int { return x.Index - p })
	return b.base[i], int(b.unit[i].Value)
}
