// Package wide has numbers with a float's precision and no end to their range. The
// probabilities of one queue can span more than a float64 does, and a barrier that
// underflowed would cut the chain in two.
package wide

import (
	"fmt"
	"math"
	"strconv"
)

// Number is Frac × 2^(256 Exp), and is not negative. It is tidy if Frac is 0 or within
// 2^±128. In most nets every Exp is 0, and arithmetic costs little more than that of floats.
type Number struct {
	Frac float64
	Exp  int64
}

const (
	unitBits = 256
	unit     = 0x1p256
	rootUnit = 0x1p128
	unitLog  = unitBits * math.Ln2
)

// One is the number 1. The zero value is 0.
var One = Number{Frac: 1}

// Of takes a float that is not negative.
func Of(x float64) Number { return Number{Frac: x}.Tidy() }

// Exp returns e to the power x.
func Exp(x float64) Number {
	exp := math.Round(x / unitLog)
	return Number{math.Exp(x - exp*unitLog), int64(exp)}
}

// Ldexp returns frac × 2^bits.
func Ldexp(frac float64, bits int64) Number {
	return Number{math.Ldexp(frac, int(bits%unitBits)), bits / unitBits}.Tidy()
}

// Frexp is the reverse of Ldexp. The fraction lies in [1/2, 1), unless the number is 0.
func (a Number) Frexp() (frac float64, bits int64) {
	frac, exp := math.Frexp(a.Frac)
	return frac, a.Exp*unitBits + int64(exp)
}

// Tidy returns the same number in its tidy form.
func (a Number) Tidy() Number {
	for a.Frac >= rootUnit && a.Frac <= math.MaxFloat64 {
		a = Number{a.Frac / unit, a.Exp + 1}
	}
	for a.Frac < 1/rootUnit && a.Frac > 0 {
		a = Number{a.Frac * unit, a.Exp - 1}
	}
	return a
}

// tidyOnce is Tidy for the result of one operation on tidy numbers.
func tidyOnce(frac float64, exp int64) Number {
	switch {
	case frac >= rootUnit:
		return Number{frac / unit, exp + 1}
	case frac < 1/rootUnit:
		return Number{frac * unit, exp - 1}
	}
	return Number{frac, exp}
}

// Times returns the tidy product of tidy numbers. The conversion forbids fusing it with a
// later sum, so that all processors agree.
func (a Number) Times(b Number) Number { return tidyOnce(float64(a.Frac*b.Frac), a.Exp+b.Exp) }

// Over returns the tidy quotient of tidy numbers.
func (a Number) Over(b Number) Number { return tidyOnce(a.Frac/b.Frac, a.Exp-b.Exp) }

// Plus returns the tidy sum of tidy numbers.
func (a Number) Plus(b Number) Number {
	sum := a.LoosePlus(b)
	return tidyOnce(sum.Frac, sum.Exp)
}

// LooseTimes is Times for inner loops. The loose operations do not tidy their results, so
// their caller tidies what it stores.
func (a Number) LooseTimes(b Number) Number { return Number{a.Frac * b.Frac, a.Exp + b.Exp} }

// LooseOver is Over for inner loops.
func (a Number) LooseOver(b Number) Number { return Number{a.Frac / b.Frac, a.Exp - b.Exp} }

// LoosePlus is Plus for inner loops.
func (a Number) LoosePlus(b Number) Number {
	if a.Exp == b.Exp {
		return Number{a.Frac + b.Frac, a.Exp}
	}
	if a.Frac == 0 || b.Frac != 0 && a.Exp < b.Exp {
		a, b = b, a
	}
	if d := uint64(a.Exp - b.Exp); d < uint64(len(shrink)) {
		a.Frac += b.Frac * shrink[d]
	}
	return a
}

var shrink = [...]float64{1, 0x1p-256, 0x1p-512, 0x1p-768}

// Float returns the nearest float, which may be 0 or infinite.
func (a Number) Float() float64 {
	if a.Exp == 0 {
		return a.Frac
	}
	const beyondFloats = 16
	return math.Ldexp(a.Frac, unitBits*int(min(max(a.Exp, -beyondFloats), beyondFloats)))
}

// Log returns the natural logarithm.
func (a Number) Log() float64 {
	a = a.Tidy()
	if a.Exp == 0 {
		return math.Log(a.Frac)
	}
	return math.Log(a.Frac) + float64(a.Exp)*unitLog
}

// String gives seven digits.
func (a Number) String() string {
	if x := a.Float(); a.Frac == 0 || 0x1p-768 <= x && x < 0x1p768 {
		return strconv.FormatFloat(x, 'g', 7, 64)
	}
	log10 := a.Log() / math.Ln10
	return fmt.Sprintf("%.7ge%+.0f", math.Pow(10, log10-math.Floor(log10)), math.Floor(log10))
}
