package layered

// Numbering the pairs of a level. Most pairs have one member, and those are looked
// up in an array. The others go through a hash table.
//
// Invariant: equal pairs get one number, and numbers count up from 0.

import (
	"math/bits"
	"slices"

	"github.com/coalesce-spn/coalesce/mdd"
)

// pair is a node of the image.
type pair struct {
	stayed int32 // old node × 2, + 1 while every condition so far has held; or none
	fired  int32 // old node, or none
	next   int32 // 1 + the pair before it in its hash bucket
}

const none = -1

// numbering collects the pairs of one level.
type numbering struct {
	below   []pair
	table   []int32 // holds the three that follow, each of 1 + a number, or 0
	stayed  []int32 // by pair.stayed
	fired   []int32 // by pair.fired
	buckets []int32
	shift   uint
}

// begin starts on a level that has that many old nodes, below that many pairs.
func (n *numbering) begin(width, parents int) {
	size := bits.Len(uint(max(width, parents)))
	n.table = slices.Grow(n.table[:0], 3*width+1<<size)[:3*width+1<<size]
	clear(n.table)
	n.stayed, n.fired, n.buckets = n.table[:2*width], n.table[2*width:3*width], n.table[3*width:]
	n.below, n.shift = n.below[:0], uint(32-size)
}

func (n *numbering) ofStayed(stayed int32) mdd.Node {
	if n.stayed[stayed] == 0 {
		n.below = append(n.below, pair{stayed: stayed, fired: none})
		n.stayed[stayed] = int32(len(n.below))
	}
	return mdd.Node(n.stayed[stayed] - 1)
}

func (n *numbering) ofFired(fired int32) mdd.Node {
	if n.fired[fired] == 0 {
		n.below = append(n.below, pair{stayed: none, fired: fired})
		n.fired[fired] = int32(len(n.below))
	}
	return mdd.Node(n.fired[fired] - 1)
}

// ofFiredAt is ofFired, or ofStayed where the two are no longer told apart.
func (n *numbering) ofFiredAt(fired mdd.Node, last bool) mdd.Node {
	if last {
		return n.ofStayed(2 * int32(fired))
	}
	return n.ofFired(int32(fired))
}

func (n *numbering) ofBoth(stayed, fired int32) mdd.Node {
	bucket := &n.buckets[(uint32(stayed)*0x9e3779b1+uint32(fired)*0x85ebca6b)>>(n.shift&31)]
	for id := *bucket; id != 0; id = n.below[id-1].next {
		if p := &n.below[id-1]; p.stayed == stayed && p.fired == fired {
			return mdd.Node(id - 1)
		}
	}
	n.below = append(n.below, pair{stayed, fired, *bucket})
	*bucket = int32(len(n.below))
	return mdd.Node(*bucket - 1)
}

// ofUnion numbers a pair whose members play the same part. A single node counts as
// stayed.
func (n *numbering) ofUnion(a, b mdd.Node) mdd.Node {
	if a == b {
		return n.ofStayed(2 * int32(a))
	}
	return n.ofBoth(2*int32(max(a, b)), int32(min(a, b)))
}
