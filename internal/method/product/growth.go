package product

// To sum a formula over queues without end, one must know that it has a value everywhere, and
// how fast it grows. Interval arithmetic shows both.

import (
	"math"

	"github.com/coalesce-spn/coalesce/petri"
)

// mostBoxes limits the case distinctions of one proof.
const mostBoxes = 2000

// enclosure says that a value lies from low to high, which may be infinite, and that its size is
// at most scale × x^degree, where x is the longest queue or 1. A scale that is not finite stands
// for a value that may not exist, or may grow faster.
type enclosure struct{ low, high, scale, degree float64 }

var unknown = between(math.NaN(), math.NaN())

func between(low, high float64) enclosure { return enclosure{low, high, max(-low, high), 0} }

func (e enclosure) known() bool   { return e.scale < math.Inf(1) }
func (e enclosure) point() bool   { return e.low == e.high }
func (e enclosure) nonZero() bool { return e.low > 0 || e.high < 0 }
func (e enclosure) zero() bool    { return e.low == 0 && e.high == 0 }

// growth proves a bound for a formula with its variables in some ranges. Where it cannot, it
// treats the least value of a variable apart from the rest, which settles if(A > 0, B/A, 0).
func growth(f *petri.Formula, ranges map[int]enclosure, variables []int) (scale, degree float64, proven bool) {
	boxes := 0
	var prove func(turn int) bool
	prove = func(turn int) bool {
		if e := enclose(f, ranges); e.known() {
			scale, degree = max(scale, e.scale), max(degree, e.degree)
			return true
		}
		for range variables {
			variable := variables[turn%len(variables)]
			if turn++; ranges[variable].point() {
				continue
			}
			whole := ranges[variable]
			defer func() { ranges[variable] = whole }()
			ranges[variable] = between(whole.low, whole.low)
			if boxes++; boxes > mostBoxes || !prove(turn) {
				return false
			}
			ranges[variable] = enclosure{whole.low + 1, whole.high, whole.scale, whole.degree}
			return prove(turn)
		}
		return false
	}
	proven = prove(0)
	return scale, degree, proven
}

func enclose(f *petri.Formula, ranges map[int]enclosure) enclosure {
	switch f.Op {
	case petri.Number:
		return between(f.Value, f.Value)
	case petri.Tokens:
		return ranges[f.Place]
	}
	x := enclose(f.Args[0], ranges)
	switch {
	case !x.known():
		return unknown
	case f.Op == petri.If && x.nonZero():
		return enclose(f.Args[1], ranges)
	case f.Op == petri.If && x.zero():
		return enclose(f.Args[2], ranges)
	case f.Op == petri.If:
		y, z := enclose(f.Args[1], ranges), enclose(f.Args[2], ranges)
		return enclosure{min(y.low, z.low), max(y.high, z.high), max(y.scale, z.scale), max(y.degree, z.degree)}
	case len(f.Args) == 1 && f.Op != petri.Add && f.Op != petri.Mul:
		return apply(f.Op, x, x)
	}
	for _, arg := range f.Args[1:] {
		if f.Op == petri.And && x.zero() || f.Op == petri.Or && x.nonZero() {
			return apply(f.Op, x, x)
		}
		x = apply(f.Op, x, enclose(arg, ranges))
	}
	return x
}

// apply follows petri.Op.Apply.
func apply(op petri.Op, x, y enclosure) enclosure {
	switch {
	case !x.known() || !y.known():
		return unknown
	case x.point() && y.point():
		return between(op.Apply(x.low, y.low), op.Apply(x.low, y.low))
	}
	z := operate(op, x, y)
	if bounded := between(z.low, z.high); bounded.known() {
		return bounded
	}
	return z
}

// corners encloses a function that is monotone in each operand. At a corner that has no value,
// such as 0 × ∞, 0 serves, since the other corners hold the extremes.
func corners(x, y enclosure, scale, degree float64, f func(a, b float64) float64) enclosure {
	z := enclosure{math.Inf(1), math.Inf(-1), scale, degree}
	for _, value := range []float64{f(x.low, y.low), f(x.low, y.high), f(x.high, y.low), f(x.high, y.high)} {
		if math.IsNaN(value) {
			value = 0
		}
		z.low, z.high = min(z.low, value), max(z.high, value)
	}
	return z
}

