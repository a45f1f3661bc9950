package testnet

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// FalseAlarm is the p-value below which a test rejects a sampler: the chance that
// one such test fails a correct one.
const FalseAlarm = 1e-5

// ChiSquare returns the p-value of Pearson's test that counts follow a law.
// Rare outcomes are pooled. One that the law rules out gives 0.
func ChiSquare(counts, law []float64) float64 {
	const leastExpected, impossible = 20, 1e-13
	total := floats.Sum(counts)
	observed, expected := []float64{0}, []float64{0}
	for i, p := range law {
		if p < impossible && counts[i] > 0 {
			return 0
		}
		if expected[len(expected)-1] >= leastExpected {
			observed, expected = append(observed, 0), append(expected, 0)
		}
		observed[len(observed)-1] += counts[i]
		expected[len(expected)-1] += p * total
	}
	if last := len(expected) - 1; last > 0 && expected[last] < leastExpected {
		observed[last-1] += observed[last]
		expected[last-1] += expected[last]
		observed, expected = observed[:last], expected[:last]
	}
	if len(expected) == 1 {
		return 1
	}
	return distuv.ChiSquared{K: float64(len(expected) - 1)}.Survival(stat.ChiSquare(observed, expected))
}
