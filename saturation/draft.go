package saturation

import (
	"cmp"
	"slices"

	"github.com/coalesce-spn/coalesce/mdd"
)

const (
	denseValues    = 1 << 20 // values below this are indexed by an array
	draftEdgeBytes = 48      // an edge with its entries in the other arrays
)

// draft is a node that is being saturated. Its edges can change, and it knows
// which of them each move has yet to see.
type draft struct {
	edges   []mdd.Edge // in order of arrival; an index is a slot
	waiting []bool     // by slot: whether the present turn has still to come to it
	claimed int        // slots that the memory budget knows of

	changes []int32 // slots, oldest first
	seen    []int   // by move: how many of the changes
	turn    []int32 // scratch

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
	d.edges, d.waiting = append(d.edges, mdd.Edge{Value: value}), append(d.waiting, false)
	return fresh - 1
}

// child returns the child of a value, which is Empty if it has no edge.
func (d *draft) child(value int32) mdd.Node {
	var known int32
	if value >= denseValues {
		known = d.sparse[value]
	} else if value >= 0 && int(value) < len(d.dense) {
		known = d.dense[value]
	}
	if known == 0 {
		return mdd.Empty
	}
	return d.edges[known-1].Child
}

// open starts the draft with edges that none of the moves has seen.
func (d *draft) open(edges []mdd.Edge, moves int) {
	for _, e := range edges {
		if e.Child != mdd.Empty {
			d.change(d.slot(e.Value), e.Child)
		}
	}
	d.seen = slices.Grow(d.seen[:0], moves)[:moves]
	clear(d.seen)
}

func (d *draft) change(slot int32, child mdd.Node) {
	d.edges[slot].Child = child
	d.changes = append(d.changes, slot)
}

// nextRound forgets the changes that all moves have seen, and reports whether
// any are left.
func (d *draft) nextRound() bool {
	if old := slices.Min(d.seen); old > 0 {
		d.changes = d.changes[:copy(d.changes, d.changes[old:])]
		for i := range d.seen {
			d.seen[i] -= old
		}
	}
	return len(d.changes) > 0
}

// beginTurn marks the slots that changed since a move's last turn as waiting,
// and returns them by rising or falling value.
func (d *draft) beginTurn(move int, falling bool) []int32 {
	d.turn = d.turn[:0]
	for _, slot := range d.changes[d.seen[move]:] {
		if !d.waiting[slot] {
			d.waiting[slot], d.turn = true, append(d.turn, slot)
		}
	}
	if len(d.turn) > 1 {
		slices.SortFunc(d.turn, func(a, b int32) int { return cmp.Compare(d.edges[a].Value, d.edges[b].Value) })
		if falling {
			slices.Reverse(d.turn)
		}
	}
	return d.turn
}

func (d *draft) endTurn(move int) { d.seen[move] = len(d.changes) }

// close empties the draft. It returns the edges by rising value, in memory that
// the draft will reuse.
func (d *draft) close() []mdd.Edge {
	edges := d.edges
	for _, e := range edges {
		if e.Value < denseValues {
			d.dense[e.Value] = 0
		}
	}
	d.edges, d.waiting, d.sparse = d.edges[:0], d.waiting[:0], nil
	slices.SortFunc(edges, func(a, b mdd.Edge) int { return cmp.Compare(a.Value, b.Value) })
	return edges
}
