package ruleset

import (
	"math/bits"
	"sort"

	"github.com/coalesce-spn/coalesce/internal/run/splitmix"
)

// selector finds the first rule whose running sum of widths exceeds u·Λ. That
// test is defined in floating point, but it is monotone in u, so it is turned
// into integer thresholds once. A guide table then gives the answer, or a rule
// just before it, from the top bits of u.
type selector struct {
	ends  []uint64 // rule r is taken when 2^53·u is below ends[r] and no earlier end
	guide []int32
	shift uint
}

func newSelector(rules []Rule, total float64) selector {
	guideBits := min(bits.Len(uint(len(rules)))+5, max(12, bits.Len(uint(len(rules)))+1))
	s := selector{ends: make([]uint64, len(rules)), guide: make([]int32, 1<<guideBits), shift: uint(splitmix.Precision - guideBits)}
	sum := 0.0
	for r := range rules {
		sum += rules[r].Width
		s.ends[r] = threshold(sum, total)
	}
	r := int32(0)
	for cell := range s.guide {
		for s.ends[r] <= uint64(cell)<<s.shift {
			r++
		}
		s.guide[cell] = r
	}
	return s
}

// threshold returns the least x for which sum does not exceed (x / 2^53)·total.
// The quotient sum/total is within a few roundings of it.
func threshold(sum, total float64) uint64 {
	const slack = 8
	low := max(uint64(sum/total*(1<<splitmix.Precision)), slack) - slack
	steps := sort.Search(2*slack, func(i int) bool { return float64(low+uint64(i))/(1<<splitmix.Precision)*total >= sum })
	return low + uint64(steps)
}

// Fill writes the rules of consecutive steps, in the order of time. The first
// is the step that is back steps before time 0.
func (s *selector) Fill(rules []int32, stream uint64, back uint64) {
	ends, guide, shift := s.ends, s.guide, s.shift&63
	for i := range rules {
		x := splitmix.Bits(stream, back-uint64(i))
		r := guide[x>>shift]
		r += int32((ends[r] - x - 1) >> 63) // one rule further on is too common for a branch
		for ends[r] <= x {
			r++
		}
		rules[i] = r
	}
}
