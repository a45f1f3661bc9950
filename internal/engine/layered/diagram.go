package layered

import (
	"github.com/coalesce-spn/coalesce/internal/engine/envelope"
	"github.com/coalesce-spn/coalesce/internal/engine/trajectory"
	"github.com/coalesce-spn/coalesce/internal/structure/flat"
)

// diagram is a non-empty set of markings that is changed in place.
//
// Each level's least and most tokens are kept beside its layer, packed. They show
// that most rules fire nowhere or everywhere, and such a step only moves them. So
// an edge's value is not its tokens, but lags behind them by the level's offset.
//
// Invariant between steps: every node is reached from the root and has an edge,
// no two nodes of a layer are equal, and each extent is exact.
type diagram struct {
	*layout
	layers  flat.Layers
	extents []trajectory.Ends
	lowest  []int32 // by level: the lower end of its extent, less its offset
	edges   int     // in all layers
	work    int64   // edges swept so far
	grown   bool    // whether a layer's arrays were enlarged
	scratch
}

func newDiagram(l *layout) *diagram {
	levels := len(l.levels)
	return &diagram{layout: l, layers: make(flat.Layers, levels), extents: make([]trajectory.Ends, l.program.Words()), lowest: make([]int32, levels)}
}

func (d *diagram) extent(level int32) envelope.Interval { return d.levels[level].Interval(d.extents) }

// offset is what to add to an edge's value to get its tokens.
func (d *diagram) offset(level int32) int32 { return d.extent(level).Least - d.lowest[level] }

// loadStart makes the diagram a copy of the start markings.
func (d *diagram) loadStart() {
	clear(d.extents)
	for level := range d.start {
		from, to := &d.start[level], &d.layers[level]
		d.grown = d.grown || cap(to.Edges) < len(from.Edges)
		to.First, to.Edges = append(to.First[:0], from.First...), append(to.Edges[:0], from.Edges...)
		d.levels[level].Move(d.extents, envelope.Interval{}, d.hull[level])
		d.lowest[level] = d.hull[level].Least
	}
	d.edges = d.startEdges
	d.work += int64(d.edges)
}

// shift takes steps for as long as the extents show that their rules fire nowhere
// or everywhere, and returns how many.
func (d *diagram) shift(rules []int32) int { return d.program.RunIntervals(d.extents, rules) }

func (d *diagram) layerBytes() int64 {
	var bytes int64
	for i := range d.layers {
		bytes += int64(cap(d.layers[i].First))*4 + int64(cap(d.layers[i].Edges))*8
	}
	return bytes
}
