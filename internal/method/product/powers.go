package product

// The factors are found as rational logarithms, and used as wide numbers.

import (
	"math"
	"math/big"

	"github.com/coalesce-spn/coalesce/internal/method/internal/wide"
)

// log2 errs by about 2^-53, however large the result. The number must not be 0.
func log2(a wide.Number) *big.Rat {
	frac, bits := a.Frexp()
	whole := new(big.Rat).SetInt64(bits - 1)
	return whole.Add(whole, new(big.Rat).SetFloat64(math.Log(2*frac)/math.Ln2))
}

// exp2 returns 2^(n x). That exponent must fit in 62 bits.
func exp2(x *big.Rat, n int64) wide.Number {
	var whole, rest big.Int
	whole.DivMod(whole.Mul(x.Num(), big.NewInt(n)), x.Denom(), &rest)
	fraction, _ := new(big.Rat).SetFrac(&rest, x.Denom()).Float64()
	return wide.Ldexp(math.Exp2(fraction), whole.Int64())
}

// logOf takes whole powers of 2^512 apart, so that a number within 2^±256 has the very
// logarithm of its float.
func logOf(a wide.Number) float64 {
	frac, bits := a.Frexp()
	apart := (bits + 255) &^ 511
	return math.Log(math.Ldexp(frac, int(bits-apart))) + float64(apart)*math.Ln2
}
