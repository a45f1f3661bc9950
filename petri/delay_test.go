package petri

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

func TestDelayMeans(t *testing.T) {
	for _, c := range []struct {
		delay Delay
		mean  float64
	}{
		{Delay{Constant, []float64{0.5}}, 0.5},
		{Delay{Uniform, []float64{1, 4}}, distuv.Uniform{Min: 1, Max: 4}.Mean()},
		{Delay{Erlang, []float64{3, 1.5}}, 2},
		{Delay{Gamma, []float64{0.5, 4}}, distuv.Gamma{Alpha: 0.5, Beta: 4}.Mean()},
		{Delay{Weibull, []float64{1.5, 4}}, distuv.Weibull{K: 1.5, Lambda: 4}.Mean()},
		{Delay{Lognormal, []float64{-1, 0.7}}, distuv.LogNormal{Mu: -1, Sigma: 0.7}.Mean()},
		{Delay{Hyperexponential, []float64{0.25, 1, 0.75, 3}}, 0.5},
		{Delay{Empirical, []float64{0, 1, 5}}, 2},
	} {
		if err := c.delay.Validate(); err != nil || math.Abs(c.delay.Mean()-c.mean) > 1e-12 {
			t.Errorf("%v: got mean %v and error %v, want %v", c.delay, c.delay.Mean(), err, c.mean)
		}
	}
}

func TestBadDelays(t *testing.T) {
	for law, lists := range map[Law][][]float64{
		Constant: {{0}, {1, 2}, {math.Inf(1)}}, Uniform: {{1}, {-1, 2}, {2, 2}}, Erlang: {{1.5, 1}, {0, 1}, {2, 0}},
		Gamma: {{0, 1}, {1e300, 1e-300}}, Weibull: {{1, 0}, {1e-5, 1}}, Lognormal: {{0, 0}, {-1000, 1}},
		Hyperexponential: {{1}, {0.5, 1, 0.4, 2}, {1, 0}}, Empirical: {{0, 0}, {-1, 3}, {1, math.NaN()}}, "normal": {{1, 1}},
	} {
		for _, parameters := range append(lists, nil) {
			if (&Delay{law, parameters}).Validate() == nil {
				t.Errorf("%s%v passes", law, parameters)
			}
		}
	}
}
