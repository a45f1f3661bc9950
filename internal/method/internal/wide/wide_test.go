package wide

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

func exactly(a Number) *big.Float {
	frac, bits := a.Frexp()
	return new(big.Float).SetMantExp(big.NewFloat(frac), int(bits))
}

// A big.Float of 53 bits rounds as a float64 does, and has the range.
func TestArithmeticRoundsAsFloatsWithNoEndWould(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	draw := func() Number { return Ldexp(random.Float64(), random.Int64N(3000)-1500) }
	for range 20_000 {
		a, b := draw(), draw()
		x, y := exactly(a), exactly(b)
		for name, c := range map[string]struct {
			tidy, loose Number
			want        *big.Float
		}{
			"sum":      {a.Plus(b), a.LoosePlus(b), new(big.Float).Add(x, y)},
			"product":  {a.Times(b), a.LooseTimes(b), new(big.Float).Mul(x, y)},
			"quotient": {a.Over(b), a.LooseOver(b), new(big.Float).Quo(x, y)},
			"sum of 0": {a.Plus(b.Times(Number{})), Number{Exp: b.Exp}.LoosePlus(a), x},
		} {
			if exactly(c.tidy).Cmp(c.want) != 0 || c.loose.Tidy() != c.tidy {
				t.Fatalf("the %s of %v and %v is %v, or loosely %v; want %v", name, a, b, c.tidy, c.loose, c.want)
			}
		}
		if want, _ := x.Float64(); a.Float() != want {
			t.Fatalf("%v is the float %v, want %v", a, a.Float(), want)
		}
	}
}

func TestNumbersBeyondTheFloatsHaveLogarithmsAndDigits(t *testing.T) {
	tiny := Of(2.5e-300).Times(Of(1e-300))
	if want := math.Log(2.5) - 600*math.Ln10; math.Abs(tiny.Log()-want) > 1e-12 || math.Abs(Exp(want).Tidy().Over(tiny).Float()-1) > 1e-12 {
		t.Errorf("the logarithm is %v, want %v", tiny.Log(), want)
	}
	if tiny.String() != "2.5e-600" || Of(0.25).String() != "0.25" {
		t.Errorf("got %v and %v", tiny, Of(0.25))
	}
}
