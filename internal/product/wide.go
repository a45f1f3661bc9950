package product

import (
	"fmt"
	"math"
	"math/big"
	"strconv"
)

// wide is a number of 0 or more with a float's precision and no end to its range:
// frac × 2^(512 exp). Unless it is 0, frac lies in [2^-256, 2^256), so most sums are of
// numbers with one exp, and cost little more than those of floats.
type wide struct {
	frac float64
	exp  int64
}

const (
	wideBits = 512
	wideUnit = 0x1p512
	wideHalf = 0x1p256
)

var one = wide{1, 0}

// widen takes a finite float of 0 or more.
func widen(x float64) wide { return wide{x, 0}.normal().normal() }

func (a wide) normal() wide {
	switch {
	case a.frac >= wideHalf:
		return wide{a.frac / wideUnit, a.exp + 1}
	case a.frac < 1/wideHalf:
		return wide{a.frac * wideUnit, a.exp - 1}
	}
	return a
}

// The conversion forbids fusing with a later sum, so that all processors agree.
func (a wide) times(b wide) wide { return wide{float64(a.frac * b.frac), a.exp + b.exp}.normal() }

func (a wide) over(b wide) wide { return wide{a.frac / b.frac, a.exp - b.exp}.normal() }

func (a wide) plus(b wide) wide {
	if a.frac == 0 || b.frac != 0 && a.exp < b.exp {
		a, b = b, a
	}
	switch a.exp - b.exp {
	case 0:
		a.frac += b.frac
	case 1:
		a.frac += b.frac / wideUnit
	}
	return a.normal()
}

// float may give 0 or infinity.
func (a wide) float() float64 { return math.Ldexp(a.frac, wideBits*int(min(max(a.exp, -4), 4))) }

func (a wide) log() float64 { return math.Log(a.frac) + float64(a.exp)*wideBits*math.Ln2 }

// log2 errs by about 2^-53, however large the result. The number must not be 0.
func (a wide) log2() *big.Rat {
	frac, exp := math.Frexp(a.frac)
	whole := new(big.Rat).SetInt64(a.exp*wideBits + int64(exp) - 1)
	return whole.Add(whole, new(big.Rat).SetFloat64(math.Log(2*frac)/math.Ln2))
}

// exp2 returns 2^(n x). That exponent must fit in 62 bits.
func exp2(x *big.Rat, n int64) wide {
	var whole, rest big.Int
	whole.DivMod(whole.Mul(x.Num(), big.NewInt(n)), x.Denom(), &rest)
	fraction, _ := new(big.Rat).SetFrac(&rest, x.Denom()).Float64()
	bits := whole.Int64()
	return wide{math.Ldexp(math.Exp2(fraction), int(bits%wideBits)), bits / wideBits}.normal()
}

// String gives seven digits.
func (a wide) String() string {
	if a.frac == 0 || -1 <= a.exp && a.exp <= 1 {
		return strconv.FormatFloat(a.float(), 'g', 7, 64)
	}
	log10 := a.log() / math.Ln10
	return fmt.Sprintf("%.7ge%+.0f", math.Pow(10, log10-math.Floor(log10)), math.Floor(log10))
}
