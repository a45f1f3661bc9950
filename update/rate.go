package update

// Formulas as diagrams. A constant holds the bits of a float64.

import (
	"math"

	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/mdd"
	"github.com/coalesce-spn/coalesce/petri"
)

// floatOf returns the number that a value of rate stands for.
func floatOf(value int64) float64 { return math.Float64frombits(uint64(value)) }

func bitsOf(x float64) int64 { return int64(math.Float64bits(x)) }

// rate returns an event's rate before the move, as a function in Pairs. It is 0 where
// the event is not enabled.
func (s encoder) rate(system *event.System, e *event.Event) mdd.Node {
	formula, rateOf := event.Rate(system.Transition(e))
	enabled := s.Pairs().Where(s.degree(e), func(degree int64) bool { return degree > 0 })
	if e.Condition != nil {
		holds := s.Pairs().Where(s.formula(e.Condition, e.LevelOf), func(value int64) bool { return value != 0 })
		enabled = s.Pairs().Apply(mdd.Intersection, enabled, holds)
	}
	return s.Pairs().Zip(enabled, s.formula(formula, system.LevelOf), func(enabled, value int64) int64 {
		if enabled == 0 {
			return 0
		}
		return bitsOf(rateOf(floatOf(value)))
	})
}

func (s encoder) formula(f *petri.Formula, level func(place int) int32) mdd.Node {
	zip := func(a, b mdd.Node, op func(x, y float64) float64) mdd.Node {
		return s.Pairs().Zip(a, b, func(x, y int64) int64 { return bitsOf(op(floatOf(x), floatOf(y))) })
	}
	switch f.Op {
	case petri.Number:
		return s.Pairs().Constant(bitsOf(petri.Add.Apply(f.Value, 0)))
	case petri.Tokens:
		return s.Pairs().Zip(s.Before(level(f.Place)), mdd.Empty, func(tokens, _ int64) int64 { return bitsOf(float64(tokens)) })
	}
	x := s.formula(f.Args[0], level)
	switch {
	case f.Op == petri.If:
		// Each branch is 0 where it is not taken, so their sum is the whole.
		branch := func(taken bool, arg *petri.Formula) mdd.Node {
			return zip(x, s.formula(arg, level), func(condition, value float64) float64 {
				if math.IsNaN(condition) {
					return condition
				} else if (condition != 0) != taken {
					return 0
				}
				return value
			})
		}
		return zip(branch(true, f.Args[1]), branch(false, f.Args[2]), petri.Add.Apply)
	case len(f.Args) == 1 && f.Op != petri.Add && f.Op != petri.Mul:
		return zip(x, x, f.Op.Apply)
	}
	for _, arg := range f.Args[1:] {
		x = zip(x, s.formula(arg, level), f.Op.Apply)
	}
	return x
}
