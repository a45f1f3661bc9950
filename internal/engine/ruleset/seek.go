package ruleset

import (
	"math"

	"github.com/coalesce-spn/coalesce/internal/run/splitmix"
)

// Seeker passes over the steps of a stream whose rules are asleep. It reads just the top bits of
// their variates, which nearly always tell the rule. Goroutines may share it.
type Seeker struct {
	selector *selector
	ruleOf   [1 << seekBits]uint16 // by those bits, or untold
}

const (
	seekBits = 14
	untold   = math.MaxUint16

	// MostSought is the most timed rules that a Seeker takes.
	MostSought = untold
)

// Asleep says by their index which rules a Seeker may pass over. Its size spares a check of the index.
type Asleep [untold + 1]bool

// NewSeeker returns a seeker for the timed rules.
func (s *selector) NewSeeker() *Seeker {
	const shift = splitmix.Precision - seekBits
	k, r := &Seeker{selector: s}, uint16(0)
	for cell := range uint64(len(k.ruleOf)) {
		for s.ends[r] <= cell<<shift {
			r++
		}
		if k.ruleOf[cell] = r; s.ends[r] < (cell+1)<<shift {
			k.ruleOf[cell] = untold
		}
	}
	return k
}

// Next goes from a time that is ahead steps before time 0 to just after the first step whose rule
// is not asleep, and returns that rule and the time. It returns -1 if there is none until a last time.
func (k *Seeker) Next(stream, ahead, last uint64, asleep *Asleep) (rule int32, now uint64) {
	for {
		r, left := k.pass(stream+ahead*splitmix.Gamma, ahead-last, asleep)
		if left == 0 {
			return -1, last
		}
		if ahead = last + left - 1; r != untold {
			return int32(r), ahead
		}
		var exact [1]int32
		if k.selector.Fill(exact[:], stream, ahead); !asleep[exact[0]] {
			return exact[0], ahead
		}
	}
}

// pass is the inner loop. The steps that it leaves include that of the rule.
func (k *Seeker) pass(counter, steps uint64, asleep *Asleep) (rule uint16, left uint64) {
	next := func() uint16 {
		counter -= splitmix.Gamma
		return k.ruleOf[splitmix.Top(counter)>>(64-seekBits)]
	}
	for ; steps >= 4; steps -= 4 { // four at a time, so that their multiplications overlap
		switch a, b, c, d := next(), next(), next(), next(); {
		case !asleep[a]:
			return a, steps
		case !asleep[b]:
			return b, steps - 1
		case !asleep[c]:
			return c, steps - 2
		case !asleep[d]:
			return d, steps - 3
		}
	}
	for ; steps > 0; steps-- {
		if r := next(); !asleep[r] {
			return r, steps
		}
	}
	return 0, 0
}
