package layered

// Widening. Part way through a pass the diagram can be tens of times larger than
// that of all the start markings. A relaxed set then forgets how its levels are
// tied beyond what the start's diagram says: it keeps the edges of that diagram
// that its own markings use, and takes every path along them.
//
// On some nets this forgets as much as the steps have gained. So each time that
// widening stalls, the growth that the next one waits for doubles, and in the end
// the set is left alone. Progress halves it again.
//
// Invariant: the set is a superset of the true one, and a subset of the start.

import (
	"math"
	"slices"

	"github.com/coalesce-spn/coalesce/mdd"
)

// widening decides when to widen.
type widening struct {
	at     int     // edges
	growth float64 // of the edges, from one widening to the next
	from   int     // the fewest edges at which to widen
	least  float64 // the logarithm of the fewest markings that a widening has left

	began, changed int64 // the diagram's work at the start, and at the last verdict on progress
}

const (
	firstGrowth = 1.5

	// Below this many edges, widening loses on some nets as much as it wins on others.
	leastWidened = 1 << 15

	// progress is the least fall in the logarithm of the markings that counts.
	progress = 0.02

	// The count wanders, so widening has stalled only once it has made no progress
	// for that part of the work before.
	patience = 4
)

func (w *widening) begin(d *diagram) {
	if w.growth > 2*firstGrowth {
		w.from = min(2*w.from, math.MaxInt32) // the last pass got by without, so let this one try
	}
	w.growth, w.least = firstGrowth, math.Inf(1)
	w.began, w.changed = d.work, d.work
	w.wait(d)
}

func (w *widening) wait(d *diagram) {
	w.at = int(min(max(w.growth*float64(d.edges), float64(w.from)), math.MaxInt32))
}

func (w *widening) apply(d *diagram) {
	d.markUsed()
	d.loadUsed()
	if size := d.logCount(); size < w.least-progress {
		w.least, w.growth, w.changed = size, max(w.growth/2, firstGrowth), d.work
	} else if d.work-w.changed > (w.changed-w.began)/patience {
		w.growth, w.changed = 2*w.growth, d.work
	}
	w.wait(d)
}

// logCount returns the natural logarithm of the number of markings.
func (d *diagram) logCount() (log float64) {
	below, here := d.shares[0][:0], d.shares[1][:0]
	below = append(below, 1)
	for level := len(d.layers) - 1; level >= 0; level-- {
		layer, most := &d.layers[level], 0.0
		for n := range layer.Width() {
			sum := 0.0
			for _, e := range layer.Node(mdd.Node(n)) {
				sum += below[e.Child]
			}
			here, most = append(here, sum), max(most, sum)
		}
		for n := range here {
			here[n] /= most
		}
		log, below, here = log+math.Log(most), here, below[:0]
	}
	d.shares = [2][]float64{below, here}
	return log
}

// markUsed marks the edges of the start that the diagram's markings go along.
func (d *diagram) markUsed() {
	d.work += int64(d.edges)
	d.used = d.used[:0]
	d.pairs = append(d.pairs[:0], pair{}) // stayed is our node, and fired that of start
	for level := range d.start {
		ours, theirs, offset := &d.layers[level], &d.start[level], d.offset(int32(level))
		d.used = append(d.used, make([]bool, len(theirs.Edges))...)
		used := d.used[len(d.used)-len(theirs.Edges):]
		d.next.begin(d.widthBelow(int32(level)), len(d.pairs))
		for _, p := range d.pairs {
			i := theirs.First[p.fired]
			for _, e := range ours.Node(mdd.Node(p.stayed)) {
				for theirs.Edges[i].Value < e.Value+offset {
					i++
				}
				used[i] = true
				d.next.ofBoth(int32(e.Child), int32(theirs.Edges[i].Child))
			}
		}
		d.pairs, d.next.below = d.next.below, d.pairs
	}
}

// loadUsed makes the diagram the paths of the start along the edges marked in used,
// level after level. There must be such a path.
func (d *diagram) loadUsed() {
	set := d.start
	d.beginDraft()
	used, nodes, below := d.used, d.renamed[:0], d.renaming[:0]
	nodes = append(nodes, 0)
	for level := range set {
		layer, widthBelow := &set[level], 1
		if level+1 < len(set) {
			widthBelow = set[level+1].Width()
		}
		number := slices.Grow(d.buckets[:0], widthBelow)[:widthBelow] // 1 + a child's number in the draft
		clear(number)
		d.buckets, d.draftStarts = number, append(d.draftStarts, int32(d.draft.Width()))
		for _, n := range nodes {
			for i, e := range layer.Node(n) {
				if !used[int(layer.First[n])+i] {
					continue
				}
				if number[e.Child] == 0 {
					below = append(below, e.Child)
					number[e.Child] = int32(len(below))
				}
				d.draft.Edges = append(d.draft.Edges, mdd.Edge{Value: e.Value, Child: mdd.Node(number[e.Child] - 1)})
			}
			d.draft.First = append(d.draft.First, int32(len(d.draft.Edges)))
		}
		used, nodes, below = used[len(layer.Edges):], below, nodes[:0]
	}
	d.renamed, d.renaming = nodes, below
	d.sweepUp(0, int32(len(set)))
}
