package bounds

// Formulas of the marking, as far as linear forms and intervals can describe them.

import (
	"math"

	"github.com/coalesce-spn/coalesce/internal/method/internal/lp"
	"github.com/coalesce-spn/coalesce/petri"
)

var inf = math.Inf(1)

// exactBelow is where sums of whole numbers may start to round.
const exactBelow = 1 << 50

// span is a closed interval, whose ends may be infinite.
type span struct{ low, high float64 }

func point(x float64) span      { return span{x, x} }
func (s span) single() bool     { return s.low == s.high }
func (s span) empty() bool      { return s.low > s.high }
func (s span) nonZero() bool    { return s.low > 0 || s.high < 0 }
func (s span) plus(t span) span { return span{s.low + t.low, s.high + t.high} }
func (s span) meet(t span) span { return span{max(s.low, t.low), min(s.high, t.high)} }
func (s span) join(t span) span { return span{min(s.low, t.low), max(s.high, t.high)} }

func (s span) times(t span) span {
	product := func(x, y float64) span {
		if x == 0 || y == 0 {
			return span{}
		}
		return point(x * y)
	}
	return product(s.low, t.low).join(product(s.low, t.high)).join(product(s.high, t.low)).join(product(s.high, t.high))
}

// box has the span of each place, over a set of markings.
type box func(place int) span

func boxOf(spans []span) box { return func(p int) span { return spans[p] } }

func (b box) sum(terms []lp.Term) (sum span) {
	for _, t := range terms {
		sum = sum.plus(b(t.Variable).times(point(t.Factor)))
	}
	return sum
}

// formula encloses the values that a formula has. Rounding is monotone, so it needs no room.
func (b box) formula(f *petri.Formula) span {
	switch f.Op {
	case petri.Number:
		return point(f.Value)
	case petri.Tokens:
		return b(f.Place)
	}
	x := b.formula(f.Args[0])
	switch {
	case f.Op == petri.If && x.nonZero():
		return b.formula(f.Args[1])
	case f.Op == petri.If && x == span{}:
		return b.formula(f.Args[2])
	case f.Op == petri.If:
		return b.formula(f.Args[1]).join(b.formula(f.Args[2]))
	case len(f.Args) == 1 && f.Op != petri.Add && f.Op != petri.Mul:
		return applied(f.Op, x, x)
	}
	for _, arg := range f.Args[1:] {
		x = applied(f.Op, x, b.formula(arg))
	}
	return x
}

func truth(surely, possibly bool) (s span) {
	if surely {
		s.low = 1
	}
	if possibly {
		s.high = 1
	}
	return s
}

func applied(op petri.Op, x, y span) span {
	if x.single() && y.single() && !math.IsNaN(op.Apply(x.low, y.low)) {
		return point(op.Apply(x.low, y.low))
	}
	z := span{-inf, inf}
	rising := func(f func(float64) float64) span { return span{f(x.low), f(x.high)} }
	roughly := func(s span) span { return s.times(span{1 - 1e-12, 1 + 1e-12}) }
	switch op {
	case petri.Neg:
		z = span{-x.high, -x.low}
	case petri.Abs:
		z = span{max(x.low, -x.high, 0), max(-x.low, x.high)}
	case petri.Floor:
		z = rising(math.Floor)
	case petri.Ceil:
		z = rising(math.Ceil)
	case petri.Trunc:
		z = rising(math.Trunc)
	case petri.Sqrt:
		z = rising(func(x float64) float64 { return math.Sqrt(max(x, 0)) })
	case petri.Exp:
		z = roughly(rising(math.Exp))
	case petri.Log:
		z = roughly(rising(math.Log))
	case petri.Add:
		z = x.plus(y)
	case petri.Sub:
		z = x.plus(span{-y.high, -y.low})
	case petri.Mul:
		z = x.times(y)
	case petri.Div:
		if y.single() && y.nonZero() {
			z = point(x.low / y.low).join(point(x.high / y.low))
		} else if y.nonZero() {
			z = roughly(x.times(span{1 / y.high, 1 / y.low}))
		}
	case petri.Pow:
		if x.low >= 0 && y.single() {
			z = roughly(point(math.Pow(x.low, y.low)).join(point(math.Pow(x.high, y.low))))
		}
	case petri.Mod, petri.Rem:
		z = y.join(span{})
	case petri.Binomial:
		z = span{1, inf}
	case petri.Min:
		z = span{min(x.low, y.low), min(x.high, y.high)}
	case petri.Max:
		z = span{max(x.low, y.low), max(x.high, y.high)}
	default:
		z = compared(op, x, y)
	}
	if !(z.low <= z.high && z.low < inf && z.high > -inf) {
		return span{-inf, inf}
	}
	return z
}

func compared(op petri.Op, x, y span) span {
	switch op {
	case petri.Not:
		return truth(x == span{}, !x.nonZero())
	case petri.And:
		return truth(x.nonZero() && y.nonZero(), x != span{} && y != span{})
	case petri.Or:
		return truth(x.nonZero() || y.nonZero(), x != span{} || y != span{})
	case petri.Less:
		return truth(x.high < y.low, x.low < y.high)
	case petri.LessEq:
		return truth(x.high <= y.low, x.low <= y.high)
	case petri.Greater:
		return compared(petri.Less, y, x)
	case petri.GreaterEq:
		return compared(petri.LessEq, y, x)
	case petri.Equal:
		return truth(false, !x.meet(y).empty())
	case petri.NotEqual:
		return truth(x.meet(y).empty(), true)
	}
	return span{-inf, inf}
}
