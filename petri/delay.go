package petri

import (
	"fmt"
	"math"
	"slices"
)

// Delay is the law of a time. A transition has one where a rate will not do.
type Delay struct {
	Law        Law
	Parameters []float64
}

// Law names a family of firing times. More may be added.
type Law string

// The laws, with their parameters.
const (
	Exponential      Law = "exponential"      // the rate; on a transition, only beside a Route
	Constant         Law = "constant"         // the time
	Uniform          Law = "uniform"          // the least time and the greatest
	Erlang           Law = "erlang"           // the number of phases, and the rate of each
	Gamma            Law = "gamma"            // shape and rate
	Weibull          Law = "weibull"          // shape and scale
	Lognormal        Law = "lognormal"        // the mean and standard deviation of the logarithm
	Hyperexponential Law = "hyperexponential" // a probability and a rate for each branch
	Empirical        Law = "empirical"        // observed times, each as likely as any other
)

// Mean returns the mean of a valid delay.
func (d *Delay) Mean() float64 {
	p, sum := d.Parameters, 0.0
	switch d.Law {
	case Exponential:
		return 1 / p[0]
	case Erlang, Gamma:
		return p[0] / p[1]
	case Weibull:
		return p[1] * math.Gamma(1+1/p[0])
	case Lognormal:
		return math.Exp(p[0] + p[1]*p[1]/2)
	case Hyperexponential:
		for branch := range slices.Chunk(p, 2) {
			sum += branch[0] / branch[1]
		}
		return sum
	}
	for _, time := range p {
		sum += time
	}
	return sum / float64(len(p))
}

// Validate reports a fault in the delay, or nil.
func (d *Delay) Validate() error {
	p := d.Parameters
	finite := len(p) > 0 && !slices.ContainsFunc(p, func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) })
	two := finite && len(p) == 2
	var valid bool
	var wanted string
	switch d.Law {
	case Exponential:
		valid, wanted = finite && len(p) == 1 && p[0] > 0, "one positive rate"
	case Constant:
		valid, wanted = finite && len(p) == 1 && p[0] > 0, "one positive time"
	case Uniform:
		valid, wanted = two && 0 <= p[0] && p[0] < p[1], "a least time of 0 or more, and a greater one"
	case Erlang:
		valid, wanted = two && p[0] >= 1 && p[0] == math.Trunc(p[0]) && p[1] > 0, "a whole number of phases and a positive rate"
	case Gamma:
		valid, wanted = two && min(p[0], p[1]) > 0, "a positive shape and rate"
	case Weibull:
		valid, wanted = two && min(p[0], p[1]) > 0, "a positive shape and scale"
	case Lognormal:
		valid, wanted = two && p[1] > 0, "the mean of the logarithm, and its positive standard deviation"
	case Hyperexponential:
		valid, wanted = finite && len(p)%2 == 0 && slices.Min(p) > 0 && sumsToOne(p), "pairs of a probability and a rate, with probabilities that add up to 1"
	case Empirical:
		valid, wanted = finite && slices.Min(p) >= 0 && slices.Max(p) > 0, "times of 0 or more, of which one is positive"
	default:
		return fmt.Errorf("has a delay of the unknown law %q; use one of this package's", d.Law)
	}
	if !valid {
		return fmt.Errorf("has a bad %s delay; give it %s", d.Law, wanted)
	}
	if mean := d.Mean(); !(mean > 0) || math.IsInf(mean, 0) {
		return fmt.Errorf("has a %s delay whose mean is %v; give it less extreme parameters", d.Law, mean)
	}
	return nil
}

func sumsToOne(branches []float64) bool {
	const rounding = 1e-9
	sum := 0.0
	for branch := range slices.Chunk(branches, 2) {
		sum += branch[0]
	}
	return math.Abs(sum-1) <= rounding
}
