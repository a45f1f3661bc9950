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

	"github.com/coalesce-spn/coalesce/internal/engine/ruleset"
	"github.com/coalesce-spn/coalesce/internal/structure/flat"
	"github.com/coalesce-spn/coalesce/mdd"
)

// scratch is the memory that sweeps reuse.
type scratch struct {
	draft       flat.Layer // the nodes of every swept level, top first
	draftStarts []int32    // the first node of each swept level

	terms   []term // of the rule
	matched []mdd.Edge

	pairs   []pair
	next    numbering // the pairs of the level below
	buckets []int32

	renamed, renaming []mdd.Node // final numbers of the nodes of a level, and of the next one up
	hashes            []uint32

	guarded    guardedScratch
	fewBuckets [8]int32
	listing
	shares [2][]float64 // for logCount
	used   []bool       // by edge of the start's diagram
}

func (s *scratch) bytes() int64 {
	words := cap(s.draft.First) + 2*cap(s.draft.Edges) + 3*(cap(s.pairs)+cap(s.next.below)) + cap(s.next.table) + cap(s.buckets) +
		cap(s.renamed) + cap(s.renaming) + cap(s.hashes) + 16*cap(s.guarded.below) + 2*cap(s.tallies) + cap(s.used)/4
	return 4 * int64(words)
}

// emptyBuckets returns a cleared hash table for about that many keys, and the
// shift that takes a 32-bit hash to an index.
func (s *scratch) emptyBuckets(keys int) ([]int32, uint) {
	const smallBits = 3
	if keys < 1<<(smallBits-1) {
		s.fewBuckets = [1 << smallBits]int32{}
		return s.fewBuckets[:], 32 - smallBits
	}
	size := bits.Len(uint(keys)) + 2
	s.buckets = slices.Grow(s.buckets[:0], 1<<size)[:1<<size]
	clear(s.buckets)
	return s.buckets, uint(32 - size)
}

func (s *scratch) beginDraft() {
	s.draft.First, s.draft.Edges, s.draftStarts = append(s.draft.First[:0], 0), s.draft.Edges[:0], s.draftStarts[:0]
}

// sweep applies a rule that has a guard or is in doubt, and reports whether any marking
// changed.
func (d *diagram) sweep(rule *ruleset.Rule) bool {
	d.terms = d.appendTerms(d.terms[:0], rule.Terms)
	for i := range d.terms {
		if t := &d.terms[i]; t.admitsNone(d.extent(t.Level)) {
			return false // shift leaves every rule with a guard to us
		}
	}
	d.beginDraft()
	var top, level int32
	if rule.Guard != nil {
		top, level = d.splitGuarded(rule)
	} else {
		top, level = d.split(d.terms)
	}
	if level == top {
		return false
	}
	for ; d.anyUnion(); level++ {
		d.unite(level)
	}
	d.renamed = d.renamed[:0]
	for _, p := range d.pairs {
		d.renamed = append(d.renamed, mdd.Node(p.stayed>>1))
	}
	d.sweepUp(top, level)
	return true
}

