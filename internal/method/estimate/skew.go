package estimate

// Delays with long tails. A rare, very long delay is a rare event that no transition shows.

import (
	"math"
	"slices"

	"github.com/coalesce-spn/coalesce/petri"
)

// firingsNeeded returns how many draws it takes for the mean of a delay to be nearly normal, by
// Cochran's rule of 25 times the squared skewness. It is 0 for no delay, and for a law that is no
// more skewed than the exponential.
func firingsNeeded(d *petri.Delay) float64 {
	if d == nil {
		return 0
	}
	second, third := relativeMoment(d, 2), relativeMoment(d, 3)
	variance := second - 1
	const ordinary, leastVariance, most = 2.01, 1e-6, 1e300
	skewness := (third - 3*second + 2) / math.Pow(variance, 1.5)
	switch {
	case math.IsInf(third, 0):
		return most
	case variance < leastVariance || !(skewness > ordinary):
		return 0
	}
	return min(25*skewness*skewness, most)
}

// relativeMoment returns the mean of a power of a delay, in units of the delay's mean.
func relativeMoment(d *petri.Delay, power float64) (moment float64) {
	p, mean := d.Parameters, d.Mean()
	logGamma := func(x float64) float64 {
		value, _ := math.Lgamma(x)
		return value
	}
	switch d.Law {
	case petri.Exponential:
		return math.Gamma(1 + power)
	case petri.Erlang, petri.Gamma:
		return math.Exp(logGamma(p[0]+power) - logGamma(p[0]) - power*math.Log(p[0]))
	case petri.Weibull:
		return math.Exp(logGamma(1+power/p[0]) - power*logGamma(1+1/p[0]))
	case petri.Lognormal:
		return math.Exp(power * (power - 1) * p[1] * p[1] / 2)
	case petri.Uniform:
		return (math.Pow(p[1]/mean, power+1) - math.Pow(p[0]/mean, power+1)) / (power + 1) / ((p[1] - p[0]) / mean)
	case petri.Hyperexponential:
		for branch := range slices.Chunk(p, 2) {
			moment += branch[0] * math.Gamma(1+power) / math.Pow(branch[1]*mean, power)
		}
		return moment
	}
	for _, time := range p {
		moment += math.Pow(time/mean, power) / float64(len(p))
	}
	return moment
}