func truth(never, always bool) enclosure {
	switch {
	case never:
		return between(0, 0)
	case always:
		return between(1, 1)
	}
	return between(0, 1)
}

func operate(op petri.Op, x, y enclosure) enclosure {
	monotone := func(f func(float64) float64, scale, degree float64) enclosure {
		return enclosure{f(x.low), f(x.high), scale, degree}
	}
	sum, degree, apart := x.scale+y.scale, max(x.degree, y.degree), x.high < y.low || y.high < x.low
	switch {
	case op == petri.Neg:
		return enclosure{-x.high, -x.low, x.scale, x.degree}
	case op == petri.Abs:
		return enclosure{max(x.low, -x.high, 0), max(-x.low, x.high), x.scale, x.degree}
	case op == petri.Floor:
		return monotone(math.Floor, x.scale+1, x.degree)
	case op == petri.Ceil:
		return monotone(math.Ceil, x.scale+1, x.degree)
	case op == petri.Trunc:
		return monotone(math.Trunc, x.scale, x.degree)
	case op == petri.Sqrt && x.low >= 0:
		return monotone(math.Sqrt, math.Sqrt(x.scale), x.degree/2)
	case op == petri.Exp:
		return monotone(math.Exp, math.Inf(1), 0)
	case op == petri.Log && x.low > 0:
		return monotone(math.Log, x.scale+math.Abs(math.Log(x.low)), x.degree)
	case op == petri.Add:
		return enclosure{x.low + y.low, x.high + y.high, sum, degree}
	case op == petri.Sub:
		return enclosure{x.low - y.high, x.high - y.low, sum, degree}
	case op == petri.Min:
		return enclosure{min(x.low, y.low), min(x.high, y.high), max(x.scale, y.scale), degree}
	case op == petri.Max:
		return enclosure{max(x.low, y.low), max(x.high, y.high), max(x.scale, y.scale), degree}
	case op == petri.Mul:
		return corners(x, y, x.scale*y.scale, x.degree+y.degree, func(a, b float64) float64 { return a * b })
	case op == petri.Div && y.nonZero():
		return corners(x, y, x.scale/max(y.low, -y.high), x.degree, func(a, b float64) float64 { return a / b })
	case op == petri.Mod && y.nonZero(), op == petri.Rem && x.low >= 0 && y.low > 0:
		return enclosure{min(y.low, 0), max(y.high, 0), y.scale, y.degree}
	case op == petri.Pow:
		return power(x, y)
	case petri.Less <= op && op <= petri.GreaterEq:
		a, b := op.Apply(x.low, y.high), op.Apply(x.high, y.low)
		return between(min(a, b), max(a, b))
	case op == petri.Equal:
		return truth(apart, false)
	case op == petri.NotEqual:
		return truth(false, apart)
	case op == petri.Not:
		return truth(x.nonZero(), false)
	case op == petri.And:
		return truth(x.zero() || y.zero(), x.nonZero() && y.nonZero())
	case op == petri.Or:
		return truth(false, x.nonZero() || y.nonZero())
	}
	return unknown
}

func power(x, y enclosure) enclosure {
	scale, degree := math.Inf(1), 0.0
	if y.point() && y.low >= 0 {
		scale, degree = math.Pow(x.scale, y.low), x.degree*y.low
	}
	switch {
	case x.low > 0, x.low == 0 && y.low >= 0:
		return corners(x, y, scale, degree, math.Pow)
	case y.point() && y.low >= 0 && y.low == math.Trunc(y.low):
		z := enclosure{0, math.Pow(max(-x.low, x.high), y.low), scale, degree}
		if math.Mod(y.low, 2) == 1 {
			z.low = -z.high
		}
		return z
	}
	return unknown
}
