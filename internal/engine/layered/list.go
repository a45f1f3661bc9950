package layered

// Spelling a diagram out as a list. Each node is walked once. Where a second path
// comes to it, the lanes of its first visit are copied.
//
// Invariant: after a node's visit, its lanes hold its suffixes in the fields of its
// own level and those below.

import (
	"github.com/coalesce-spn/coalesce/internal/mdd"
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

// visit fills the lanes from lane on with a node's suffixes, and returns how many.
func (s *speller) visit(level int32, n mdd.Node, lane int) int {
	if int(level) == len(s.layers) {
		return 1
	}
	t, f := &s.tallies[s.tallyStarts[level]+int32(n)], s.program.Field(level)
	count, at := int(t.suffixes), int(f.Word)*s.stride
	if t.lane != none {
		// The first word may have fields of higher levels by now.
		to := s.columns[at+lane:][:count]
		for i, word := range s.columns[at+int(t.lane):][:count] {
			to[i] = word >> (f.Shift & 63) << (f.Shift & 63)
		}
		for at += s.stride; at < len(s.columns); at += s.stride {
			copy(s.columns[at+lane:][:count], s.columns[at+int(t.lane):])
		}
		return count
	}
	t.lane = int32(lane)
	for _, e := range s.layers[level].Node(n) {
		suffixes, field := s.visit(level+1, e.Child, lane), uint64(e.Value+s.offset(level))<<f.Shift
		for i := at + lane; i < at+lane+suffixes; i++ {
			s.columns[i] |= field
		}
		lane += suffixes
	}
	return count
}
