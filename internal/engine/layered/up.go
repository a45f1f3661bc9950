package layered

// The sweep up writes the drafted levels back, bottom first. It drops empty
// nodes and merges equal ones, and so restores the diagram's invariant. A merge
// can make parents equal, so the sweep goes on above the rule's top level until
// a layer has none.

import (
	"math"
	"math/bits"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/engine/envelope"
	"github.com/coalesce-spn/coalesce/mdd"
)

// levelWork is the work of visiting a level at all, in edges.
const levelWork = 4

// sweepUp expects renamed to take the children of the last drafted level to the
// nodes of the layer at end.
func (d *diagram) sweepUp(top, end int32) {
	d.work += int64(len(d.draft.Edges) + levelWork*len(d.draftStarts))
	stop := int32(d.draft.Width())
	for level := end - 1; level >= top; level-- {
		start := d.draftStarts[level-top]
		d.rewrite(level, d.draft.First[start:stop+1], d.draft.Edges, 0)
		stop = start
	}
	for level := top - 1; level >= 0 && d.layers[level+1].Width() < len(d.renamed); level-- {
		layer := &d.layers[level]
		d.work += int64(len(layer.Edges))
		d.rewrite(level, layer.First, layer.Edges, d.offset(level))
	}
}

// rewrite makes a layer of the given nodes, which may be its own: it never
// writes ahead of what it reads.
func (d *diagram) rewrite(level int32, first []int32, edges []mdd.Edge, offset int32) {
	layer, count := &d.layers[level], len(first)-1
	d.edges -= len(layer.Edges)
	if size := int(first[count] - first[0]); size > cap(layer.Edges) {
		layer.Edges, d.grown = make([]mdd.Edge, size+size/2), true
	}
	if count >= cap(layer.First) {
		layer.First, d.grown = make([]int32, 2*count+1), true
	}
	out, starts := layer.Edges[:cap(layer.Edges)], layer.First[:cap(layer.First)]
	buckets, shift := d.emptyBuckets(count)
	renamed, renaming := d.renamed, slices.Grow(d.renaming[:0], count)[:count]
	d.hashes = slices.Grow(d.hashes[:0], count)
	hashes := d.hashes[:count]
	least, most := int32(math.MaxInt32), int32(math.MinInt32)
	width, used, from := int32(0), int32(0), first[0]
	starts[0] = 0

nodes:
	for n := range renaming {
		to, end, h := first[n+1], used, uint64(0)
		for _, e := range edges[from:to] {
			if e.Child = renamed[e.Child]; e.Child != none {
				out[end] = e
				end++
				h = bits.RotateLeft64(h, 7) + uint64(e.Child)*0x9e3779b97f4a7c15 + uint64(e.Value)
			}
		}
		if from = to; end == used {
			renaming[n] = none
			continue
		}
		hash := uint32((h ^ h>>32) * 0x85ebca6b9e3779b1 >> 32)
		slot := hash >> (shift & 31)
		for ; buckets[slot] != 0; slot = (slot + 1) & uint32(len(buckets)-1) {
			if m := buckets[slot] - 1; hashes[m] == hash && slices.Equal(out[starts[m]:starts[m+1]], out[used:end]) {
				renaming[n] = mdd.Node(m)
				continue nodes
			}
		}
		least, most = min(least, out[used].Value), max(most, out[end-1].Value)
		renaming[n], hashes[width] = mdd.Node(width), hash
		width++
		buckets[slot], starts[width], used = width, end, end
	}
	layer.First, layer.Edges = starts[:width+1], out[:used]
	d.edges += int(used)
	at, extent := &d.levels[level], envelope.Interval{Least: least + offset, Most: most + offset}
	if at.merged {
		extent = at.extentOf(layer.Edges, offset)
	}
	at.Move(d.extents, d.extent(level), extent)
	d.lowest[level] = extent.Least - offset
	d.renamed, d.renaming = renaming, renamed
}
