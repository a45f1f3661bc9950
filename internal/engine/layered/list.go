package layered

// Spelling a diagram out as a list. Each node is walked once. Where a second path
// comes to it, the lanes of its first visit are copied.
//
// Invariant: after a node's visit, its lanes hold its suffixes in the fields of its
// own level and those below.

import (
	"github.com/coalesce-spn/coalesce/internal/engine/trajectory"
	"github.com/coalesce-spn/coalesce/mdd"
)

// listing is the memory that count leaves for spell.
type listing struct {
	tallies     []tally // by level, bottom first, then by node
	tallyStarts []int32 // by level
}

type tally struct {
	suffixes int32
	lane     int32 // of the node's first visit, or none
}

// count returns the number of markings, or most+1 if there are more than most.
func (d *diagram) count(most int) int {
	if d.tallyStarts == nil {
		d.tallyStarts = make([]int32, len(d.layers)+1)
	}
	d.tallies = append(d.tallies[:0], tally{1, none})
	for level := len(d.layers) - 1; level >= 0; level-- {
		layer, below := &d.layers[level], d.tallies[d.tallyStarts[level+1]:]
		d.tallyStarts[level] = int32(len(d.tallies))
		for n := range layer.Width() {
			sum := 0
			for _, e := range layer.Node(mdd.Node(n)) {
				sum += int(below[e.Child].suffixes)
			}
			if sum > most {
				return most + 1
			}
			d.tallies = append(d.tallies, tally{int32(sum), none})
		}
	}
	return int(d.tallies[len(d.tallies)-1].suffixes)
}

// spell writes the markings into columns of zeros. It follows a count that was
// not cut short.
func (d *diagram) spell(columns []uint64, stride int) {
	(&speller{d, columns, stride}).visit(0, 0, 0)
}

type speller struct {
	*diagram
	columns []uint64
	stride  int
}

// visit fills the lanes from lane on with a node's suffixes. It recurs only where
// paths part, so a long thin diagram needs no deep stack.
func (s *speller) visit(level int32, n mdd.Node, lane int) {
	for ; int(level) < len(s.layers); level++ {
		t, f := &s.tallies[s.tallyStarts[level]+int32(n)], s.levels[level].Field
		if t.lane != none {
			s.repeat(f, int(t.lane), lane, int(t.suffixes))
			return
		}
		t.lane = int32(lane)
		edges, column, offset := s.layers[level].Node(n), s.columns[int(f.Word)*s.stride:], s.offset(level)
		for i, e := range edges {
			suffixes, field := int(s.tallies[s.tallyStarts[level+1]+int32(e.Child)].suffixes), uint64(e.Value+offset)<<f.Shift
			for j := range suffixes {
				column[lane+j] |= field
			}
			if n = e.Child; i+1 < len(edges) {
				s.visit(level+1, n, lane)
				lane += suffixes
			}
		}
	}
}

// repeat copies some lanes, from a field on.
func (s *speller) repeat(f trajectory.Field, from, to, count int) {
	at := int(f.Word) * s.stride
	for i, word := range s.columns[at+from:][:count] {
		s.columns[at+to+i] |= word >> (f.Shift & 63) << (f.Shift & 63) // without the fields of higher levels
	}
	for at += s.stride; at < len(s.columns); at += s.stride {
		copy(s.columns[at+to:][:count], s.columns[at+from:])
	}
}
