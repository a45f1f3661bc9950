package mxd

import (
	"math"

	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/mdd"
)

func levelsOf(e *event.Event) []int32 {
	levels := make([]int32, len(e.Terms))
	for i, t := range e.Terms {
		levels[i] = t.Level
	}
	return levels
}

// Step is Algorithm 2: the pairs (m, m - I + O). As in the paper, it does not
// ask whether the event is enabled.
func (s *Space) Step(e *event.Event) Relation {
	f := s.Pairs
	step := s.Any(levelsOf(e)...)
	for _, t := range e.Terms {
		diff := f.Apply(mdd.Plus, s.Before(t.Level), f.Constant(int64(t.Delta)))
		step = s.Restrict(step, nil, f.Apply(mdd.Equal, s.After(t.Level), diff))
	}
	return step
}

// Degree is Algorithm 3, EDEG: the enabling degree before the move, as a
// function in Pairs. It is 0 where an inhibitor arc blocks the event.
func (s *Space) Degree(e *event.Event) mdd.Node {
	f := s.Pairs
	degree := f.Constant(math.MaxInt)
	for _, t := range e.Terms {
		if t.Min > 0 {
			degree = f.Apply(mdd.Min, degree, f.Apply(mdd.Divide, s.Before(t.Level), f.Constant(int64(t.Min))))
		}
		if t.Max != event.NoMax {
			degree = f.Apply(mdd.Multiply, degree, f.Apply(mdd.LessEqual, s.Before(t.Level), f.Constant(int64(t.Max))))
		}
	}
	return degree
}

// Psi is Algorithm 4, the partial update rule ψ: it takes an event's step where a
// condition holds, such as that its EDEG is at least k, and leaves other markings alone.
func (s *Space) Psi(step Relation, fires mdd.Node) Relation {
	stays := s.Pairs.Apply(mdd.Difference, mdd.Full, fires)
	return s.Combine(mdd.Union, s.Restrict(step, nil, fires), s.Restrict(s.Any(), step.support, stays))
}
