package flat

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/coalesce-spn/coalesce/mdd"
)

// Swapper exchanges neighbouring variables of a set. It holds scratch memory,
// and belongs to one goroutine. The zero value is ready.
type Swapper struct {
	upper, lower Layer
	paths        []twoEdges
	buckets      []int32
}

// twoEdges is a path through two levels.
type twoEdges struct {
	second int32
	first  mdd.Edge // the first value, and the node below both levels
}

// Paths counts the ways through a level and the next. Swapping the two takes
// time and memory in proportion.
func (ls Layers) Paths(level int) (paths int) {
	for _, e := range ls[level].Edges {
		paths += len(ls[level+1].Node(e.Child))
	}
	return paths
}

// Swap exchanges the variables of a level and the next, in place. The nodes of
// other levels keep their numbers.
func (s *Swapper) Swap(set Layers, level int) {
	upper, lower := &set[level], &set[level+1]
	size := bits.Len(uint(set.Paths(level)))
	s.buckets = slices.Grow(s.buckets[:0], 1<<size)[:1<<size]
	clear(s.buckets)
	s.upper = Layer{append(s.upper.First[:0], 0), s.upper.Edges[:0]}
	s.lower = Layer{append(s.lower.First[:0], 0), s.lower.Edges[:0]}
	for n := range upper.Width() {
		s.paths = s.paths[:0]
		for _, a := range upper.Node(mdd.Node(n)) {
			for _, b := range lower.Node(a.Child) {
				s.paths = append(s.paths, twoEdges{b.Value, mdd.Edge{Value: a.Value, Child: b.Child}})
			}
		}
		slices.SortFunc(s.paths, func(a, b twoEdges) int {
			return cmp.Or(cmp.Compare(a.second, b.second), cmp.Compare(a.first.Value, b.first.Value))
		})
		for i, p := range s.paths {
			s.lower.Edges = append(s.lower.Edges, p.first)
			if i+1 == len(s.paths) || s.paths[i+1].second != p.second {
				s.upper.Edges = append(s.upper.Edges, mdd.Edge{Value: p.second, Child: s.finishLower(size)})
			}
		}
		s.upper.First = append(s.upper.First, int32(len(s.upper.Edges)))
	}
	*upper, s.upper = s.upper, *upper
	*lower, s.lower = s.lower, *lower
}

// finishLower makes a node of the lower layer's last edges, unless it has one
// like it.
func (s *Swapper) finishLower(bucketBits int) mdd.Node {
	l := &s.lower
	start := l.First[l.Width()]
	const spread = 0x9e3779b97f4a7c15
	var h uint64
	for _, e := range l.Edges[start:] {
		h = (h>>32 ^ h + (uint64(e.Child)<<32 | uint64(e.Value)) + 1) * spread
	}
	slot := h >> (64 - bucketBits)
	for ; s.buckets[slot] != 0; slot = (slot + 1) % uint64(len(s.buckets)) {
		if n := mdd.Node(s.buckets[slot] - 1); slices.Equal(l.Node(n), l.Edges[start:]) {
			l.Edges = l.Edges[:start]
			return n
		}
	}
	l.First = append(l.First, int32(len(l.Edges)))
	s.buckets[slot] = int32(l.Width())
	return mdd.Node(l.Width() - 1)
}
