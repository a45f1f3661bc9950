package estimate

import (
	"math"
	"math/rand/v2"
	"testing"
)

// Student's interval alone covers far less often than it says when few replications see anything.
func TestRareEventsAreCovered(t *testing.T) {
	const runs, n = 4000, 100
	random, l := rand.New(rand.NewPCG(1, 1)), newLevel(0.95, n)
	for _, chance := range []float64{0.002, 0.01, 0.03, 0.06} {
		hits := 0
		for range runs {
			var sum tally
			for range n {
				x := 0.0
				if random.Float64() < chance {
					x = random.ExpFloat64() / 20
				}
				sum.add(x)
			}
			if x := sum.interval(l, limits{high: 1}); x.Low <= chance/20 && chance/20 <= x.High {
				hits++
			}
		}
		if t.Log(chance, hits); hits < runs*90/100 {
			t.Errorf("at chance %v, %d of %d intervals cover", chance, hits, runs)
		}
	}
}

// Student's interval alone misses on the high side about twice as often as it should here.
func TestSkewedReplicationsAreCovered(t *testing.T) {
	const runs, n = 4000, 100
	random, l := rand.New(rand.NewPCG(1, 1)), newLevel(0.95, n)
	tooLow := 0
	for range runs {
		var sum tally
		for range n {
			sum.add(math.Exp(random.NormFloat64()))
		}
		if sum.interval(l, limits{high: math.Inf(1)}).High < math.Exp(0.5) {
			tooLow++
		}
	}
	if t.Log(tooLow); tooLow > runs*4/100 {
		t.Errorf("%d of %d intervals end below the mean", tooLow, runs)
	}
}
