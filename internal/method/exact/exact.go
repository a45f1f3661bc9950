// Package exact solves the Markov chain of a net numerically: by elimination where that is
// cheap, by accelerated sweeps where two runs of those agree, and otherwise by a multilevel
// iteration, which must pass the same test.
package exact

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"math/big"

	"github.com/dustin/go-humanize"

	"github.com/coalesce-spn/coalesce/internal/method/internal/ranked"
	"github.com/coalesce-spn/coalesce/internal/method/internal/sparse"
	"github.com/coalesce-spn/coalesce/internal/method/internal/wide"
	"github.com/coalesce-spn/coalesce/internal/method/measure"
	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/internal/structure/reach"
	"github.com/coalesce-spn/coalesce/internal/text"
)

// The methods.
const (
	Direct    = "direct"
	Iterative = "iterative"
)

var errNotClass = errors.New("the markings to solve for are not one closed class")

// Options tune a solution. The zero value is valid, and sets no limit on memory.
type Options struct {
	Memory  *limit.Memory
	Method  string // Direct, Iterative, or empty to choose by cost
	Workers int    // 0 stands for 1; never changes the result

	// The most iterations of each kind, in both runs together. 0 lets sweeps go on while they make
	// progress, and stands for 2,000 cycles.
	MaxSweeps, MaxCycles int
}

// Solution is the means of a steady state, and how they were found.
type Solution struct {
	*measure.Means
	Method string

	Markings, Vanishing int // of the closed class: the tangible ones, and the others
	Iterations          int // the sweeps, or the cycles if Multilevel; 0 for Direct
	Multilevel          bool

	// Residual is the sum over the states of |inflow - outflow|, as a share of all flow.
	Residual float64

	// Difference estimates the iteration's error: it bounds the relative difference in
	// any probability between two runs. It is at most Agreement, and 0 for Direct.
	Difference float64

	space *ranked.Space

	// mass is, by rank, the probability of a tangible marking. That of a vanishing one, times the
	// weight of a transition, is how often the transition fires there.
	mass []wide.Number
}

// Solve finds the means over the closed class of an analysis, which must have one. The
// request's net must be that of the analysis, measures aside. The errors are those of the
// context, a *measure.Undefined, and a *limit.Error, also for a failure to converge.
func Solve(ctx context.Context, analysis *reach.Facts, request *measure.Request, options Options) (*Solution, error) {
	return solve(ctx, analysis, options, func(m *meter, s *Solution) { s.Means = s.means(m, request) })
}

// solve finds the mass of all the markings, and hands the solution to use.
func solve(ctx context.Context, analysis *reach.Facts, options Options, use func(*meter, *Solution)) (*Solution, error) {
	if options.Method != "" && options.Method != Direct && options.Method != Iterative {
		return nil, fmt.Errorf("no method is named %q; choose %s or %s", options.Method, Direct, Iterative)
	}
	if analysis.Recurrent == nil {
		return nil, errNotClass
	}
	if err := CheckSize(analysis, options.Memory); err != nil {
		return nil, err
	}
	tangible := analysis.RecurrentStates
	m := &meter{ctx: ctx, workers: max(options.Workers, 1), account: options.Memory.Open(fmt.Sprintf("solving for %s markings", text.Count(tangible)))}
	defer m.account.Close()
	s := &Solution{Markings: int(tangible.Int64())}
	err := m.try(func() {
		_, edges := analysis.Passed.Size()
		m.claim(bytesOf[int32](edges))
		s.space = ranked.New(analysis.System, analysis.Passed)
		s.Vanishing = s.space.Size() - s.Markings
		s.findMass(m, options)
		s.normalise(m)
		use(m, s)
	})
	if err != nil {
		return nil, err
	}
	return s, nil
}

// CheckSize refuses a closed class that plainly cannot be solved for within a budget, before any
// marking is listed.
func CheckSize(analysis *reach.Facts, memory *limit.Memory) error {
	// What a marking takes at the least, with one arc.
	const tangibleBytes, vanishingBytes = 6 + leastSweepBytes, 6 + 4 + 16
	all, tangible := analysis.Passed.Count(), analysis.RecurrentStates
	cause := fmt.Sprintf("the steady state has %s markings", text.Count(tangible))
	if vanishing := new(big.Int).Sub(all, tangible); vanishing.Sign() > 0 {
		cause = fmt.Sprintf("the steady state has %s tangible and %s vanishing markings", text.Count(tangible), text.Count(vanishing))
	}
	if all.Cmp(big.NewInt(ranked.Most)) > 0 {
		return &limit.Error{Cause: cause + ", far too many to list", Elsewhere: true}
	}
	least := tangible.Int64()*tangibleBytes + (all.Int64()-tangible.Int64())*vanishingBytes
	if account := memory.Open(""); least > account.Room() {
		return &limit.Error{
			Cause:  fmt.Sprintf("%s, which need over %s, and the memory budget leaves %s", cause, humanize.IBytes(uint64(least)), humanize.IBytes(uint64(account.Room()))),
			Remedy: "raise --memory", Elsewhere: true, Memory: true,
		}
	}
	return nil
}

// findMass finds a multiple of the steady state of all the markings.
func (s *Solution) findMass(m *meter, options Options) {
	if s.Vanishing > 0 {
		m.claim(bytesOf[int32](s.space.Size()))
		m.must(s.space.Classify(m.ctx, m.workers))
	}
	full, err := s.space.Matrix(m.ctx, m.workers, m.grant)
	m.must(err)
	if s.Vanishing > 0 {
		if r := withoutVanishing(m, full, s.space); r != nil {
			kept := s.balance(m, r.reduced, options)
			s.mass = r.extend(kept)
			return
		}
	}
	s.mass = s.balance(m, full, options)
}

// normalise scales the mass so that the tangible markings have 1.
func (s *Solution) normalise(m *meter) {
	// Each block is summed apart, so that rounding errors do not pile up over millions of terms.
	parts := make([]wide.Number, sparse.Blocks(len(s.mass)))
	m.eachBlock(len(s.mass), func(block, first, end int) {
		var part wide.Number
		for rank := first; rank < end; rank++ {
			if s.space.Priority(rank) == 0 {
				part = part.LoosePlus(s.mass[rank])
			}
		}
		parts[block] = part.Tidy()
	})
	var time wide.Number
	for _, part := range parts {
		time = time.Plus(part)
	}
	m.eachBlock(len(s.mass), func(_, first, end int) {
		for rank := first; rank < end; rank++ {
			s.mass[rank] = s.mass[rank].Over(time)
		}
	})
}

// Vector yields each tangible marking, by place, with its probability. A marking is good until
// the next.
func (s *Solution) Vector() iter.Seq2[[]int, float64] {
	return func(yield func([]int, float64) bool) {
		c := s.space.NewCursor()
		c.Seek(0)
		for rank, mass := range s.mass {
			if rank > 0 {
				c.Next(c.Turn())
			}
			if s.space.Priority(rank) == 0 && !yield(c.Marking, mass.Float()) {
				return
			}
		}
	}
}
