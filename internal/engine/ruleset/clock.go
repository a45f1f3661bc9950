package ruleset

// The Poisson clocks of immediate rules. A clock must tell its next ring after any
// time, without going through those before: a fast clock may first matter long after a
// slow one has rung. So time is cut into cells that hold one ring on average, and each
// cell's rings come from its own number.

import (
	"math"

	"github.com/coalesce-spn/coalesce/internal/run/splitmix"
)

// poisson holds 2^64 × the probability of at most k rings in a cell, for k from 0.
var poisson = func() (table [20]uint64) {
	tail := 0.0 // summed from the far end, where the terms are small
	for k := 30; k > 0; k-- {
		term := 1 / math.E
		for i := range k {
			term /= float64(i + 1)
		}
		if tail += term; k <= len(table) {
			table[k-1] = ^uint64(tail * (1 << 64))
		}
	}
	return table
}()

// Rings turns a random word into a Poisson count with the mean 1.
func Rings(word uint64) (count int) {
	for count < len(poisson) && word > poisson[count] {
		count++
	}
	return count
}

// ring is a moment of settling. The rule's index breaks ties.
type ring struct {
	time float64
	rule int32
}

func (a ring) before(b ring) bool { return a.time < b.time || a.time == b.time && a.rule < b.rule }

// nextRing returns the first ring of a rule's clock after now.
func nextRing(clock uint64, rule int32, rate float64, now ring) ring {
	next := ring{math.Inf(1), rule}
	for cell := uint64(now.time * rate); math.IsInf(next.time, 1); cell++ {
		count := splitmix.Mix(clock + cell*splitmix.Gamma)
		for k := range Rings(count) {
			offset := float64(splitmix.Mix(count+uint64(k+1)*splitmix.Gamma)>>(64-splitmix.Precision)) / (1 << splitmix.Precision)
			if r := (ring{(float64(cell) + offset) / rate, rule}); r.time < next.time && now.before(r) {
				next = r
			}
		}
	}
	return next
}
