package exact

// Which method solves a chain.

import (
	"cmp"
	"errors"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/method/internal/sparse"
	"github.com/coalesce-spn/coalesce/internal/method/internal/wide"
	"github.com/coalesce-spn/coalesce/internal/run/limit"
)

// Elimination comes first if it takes no more multiplications than cheapWork, plus
// cheapWorkPerArc for each arc. Up to mostWork, it takes over if the iterations fail.
const (
	cheapWork       = 1e8
	cheapWorkPerArc = 1000
	mostWork        = 5e10
)

var errTooDear = &limit.Error{Cause: "the method does not suit the chain", Elsewhere: true}

// balance returns a multiple of a chain's steady state, and notes the method and residual.
func (s *Solution) balance(m *meter, matrix *sparse.Matrix, options Options) []wide.Number {
	direct := func(work float64) func() []wide.Number {
		return func() []wide.Number { return s.eliminate(m, matrix, work) }
	}
	methods := []func() []wide.Number{
		func() []wide.Number { return s.sweep(m, matrix, options.MaxSweeps, true) },
		func() []wide.Number { return s.cycle(m, matrix, cmp.Or(options.MaxCycles, defaultCycles)) },
		func() []wide.Number { return s.sweep(m, matrix, options.MaxSweeps, false) },
	}
	switch options.Method {
	case Direct:
		return s.eliminate(m, matrix, 0)
	case "":
		methods = slices.Insert(methods, 0, direct(cheapWork+cheapWorkPerArc*float64(matrix.Arcs())))
		methods = append(methods, direct(mostWork))
	}
	var failure error
	for _, method := range methods {
		var x []wide.Number
		held := m.held
		err := m.try(func() { x = method() })
		if err == nil {
			m.release(m.held - held - bytesOf[wide.Number](len(x)))
			return x
		}
		m.poll()
		// More memory might have let the method succeed, so that is the failure to report.
		if !errors.Is(err, errTooDear) && !limit.OutOfMemory(failure) {
			failure = err
		}
	}
	panic(abort{failure})
}

// eliminate gives up if that takes more than some work, unless that is 0.
func (s *Solution) eliminate(m *meter, matrix *sparse.Matrix, work float64) []wide.Number {
	if work > 0 && !mayBeNarrow(m, matrix, work) {
		panic(abort{errTooDear})
	}
	c := expand(m, matrix)
	e := narrowEnvelope(m, c)
	if work > 0 && e.work > work {
		panic(abort{errTooDear})
	}
	x := allot[wide.Number](m, c.states())
	e.eliminate(m, c, x)
	s.Method, s.Residual = Direct, c.residual(m, x)
	return x
}

func (s *Solution) cycle(m *meter, matrix *sparse.Matrix, mostCycles int) []wide.Number {
	c := expand(m, matrix)
	x := allot[wide.Number](m, c.states())
	s.Iterations, s.Difference = iterate(m, c, x, mostCycles)
	s.Method, s.Multilevel, s.Residual = Iterative, true, c.residual(m, x)
	return x
}

// mayBeNarrow is a quick guess whether elimination could take no more than some work. It searches
// breadth first, and gives up as soon as the front is far too wide.
func mayBeNarrow(m *meter, matrix *sparse.Matrix, work float64) bool {
	const slack = 8 // a search from a better start, or in the chain's own order, may have a narrower front
	states, band := matrix.States(), float64(matrix.Bandwidth())
	if band*band*float64(states) <= slack*work {
		return true
	}
	seen, queue := make([]bool, states), []int32{0}
	seen[0] = true
	var row []sparse.Arc
	for left := slack * work; len(queue) > 0; queue = queue[1:] {
		if left -= float64(len(queue)) * float64(len(queue)); left < 0 {
			return false
		}
		row = matrix.Into(queue[0], row[:0])
		m.spend(len(row))
		for _, a := range row {
			if !seen[a.From] {
				seen[a.From] = true
				queue = append(queue, a.From)
			}
		}
	}
	return true
}
