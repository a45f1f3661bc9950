package layered

import (
	"github.com/coalesce-spn/coalesce/internal/engine/envelope"
	"github.com/coalesce-spn/coalesce/internal/mdd"
	"github.com/coalesce-spn/coalesce/internal/update"
)

// diagram is a non-empty set of markings that is changed in place.
//
// Invariant between steps: every node is reached from the root and has an edge,
// no two nodes of a layer are equal, and each extent is exact.
type diagram struct {
	layers  mdd.Layers
	extents []extent
	edges   int   // in all layers
	work    int64 // edges swept so far
	grown   bool  // whether a layer's arrays were enlarged
	scratch
}

// extent sums a layer up, so that most steps need not read it.
type extent struct {
	least, most int32 // tokens
	offset      int32 // tokens = an edge's value + offset
}

func newDiagram(levels int) *diagram {
	return &diagram{layers: make(mdd.Layers, levels), extents: make([]extent, levels)}
}

// hull returns the least intervals around a set.
func hull(set mdd.Layers) []envelope.Interval {
	intervals := make([]envelope.Interval, len(set))
	for level, layer := range set {
		x := envelope.Interval{Least: layer.Edges[0].Value}
		for _, e := range layer.Edges {
			x.Least, x.Most = min(x.Least, e.Value), max(x.Most, e.Value)
		}
		intervals[level] = x
	}
	return intervals
}

// load makes the diagram a copy of a set, whose hull is given.
func (d *diagram) load(set mdd.Layers, intervals []envelope.Interval) {
	d.edges = 0
	for level := range set {
		from, to := &set[level], &d.layers[level]
		d.grown = d.grown || cap(to.Edges) < len(from.Edges)
		to.First, to.Edges = append(to.First[:0], from.First...), append(to.Edges[:0], from.Edges...)
		d.extents[level] = extent{least: intervals[level].Least, most: intervals[level].Most}
		d.edges += len(from.Edges)
	}
	d.work += int64(d.edges)
}

// tryShift takes a step if the extents show that its rule fires nowhere or
// everywhere. Otherwise it changes nothing and returns false.
func (d *diagram) tryShift(rule *update.Rule) bool {
	everywhere := rule.Guard == nil
	for _, t := range rule.Terms {
		x := &d.extents[t.Level]
		if x.most < t.Min || x.least > t.Max {
			return true
		}
		if x.least < t.Min || x.most > t.Max {
			everywhere = false
		}
	}
	if everywhere {
		for _, t := range rule.Terms {
			x := &d.extents[t.Level]
			x.least, x.most, x.offset = x.least+t.Delta, x.most+t.Delta, x.offset+t.Delta
		}
	}
	return everywhere
}

func (d *diagram) layerBytes() int64 {
	var bytes int64
	for i := range d.layers {
		bytes += int64(cap(d.layers[i].First))*4 + int64(cap(d.layers[i].Edges))*8
	}
	return bytes
}
