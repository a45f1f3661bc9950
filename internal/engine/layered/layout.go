package layered

// Several places in one level. Where places hold one token at most, most nodes have one edge, and a
// sweep spends its time going from level to level. So a run of such places may share a level. An
// edge's value is then their part of the packed marking, to which a firing still adds a fixed amount.
//
// The extent of such a level is the bits that all its values have, and those that any has. That is
// just the least and the most tokens of each of its places, packed.

import (
	"cmp"
	"math"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/engine/envelope"
	"github.com/coalesce-spn/coalesce/internal/engine/trajectory"
	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/internal/structure/flat"
	"github.com/coalesce-spn/coalesce/mdd"
)

// layout says how a diagram holds the markings. Goroutines may share it. Here a place is known by
// the level that it has in the rules.
type layout struct {
	program *trajectory.Program
	levels  []level
	levelOf []int32 // by place

	start      flat.Layers // the start markings
	hull       []envelope.Interval
	startEdges int
}

type level struct {
	trajectory.Field
	merged bool // it has several places
}

// newLayout takes markings with a level for each place, and the place after the last of each level.
func newLayout(program *trajectory.Program, markings flat.Layers, ends []int32) *layout {
	l := &layout{program: program, levelOf: make([]int32, len(markings))}
	first := int32(0)
	for _, end := range ends {
		for place := first; place < end; place++ {
			l.levelOf[place] = int32(len(l.levels))
		}
		at, layer := level{program.Span(first, end), end > first+1}, markings[first]
		if at.merged {
			layer = l.mergeLayers(markings, first, end)
		}
		l.levels, l.start, l.hull = append(l.levels, at), append(l.start, layer), append(l.hull, at.extentOf(layer.Edges, 0))
		l.startEdges += len(layer.Edges)
		first = end
	}
	return l
}

// mergeLayers returns a layer with an edge for each path through some others.
func (l *layout) mergeLayers(markings flat.Layers, first, end int32) flat.Layer {
	merged, base := flat.Layer{First: []int32{0}}, l.program.Field(first).Shift
	var follow func(place int32, path mdd.Edge)
	follow = func(place int32, path mdd.Edge) {
		if place == end {
			merged.Edges = append(merged.Edges, path)
			return
		}
		for _, e := range markings[place].Node(path.Child) {
			follow(place+1, mdd.Edge{Value: path.Value | e.Value<<(l.program.Field(place).Shift-base), Child: e.Child})
		}
	}
	for n := range mdd.Node(markings[first].Width()) {
		follow(first, mdd.Edge{Child: n})
		slices.SortFunc(merged.Edges[merged.First[n]:], func(a, b mdd.Edge) int { return cmp.Compare(a.Value, b.Value) })
		merged.First = append(merged.First, int32(len(merged.Edges)))
	}
	return merged
}

// extentOf returns the extent of some edges, whose values lag behind by an offset.
func (l level) extentOf(edges []mdd.Edge, offset int32) envelope.Interval {
	x := envelope.Interval{Least: edges[0].Value + offset, Most: edges[0].Value + offset}
	for _, e := range edges {
		if value := e.Value + offset; l.merged {
			x = envelope.Interval{Least: x.Least & value, Most: x.Most | value}
		} else {
			x = envelope.Interval{Least: min(x.Least, value), Most: max(x.Most, value)}
		}
	}
	return x
}

// holds reports whether a value lies within an extent.
func (l level) holds(x envelope.Interval, value int32) bool {
	if l.merged {
		return x.Least&^value|value&^x.Most == 0
	}
	return x.Least <= value && value <= x.Most
}

// separate returns the ends of levels that have one place each.
func separate(places int) []int32 {
	ends := make([]int32, places)
	for place := range ends {
		ends[place] = int32(place + 1)
	}
	return ends
}

const (
	// mergedBits keeps a merged level's values below any limit on tokens.
	mergedBits = 29

	// levelCost is what a level counts as, in edges of the start's diagram.
	levelCost = 16
)

// cheapestEnds returns the ends of the levels that give some markings the fewest edges.
func cheapestEnds(program *trajectory.Program, markings flat.Layers) (ends []int32) {
	cost, firstOf := slices.Repeat([]int{math.MaxInt}, len(markings)+1), make([]int32, len(markings)+1) // by end
	cost[0] = 0
	var paths, below []int // from the first place to each node
	for first := range int32(len(markings)) {
		paths = paths[:0]
		for range markings[first].Width() {
			paths = append(paths, 1)
		}
		for end := first + 1; int(end) <= len(markings) && (end == first+1 || canMerge(program, first, end)); end++ {
			layer, edges := &markings[end-1], 0
			below = slices.Grow(below[:0], len(layer.Edges))[:len(layer.Edges)] // no fewer than the nodes
			clear(below)
			for n := range layer.Width() {
				for _, e := range layer.Node(mdd.Node(n)) {
					below[e.Child] += paths[n]
					edges += paths[n]
				}
			}
			if total := cost[first] + edges + levelCost; total < cost[end] {
				cost[end], firstOf[end] = total, first
			}
			paths, below = below, paths
		}
	}
	for end := int32(len(markings)); end > 0; end = firstOf[end] {
		ends = append(ends, end)
	}
	slices.Reverse(ends)
	return ends
}

// canMerge reports whether the place before an end can join a level that has those from first on.
func canMerge(program *trajectory.Program, first, end int32) bool {
	top, last := program.Field(first), program.Field(end-1)
	return top.Mask <= 1 && last.Mask <= 1 && top.Word == last.Word && last.Shift-top.Shift < mergedBits
}

// term is what a rule asks of a level, and does to it. At a merged level, it asks for some bits.
type term struct {
	event.Term
	mask, want int32
}

func anyValue(level int32) term { return term{Term: event.Term{Level: level, Max: event.NoMax}} }

// admitsNone reports whether the extent of a level shows that the term refuses all its values.
func (t *term) admitsNone(x envelope.Interval) bool {
	return max(x.Least, t.Min) > min(x.Most, t.Max) || t.want&^x.Most|x.Least&t.mask&^t.want != 0
}

func (t *term) admitsAll(x envelope.Interval) bool {
	return t.Min <= x.Least && x.Most <= t.Max && x.Least&t.mask == t.want && x.Most&t.mask == t.want
}

// appendTerms restates a rule's terms for the levels.
func (l *layout) appendTerms(terms []term, byPlace []event.Term) []term {
	for _, t := range byPlace {
		place := l.program.Field(t.Level)
		if t.Level = l.levelOf[t.Level]; !l.levels[t.Level].merged {
			terms = append(terms, term{Term: t})
			continue
		}
		if len(terms) == 0 || terms[len(terms)-1].Level != t.Level {
			terms = append(terms, anyValue(t.Level))
		}
		sum, shift := &terms[len(terms)-1], place.Shift-l.levels[t.Level].Shift
		sum.Delta += t.Delta << shift
		switch empty, full := t.Admits(0), place.Mask == 1 && t.Admits(1); {
		case !empty && !full:
			sum.Max = -1
		case empty != full:
			sum.mask |= int32(place.Mask) << shift
			sum.want |= t.Min << shift
		}
	}
	return terms
}
