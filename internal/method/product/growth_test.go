package product

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/coalesce-spn/coalesce/petri"
)

func randomFormula(random *rand.Rand, depth int) *petri.Formula {
	if depth == 0 || random.IntN(5) == 0 {
		if random.IntN(2) == 0 {
			return petri.TokensOf(random.IntN(3))
		}
		return petri.NumberOf([]float64{-2, -0.5, 0, 0.5, 1, 2, 3}[random.IntN(7)])
	}
	kind := random.IntN(4)
	first, last := []petri.Op{petri.Neg, petri.Sub, petri.Add, petri.If}[kind], []petri.Op{petri.Log, petri.NotEqual, petri.Or, petri.If}[kind]
	f := &petri.Formula{Op: first + petri.Op(random.IntN(int(last-first)+1))}
	for range []int{1, 2, 1 + random.IntN(3), 3}[kind] {
		f.Args = append(f.Args, randomFormula(random, depth-1))
	}
	return f
}

func TestAProvenGrowthHoldsAtEveryPointTried(t *testing.T) {
	random, proofs := rand.New(rand.NewPCG(5, 6)), 0
	lengths := []int{0, 1, 2, 3, 7, 100, 5000}
	for range 3000 {
		f, queue := randomFormula(random, 3), enclosure{0, math.Inf(1), 1, 1}
		scale, degree, proven := growth(f, map[int]enclosure{0: queue, 1: queue, 2: between(0, 3)}, []int{0, 1, 2})
		if !proven {
			continue
		}
		proofs++
		for _, a := range lengths {
			for _, b := range lengths {
				value, most := f.At([]int{a, b, random.IntN(4)}), scale*math.Pow(float64(max(a, b, 1)), degree)
				if !(math.Abs(value) <= most*(1+1e-12)) {
					t.Fatalf("proof %d: the value at (%d, %d) is %v, beyond %v", proofs, a, b, value, most)
				}
			}
		}
	}
	if proofs < 1500 {
		t.Errorf("only %d proofs", proofs)
	}
}
