// Package exact solves the Markov chain of a net numerically: by elimination where
// that is cheap, and otherwise by a multilevel iteration that checks its own result.
package exact

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/big"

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

const (
	// MaxMarkings is the most tangible markings that the closed class may have.
	MaxMarkings = 20_000_000

	// MaxVanishing is the most vanishing markings that it may have.
	MaxVanishing = 100_000_000

	// DefaultMaxIterations is the most cycles, in both runs together, unless the options say.
	DefaultMaxIterations = 2000
)

// Elimination comes first if it takes no more multiplications than cheapWork, plus
// cheapWorkPerArc for each arc. Up to mostWork, it takes over if the iteration fails.
const (
	cheapWork       = 1e8
	cheapWorkPerArc = 1000
	mostWork        = 5e10
)

var errNotClass = errors.New("the markings to solve for are not one closed class")

// Options tune a solution. The zero value is valid, and sets no limit on memory.
type Options struct {
	Memory        *limit.Memory
	Method        string // Direct, Iterative, or empty to choose by cost
	MaxIterations int    // 0 stands for DefaultMaxIterations
}

// Solution is the means of a steady state, and how they were found.
type Solution struct {
	*measure.Means
	Method string

	Markings, Vanishing int // of the closed class: the tangible ones, and the others
	Iterations          int // 0 for Direct

	// Residual is the sum over the states of |inflow - outflow|, as a share of all flow.
	Residual float64

	// Difference estimates the iteration's error: it bounds the relative difference in
	// any probability between two runs. It is at most Agreement, and 0 for Direct.
	Difference float64
}

// Solve finds the means over the closed class of an analysis, which must have one. The
// request's net must be that of the analysis, measures aside. The errors are those of the
// context, a *measure.Undefined, and a *limit.Error, also for a failure to converge.
func Solve(ctx context.Context, analysis *reach.Facts, request *measure.Request, options Options) (*Solution, error) {
	return solve(ctx, analysis, options, func(solution *Solution, s *space, x []wide.Number, vanishing []bool) {
		solution.Means = s.means(request, x, vanishing)
	})
}

// solve finds a multiple of the steady state of all the markings, and hands it to use.
func solve(ctx context.Context, analysis *reach.Facts, options Options, use func(*Solution, *space, []wide.Number, []bool)) (*Solution, error) {
	if options.Method != "" && options.Method != Direct && options.Method != Iterative {
		return nil, fmt.Errorf("no method is named %q; choose %s or %s", options.Method, Direct, Iterative)
	}
	if analysis.Recurrent == nil {
		return nil, errNotClass
	}
	tangible := analysis.RecurrentStates
	vanishing := new(big.Int).Sub(analysis.Passed.Count(), tangible)
	if err := cmp.Or(within(tangible, MaxMarkings, "tangible"), within(vanishing, MaxVanishing, "vanishing")); err != nil {
		return nil, err
	}
	solution := &Solution{Markings: int(tangible.Int64()), Vanishing: int(vanishing.Int64())}
	m := &meter{ctx: ctx, account: options.Memory.Open(fmt.Sprintf("solving for %s markings", text.Count(tangible)))}
	defer m.account.Close()
	err := m.try(func() {
		// What cannot fit is refused before the markings are listed.
		least := int64(solution.Markings)*iterationBytes + int64(solution.Vanishing)*bytesOf[arc](3)
		m.claim(least)
		m.held -= least

		s := newSpace(m, analysis.System, analysis.Passed)
		x, isVanishing := solution.steadyState(s, options)
		use(solution, s, x, isVanishing)
	})
	if err != nil {
		return nil, err
	}
	return solution, nil
}

func within(count *big.Int, most int64, kind string) error {
	if count.Cmp(big.NewInt(most)) <= 0 {
		return nil
	}
	return &limit.Error{
		Cause:     fmt.Sprintf("the steady state has %s %s markings, and a numerical solution takes at most %d", text.Count(count), kind, most),
		Elsewhere: true,
	}
}

// steadyState returns a multiple of the steady state of all the markings.
func (s *Solution) steadyState(markings *space, options Options) (x []wide.Number, vanishing []bool) {
	m := markings.meter
	full, vanishing := markings.chain()
	c, r := withoutVanishing(m, full, vanishing)
	if c == nil {
		return s.solve(m, full, options), vanishing
	}
	// Where room is short, the full chain is listed again afterwards.
	short := m.account.Spare() < 2*(int64(c.states())*iterationBytes+bytesOf[arc](len(c.arcs)))
	if short {
		full.discard(m)
		discard(m, &vanishing)
	}
	x = s.solve(m, c, options)
	if c.discard(m); short {
		r.full, vanishing = markings.chain()
	}
	return r.extend(x), vanishing
}

// solve returns a multiple of a chain's steady state, and notes the method and residual.
func (s *Solution) solve(m *meter, c *chain, options Options) []wide.Number {
	x, e := allot[wide.Number](m, c.states()), narrowEnvelope(m, c)
	direct := func() {
		e.eliminate(m, c, x)
		s.Method = Direct
	}
	iterative := func() {
		s.Iterations, s.Difference = iterate(m, c, x, cmp.Or(options.MaxIterations, DefaultMaxIterations))
		s.Method = Iterative
	}
	methods := []func(){iterative}
	switch {
	case options.Method == Direct:
		methods = []func(){direct}
	case options.Method == Iterative:
	case e.work <= cheapWork+cheapWorkPerArc*float64(len(c.arcs)):
		methods = []func(){direct, iterative}
	case e.work <= mostWork:
		methods = []func(){iterative, direct}
	}
	var first error
	for _, method := range methods {
		err := m.try(method)
		if err == nil {
			e.discard(m)
			s.Residual = c.residual(m, x)
			return x
		}
		m.poll()
		first = cmp.Or(first, err)
	}
	panic(abort{first})
}
