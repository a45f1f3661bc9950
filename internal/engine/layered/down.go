package layered

// The sweep down. A rule fires or stays, so each node of the image is the union
// of at most two old nodes: one whose markings stayed, and one whose markings
// fired. Going down from the rule's top level, we list the pairs that occur and
// write their edges to scratch space. Below the rule's last level the pairs are
// plain unions; once none has two members, the old layers serve from there on.
//
// Whether a marking fires may be settled only at a lower level. Both guesses are
// followed, and the wrong one ends in an empty node that the sweep up drops.

import (
	"math/bits"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/event"
	"github.com/coalesce-spn/coalesce/internal/mdd"
	"github.com/coalesce-spn/coalesce/internal/update"
)

// pair is a node of the image.
type pair struct {
	stayed int32 // old node × 2, + 1 while every condition so far has held; or none
	fired  int32 // old node, or none
	next   int32 // 1 + the pair before it in its hash bucket
}

const none = -1

// scratch is the memory that sweeps reuse.
type scratch struct {
	draft       mdd.Layer // the nodes of every swept level, top first
	draftStarts []int32   // the first node of each swept level

	pairs, below []pair
	buckets      []int32

	renamed, renaming []mdd.Node // final numbers of the nodes of a level, and of the next one up
	hashes            []uint32

	guarded guardedScratch
	listing
}

func (s *scratch) bytes() int64 {
	words := cap(s.draft.First) + 2*cap(s.draft.Edges) + 3*(cap(s.pairs)+cap(s.below)) + cap(s.buckets) +
		cap(s.renamed) + cap(s.renaming) + cap(s.hashes) + 16*cap(s.guarded.below) + 2*cap(s.tallies)
	return 4 * int64(words)
}

// emptyBuckets returns a cleared hash table for about that many keys, and the
// shift that takes a 32-bit hash to an index.
func (s *scratch) emptyBuckets(keys int) ([]int32, uint) {
	size := bits.Len(uint(keys)) + 1
	s.buckets = slices.Grow(s.buckets[:0], 1<<size)[:1<<size]
	clear(s.buckets)
	return s.buckets, uint(32 - size)
}

func (s *scratch) beginDraft() {
	s.draft.First, s.draft.Edges, s.draftStarts = append(s.draft.First[:0], 0), s.draft.Edges[:0], s.draftStarts[:0]
}

// sweep takes a step that tryShift could not.
func (d *diagram) sweep(rule *update.Rule) {
	d.beginDraft()
	var top, level int32
	if rule.Guard != nil {
		top, level = d.splitGuarded(rule)
	} else if top, level = d.split(rule.Terms); level == top {
		return
	}
	for ; d.anyUnion(); level++ {
		d.expand(event.Term{Level: level, Max: event.NoMax}, false, true)
	}
	d.renamed = d.renamed[:0]
	for _, p := range d.pairs {
		d.renamed = append(d.renamed, mdd.Node(p.stayed>>1))
	}
	d.sweepUp(top, level)
}

// split drafts the levels from top up to end: those that the terms can change.
func (d *diagram) split(terms []event.Term) (top, end int32) {
	first, last, lastOpen, moves := none, none, int32(none), false
	for i, t := range terms {
		x := d.extents[t.Level]
		open := x.least < t.Min || x.most > t.Max
		if open {
			lastOpen = t.Level
		}
		if open || t.Delta != 0 {
			if last, moves = i, moves || t.Delta != 0; first == none {
				first = i
			}
		}
	}
	if !moves {
		return 0, 0
	}
	terms = terms[first : last+1]
	top = terms[0].Level
	d.pairs = d.pairs[:0]
	for n := range int32(d.layers[top].Width()) {
		d.pairs = append(d.pairs, pair{stayed: 2*n + 1, fired: n})
	}
	for end = top; len(terms) > 0; end++ {
		term := event.Term{Level: end, Max: event.NoMax}
		if terms[0].Level == end {
			term, terms = terms[0], terms[1:]
		}
		d.expand(term, end == lastOpen, len(terms) == 0)
	}
	return top, end
}

func (d *diagram) anyUnion() bool {
	for _, p := range d.pairs {
		if p.fired != none {
			return true
		}
	}
	return false
}

// expand drafts the pairs of one level, and replaces them by those of the next.
// With settles, the term is the last condition that can fail. With unites,
// nothing below tells fired from stayed.
func (d *diagram) expand(term event.Term, settles, unites bool) {
	layer, offset := &d.layers[term.Level], d.extents[term.Level].offset
	low, high := term.Min-offset, term.Max-offset
	widthBelow := 1
	if int(term.Level)+1 < len(d.layers) {
		widthBelow = d.layers[term.Level+1].Width()
	}
	buckets, shift := d.emptyBuckets(widthBelow + max(widthBelow, len(d.pairs)))
	first, out, below := d.draft.First, d.draft.Edges, d.below[:0]
	d.draftStarts = append(d.draftStarts, int32(len(first)-1))

	for _, p := range d.pairs {
		var stayed, fired []mdd.Edge
		if p.stayed != none {
			stayed = layer.Node(mdd.Node(p.stayed >> 1))
		}
		if p.fired != none {
			fired = layer.Node(mdd.Node(p.fired))
			for len(fired) > 0 && fired[0].Value < low {
				fired = fired[1:]
			}
			for len(fired) > 0 && fired[len(fired)-1].Value > high {
				fired = fired[:len(fired)-1]
			}
		}
		pending := p.stayed&1 != 0
		if pending && settles && len(stayed) > 0 && stayed[len(stayed)-1].Value <= high {
			// Only the values that are too low stay.
			n := 0
			for n < len(stayed) && stayed[n].Value < low {
				n++
			}
			stayed = stayed[:n]
		}
		for i, j := 0, 0; i < len(stayed) || j < len(fired); {
			s, f, value := int32(none), int32(none), int32(1<<31-1)
			if j < len(fired) {
				value = fired[j].Value + term.Delta
			}
			if i < len(stayed) && stayed[i].Value <= value {
				e := stayed[i]
				i++
				if e.Value == value {
					f = int32(fired[j].Child)
					j++
				}
				s, value = 2*int32(e.Child), e.Value
				if pending && low <= value && value <= high {
					if s++; settles {
						if s = none; f == none {
							continue
						}
					}
				}
			} else {
				f = int32(fired[j].Child)
				j++
			}
			if unites {
				s, f = union(s, f)
			}
			bucket := &buckets[(uint32(s)*0x9e3779b1+uint32(f)*0x85ebca6b)>>(shift&31)]
			id := *bucket
			for id != 0 && (below[id-1].stayed != s || below[id-1].fired != f) {
				id = below[id-1].next
			}
			if id == 0 {
				below = append(below, pair{s, f, *bucket})
				id = int32(len(below))
				*bucket = id
			}
			out = append(out, mdd.Edge{Value: value + offset, Child: mdd.Node(id - 1)})
		}
		first = append(first, int32(len(out)))
	}
	d.draft.First, d.draft.Edges, d.pairs, d.below = first, out, below, d.pairs
}

// union returns the one way to write a pair whose members play the same part. A
// single node counts as stayed.
func union(stayed, fired int32) (int32, int32) {
	a, b := max(stayed>>1, fired), min(stayed>>1, fired)
	if a == b {
		b = none
	}
	return 2 * a, b
}
