package residual

import (
	"math"

	"github.com/coalesce-spn/coalesce/petri"
)

// span is what is known of a state's values.
type span struct {
	low, high float64
	safe      bool // it always has a value, and that lies from low to high
	whole     bool // any value that it has is a whole number
}

// exactBelow leaves room to add two such numbers without rounding.
const exactBelow = 1 << 51

func (s span) size() float64 { return max(-s.low, s.high) }
func (s span) exact() bool   { return s.safe && s.whole && s.size() < exactBelow }
func (s span) isTrue() bool  { return s.safe && (s.low > 0 || s.high < 0) }
func (s span) isFalse() bool { return s.safe && s.low == 0 && s.high == 0 }

func (m *Machine) spanOf(op petri.Op, args []State) span {
	x := m.nodes[args[0]].span
	if op == petri.If {
		a, b := m.nodes[args[1]].span, m.nodes[args[2]].span
		return span{min(a.low, b.low), max(a.high, b.high), x.safe && a.safe && b.safe, a.whole && b.whole}
	}
	if len(args) == 1 && !idle(op) {
		return combined(op, x, x)
	}
	for _, arg := range args[1:] {
		x = combined(op, x, m.nodes[arg].span)
	}
	return x
}

func combined(op petri.Op, x, y span) span {
	safe, whole := x.safe && y.safe, x.whole && y.whole
	switch op {
	case petri.Not, petri.And, petri.Or:
		return span{0, 1, safe, true}
	case petri.Equal, petri.NotEqual:
		if x.high < y.low || y.high < x.low {
			return span{truth(op == petri.NotEqual), truth(op == petri.NotEqual), safe, true}
		}
		return span{0, 1, safe, true}
	case petri.Floor, petri.Ceil, petri.Trunc, petri.Less, petri.LessEq, petri.Greater, petri.GreaterEq:
		whole = true
	case petri.Div:
		safe, whole = safe && y.isTrue(), false
	case petri.Abs:
		return span{0, x.size(), safe, whole}
	case petri.Mod, petri.Rem:
		return span{0, y.high, safe && y.low > 0 && x.size() < exactBelow && (op == petri.Mod || x.low >= 0), whole}
	case petri.Neg, petri.Add, petri.Sub, petri.Mul, petri.Min, petri.Max:
	default:
		return span{}
	}
	// These are monotone in each operand, rounding included, so the corners bound them.
	a, b, c, d := op.Apply(x.low, y.low), op.Apply(x.low, y.high), op.Apply(x.high, y.low), op.Apply(x.high, y.high)
	low, high := min(a, b, c, d), max(a, b, c, d)
	return span{low, high, safe && !math.IsNaN(low), whole}
}
