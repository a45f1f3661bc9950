package saturation

import (
	"cmp"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/mdd"
)

const (
	denseValues    = 1 << 20 // values below this are indexed by an array
	draftEdgeBytes = 48      // an edge with its index and queue entries, at worst
)

// draft is a node that is being saturated: its edges can change, and it queues
// those that did.
type draft struct {
	edges  []mdd.Edge // in order of arrival
	queued []bool     // beside edges
	queue  []int32    // slots; those from head on are waiting
	head   int

	// 1 + the slot of a value, or 0
	dense  []int32
	sparse map[int32]int32
}

// slot returns the index of a value's edge, which it adds if need be.
func (d *draft) slot(value int32) int32 {
	fresh := int32(len(d.edges)) + 1
	if value < denseValues {
		if int(value) >= len(d.dense) {
			d.dense = append(d.dense, make([]int32, int(value)+1-len(d.dense))...)
		}
		if known := d.dense[value]; known != 0 {
			return known - 1
		}
		d.dense[value] = fresh
	} else {
		if known := d.sparse[value]; known != 0 {
			return known - 1
		}
		if d.sparse == nil {
			d.sparse = map[int32]int32{}
		}
		d.sparse[value] = fresh
	}
	d.edges, d.queued = append(d.edges, mdd.Edge{Value: value}), append(d.queued, false)
	return fresh - 1
}

func (d *draft) change(slot int32, child mdd.Node) {
	d.edges[slot].Child = child
	if !d.queued[slot] {
		d.queued[slot] = true
		d.queue = append(d.queue, slot)
	}
}

// next takes the edge that has waited longest.
func (d *draft) next() (slot int32, ok bool) {
	if d.head == len(d.queue) {
		return 0, false
	}
	slot = d.queue[d.head]
	d.queued[slot] = false
	if d.head++; d.head > len(d.edges) {
		d.queue, d.head = d.queue[:copy(d.queue, d.queue[d.head:])], 0
	}
	return slot, true
}

// close empties the draft. It returns the edges by rising value, in memory that
// the draft will reuse.
func (d *draft) close() []mdd.Edge {
	edges := d.edges
	for _, e := range edges {
		if e.Value < denseValues {
			d.dense[e.Value] = 0
		}
	}
	d.edges, d.queued, d.queue, d.head, d.sparse = d.edges[:0], d.queued[:0], d.queue[:0], 0, nil
	slices.SortFunc(edges, func(a, b mdd.Edge) int { return cmp.Compare(a.Value, b.Value) })
	return edges
}
