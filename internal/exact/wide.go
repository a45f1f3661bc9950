package exact

import "math"

// wide is a number that is not negative, m × 2^(256 e). The probabilities of one
// queue can span more than a float64 does, and a barrier that underflowed would cut
// the chain in two. In most chains every e is 0, and sums take their short path.
type wide struct {
	m float64
	e int32
}

const (
	wideBits = 256
	wideUnit = 0x1p256
	wideLog  = wideBits * math.Ln2
)

var one = wide{m: 1}

func wideOf(x float64) wide { return wide{m: x}.tidy() }

// wideExp returns e to the power x.
func wideExp(x float64) wide {
	e := math.Round(x / wideLog)
	return wide{math.Exp(x - e*wideLog), int32(e)}
}

// tidy brings m within 2^±128. Sums, products and quotients leave that to their
// caller, who tidies what it stores.
func (a wide) tidy() wide {
	for a.m >= 0x1p128 && a.m <= math.MaxFloat64 {
		a = wide{a.m / wideUnit, a.e + 1}
	}
	for a.m < 0x1p-128 && a.m > 0 {
		a = wide{a.m * wideUnit, a.e - 1}
	}
	return a
}

func (a wide) times(b wide) wide { return wide{a.m * b.m, a.e + b.e} }

func (a wide) over(b wide) wide { return wide{a.m / b.m, a.e - b.e} }

func (a wide) plus(b wide) wide {
	if a.e == b.e {
		return wide{a.m + b.m, a.e}
	}
	if a.m == 0 || b.m != 0 && a.e < b.e {
		a, b = b, a
	}
	if d := uint32(a.e - b.e); d < uint32(len(shrink)) {
		a.m += b.m * shrink[d]
	}
	return a
}

var shrink = [...]float64{1, 0x1p-256, 0x1p-512, 0x1p-768}

func (a wide) float() float64 {
	if a.e == 0 {
		return a.m
	}
	return math.Ldexp(a.m, int(a.e)*wideBits)
}

func (a wide) log() float64 {
	if a = a.tidy(); a.e == 0 {
		return math.Log(a.m)
	}
	return math.Log(a.m) + float64(a.e)*wideLog
}

func fill[T any](list []T, value T) {
	for i := range list {
		list[i] = value
	}
}
