package clocks

import (
	"math"
	"math/bits"

	"github.com/coalesce-spn/coalesce/internal/engine/ruleset"
	"github.com/coalesce-spn/coalesce/internal/run/splitmix"
)

// The event stream. It is part of the product's interface: changing it changes every sample.

// tick is a time, as a whole number of 128 bits. Floats would not keep the rings of a fast clock
// apart over the time that a slow one needs.
type tick struct{ high, low uint64 }

const (
	// A clock at the greatest base rate rings once in 2^baseCell ticks on average. No clock may
	// ring more often than once in 2^finestCell, or less often than once in 2^coarsestCell.
	baseCell, finestCell, coarsestCell = 56, 36, 117

	// farthest is the logarithm of the longest horizon.
	farthest = 126
)

// end is time 0. The ticks before it are the past.
var end = tick{high: 1 << 63}

func (t tick) less(u tick) bool { return t.high < u.high || t.high == u.high && t.low < u.low }

func (t tick) bits() uint {
	if t.high > 0 {
		return 64 + uint(bits.Len64(t.high))
	}
	return uint(bits.Len64(t.low))
}

func (t tick) plus(u tick) tick {
	low, carry := bits.Add64(t.low, u.low, 0)
	return tick{t.high + u.high + carry, low}
}

func (t tick) shiftLeft(n uint) tick {
	if n >= 64 {
		return tick{high: t.low << (n - 64)}
	}
	return tick{t.high<<n | t.low>>(64-n), t.low << n}
}

func (t tick) shiftRight(n uint) tick {
	if n >= 64 {
		return tick{low: t.high >> (n - 64)}
	}
	return tick{t.high >> n, t.low>>n | t.high<<(64-n)}
}

// start returns the time that is 2^horizon ticks before the end.
func start(horizon uint) tick {
	back := tick{low: 1}.shiftLeft(horizon)
	low, borrow := bits.Sub64(end.low, back.low, 0)
	return tick{end.high - back.high - borrow, low}
}

// ring is one ring of a clock. The clock's index breaks ties, which are
// about as rare as 1 in 10^11 at worst.
type ring struct {
	time  tick
	clock int32
	word  uint64 // gives its level, and the choices among immediate transitions that follow it
}

func (r *ring) before(other *ring) bool {
	return r.time.less(other.time) || r.time == other.time && r.clock < other.clock
}

// height returns where in its band a ring falls. A ring beyond the band's width does nothing.
func (c *clock) height(word uint64) float64 {
	return float64(word>>(64-splitmix.Precision)) / (1 << splitmix.Precision) * c.ceiling
}

// level returns the rate that a transition must exceed to fire at a ring.
func (c *clock) level(word uint64) float64 { return c.floor + c.height(word) }

// next returns a clock's first ring after another at which some member could fire. Each cell of
// time has its rings from its own number, so nothing before it need be known.
func (e *Engine) next(stream uint64, index int32, after *ring) (first ring) {
	c := &e.clocks[index]
	key := splitmix.Mix(stream + splitmix.Mix(c.id+splitmix.Gamma))
	for cell, found := after.time.shiftRight(c.cell), false; !found; cell = cell.plus(tick{low: 1}) {
		number := splitmix.Mix(splitmix.Mix(key+cell.high*splitmix.Gamma) + cell.low*splitmix.Gamma)
		for k := range uint64(ruleset.Rings(number)) {
			offset := tick{high: splitmix.Mix(number + (2*k+1)*splitmix.Gamma)}.shiftRight(128 - c.cell)
			r := ring{cell.shiftLeft(c.cell).plus(offset), index, splitmix.Mix(number + (2*k+2)*splitmix.Gamma)}
			if c.height(r.word) < c.useful && after.before(&r) && (!found || r.before(&first)) {
				first, found = r, true
			}
		}
	}
	return first
}

// delay returns the time at which an immediate transition would win a round of the settling after
// a ring. It is exponential, with the transition's weight as its rate.
func delay(t *transition, word uint64, round int) float64 {
	key := splitmix.Mix(word + uint64(round+1)*splitmix.Gamma)
	uniform := (float64(splitmix.Bits(key, uint64(t.index)+1)>>1) + 0.5) / (1 << (splitmix.Precision - 1))
	return -math.Log(uniform) / t.Rate
}