// split drafts the levels from top up to end: those that the terms can change. If
// it turns out that no marking changes, there are none.
func (d *diagram) split(terms []term) (top, end int32) {
	first, last, lastOpen, moves := none, none, int32(none), false
	for i := range terms {
		t := &terms[i]
		open := !t.admitsAll(d.extent(t.Level))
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
		term := anyValue(end)
		if terms[0].Level == end {
			term, terms = terms[0], terms[1:]
		}
		if !d.expand(term, end == lastOpen, len(terms) == 0) {
			d.work += int64(len(d.draft.Edges)+levelWork*len(d.draftStarts)) / 2
			return 0, 0
		}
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

// beginLevel starts the draft of a level.
func (d *diagram) beginLevel(level int32) (layer *flat.Layer, offset int32) {
	d.next.begin(d.widthBelow(level), len(d.pairs))
	d.draftStarts = append(d.draftStarts, int32(d.draft.Width()))
	return &d.layers[level], d.offset(level)
}

// endLevel replaces the pairs by those of the level below.
func (d *diagram) endLevel(first []int32, edges []mdd.Edge) {
	d.draft.First, d.draft.Edges, d.pairs, d.next.below = first, edges, d.next.below, d.pairs
}

// expand drafts the pairs of a level within the rule. With settles, the term is the
// last condition that can fail. With last, nothing below tells fired from stayed.
// It reports whether any marking can still fire.
func (d *diagram) expand(term term, settles, last bool) (fires bool) {
	layer, offset := d.beginLevel(term.Level)
	low, high := term.Min-offset, term.Max-offset
	next, first, out := &d.next, d.draft.First, d.draft.Edges
	for _, p := range d.pairs {
		var stayed, fired []mdd.Edge
		if p.stayed != none {
			stayed = layer.Node(mdd.Node(p.stayed >> 1))
		}
		if p.fired != none {
			fired = admitted(layer.Node(mdd.Node(p.fired)), low, high)
			if term.mask != 0 {
				fired = d.matching(fired, &term, offset)
			}
			fires = fires || len(fired) > 0
		}
		pending := p.stayed&1 != 0
		if pending && settles && term.mask == 0 && len(stayed) > 0 && stayed[len(stayed)-1].Value <= high {
			stayed = stayed[:firstFrom(stayed, low)] // only the values that are too low stay
		}
		for _, e := range stayed {
			s := 2 * int32(e.Child)
			if pending && low <= e.Value && e.Value <= high && (e.Value+offset)&term.mask == term.want {
				if s++; settles {
					continue
				}
			}
			for len(fired) > 0 && fired[0].Value+term.Delta < e.Value {
				out = append(out, mdd.Edge{Value: fired[0].Value + term.Delta + offset, Child: next.ofFiredAt(fired[0].Child, last)})
				fired = fired[1:]
			}
			switch {
			case len(fired) == 0 || fired[0].Value+term.Delta > e.Value:
				e.Child = next.ofStayed(s)
			case last:
				e.Child, fired = next.ofUnion(e.Child, fired[0].Child), fired[1:]
			default:
				e.Child, fired = next.ofBoth(s, int32(fired[0].Child)), fired[1:]
			}
			out = append(out, mdd.Edge{Value: e.Value + offset, Child: e.Child})
		}
		if shift := term.Delta + offset; last {
			for _, e := range fired {
				out = append(out, mdd.Edge{Value: e.Value + shift, Child: next.ofStayed(2 * int32(e.Child))})
			}
		} else {
			for _, e := range fired {
				out = append(out, mdd.Edge{Value: e.Value + shift, Child: next.ofFired(int32(e.Child))})
			}
		}
		first = append(first, int32(len(out)))
	}
	d.endLevel(first, out)
	return fires
}

// firstFrom returns the index of the first edge with at least that value.
func firstFrom(edges []mdd.Edge, value int32) (i int) {
	for i < len(edges) && edges[i].Value < value {
		i++
	}
	return i
}

func admitted(edges []mdd.Edge, low, high int32) []mdd.Edge {
	for len(edges) > 0 && edges[len(edges)-1].Value > high {
		edges = edges[:len(edges)-1]
	}
	return edges[firstFrom(edges, low):]
}

// matching returns the edges that have the bits which a term wants, in scratch space.
func (s *scratch) matching(edges []mdd.Edge, t *term, offset int32) []mdd.Edge {
	s.matched = s.matched[:0]
	for _, e := range edges {
		if (e.Value+offset)&t.mask == t.want {
			s.matched = append(s.matched, e)
		}
	}
	return s.matched
}

// unite drafts the pairs of a level below the rule.
func (d *diagram) unite(level int32) {
	layer, offset := d.beginLevel(level)
	next, first, out := &d.next, d.draft.First, d.draft.Edges
	for _, p := range d.pairs {
		as := layer.Node(mdd.Node(p.stayed >> 1))
		if p.fired != none {
			bs := layer.Node(mdd.Node(p.fired))
			for len(as) > 0 && len(bs) > 0 {
				e := as[0]
				switch {
				case e.Value == bs[0].Value:
					e.Child, as, bs = next.ofUnion(e.Child, bs[0].Child), as[1:], bs[1:]
				case e.Value < bs[0].Value:
					e.Child, as = next.ofStayed(2*int32(e.Child)), as[1:]
				default:
					e, bs = mdd.Edge{Value: bs[0].Value, Child: next.ofStayed(2 * int32(bs[0].Child))}, bs[1:]
				}
				out = append(out, mdd.Edge{Value: e.Value + offset, Child: e.Child})
			}
			if len(as) == 0 {
				as = bs
			}
		}
		for _, e := range as {
			out = append(out, mdd.Edge{Value: e.Value + offset, Child: next.ofStayed(2 * int32(e.Child))})
		}
		first = append(first, int32(len(out)))
	}
	d.endLevel(first, out)
}

func (d *diagram) widthBelow(level int32) int {
	if int(level)+1 == len(d.layers) {
		return 1
	}
	return d.layers[level+1].Width()
}
