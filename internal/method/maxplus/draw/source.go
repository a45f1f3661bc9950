// Package draw makes random times, in whole ticks, from a counter-based stream.
package draw

import (
	"math/bits"

	"github.com/coalesce-spn/coalesce/internal/run/splitmix"
)

const golden = 0x9e3779b97f4a7c15

// Key names an endless family of independent random sequences. Any of them can be had
// at once, so a past is read again and never stored.
type Key uint64

// Sub returns the key of the family's member with that number.
func (k Key) Sub(number uint64) Key {
	return Key(splitmix.Mix(splitmix.Mix(uint64(k)) + (number+1)*golden))
}

// Source is SplitMix64, as a source for math/rand/v2. It belongs to one goroutine.
type Source struct{ state uint64 }

// Seek goes to the start of a key's sequence with that number.
func (s *Source) Seek(k Key, number uint64) { s.state = uint64(k.Sub(number)) }

// Uint64 returns the next 64 bits.
func (s *Source) Uint64() uint64 {
	s.state += golden
	return splitmix.Mix(s.state)
}

// Below returns a uniform number from 0 to n-1, and 0 if n is 0.
func (s *Source) Below(n int64) int64 {
	for {
		if high, low := bits.Mul64(s.Uint64(), uint64(n)); low >= uint64(n) || low >= -uint64(n)%uint64(n) {
			return int64(high)
		}
	}
}

// Choice picks among numbered options in proportion to their weights.
type Choice struct {
	sums  []float64 // of the probabilities
	guide []int32   // by equal part of [0, 1), a power of two of them: the first option that reaches into it
}

// NewChoice takes finite weights that are not negative, of which one is positive.
func NewChoice(weights []float64) Choice {
	greatest, sum, sums := 0.0, 0.0, make([]float64, len(weights))
	for _, w := range weights {
		greatest = max(greatest, w)
	}
	for i, w := range weights {
		sum += w / greatest // so that the sum cannot overflow
		sums[i] = sum
	}
	for i := range sums {
		sums[i] /= sum
	}
	guide, option := make([]int32, 2<<bits.Len(uint(len(sums)))), int32(0)
	for i := range guide {
		for sums[option] <= float64(i)/float64(len(guide)) {
			option++
		}
		guide[i] = option
	}
	return Choice{sums, guide}
}

// Share returns the probability of an option.
func (c Choice) Share(option int) float64 {
	if option == 0 {
		return c.sums[0]
	}
	return c.sums[option] - c.sums[option-1]
}

// Draw returns an option.
func (c Choice) Draw(s *Source) int {
	if len(c.sums) == 1 {
		return 0
	}
	u := float64(s.Uint64()>>11) / (1 << 53)
	option := int(c.guide[int(u*float64(len(c.guide)))])
	for u >= c.sums[option] {
		option++
	}
	return option
}
