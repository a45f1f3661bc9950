package draw

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/petri"
)

// Clock is the number of ticks in a unit of time. Sums of whole ticks are exact, so rank
// one needs no tolerance, and a profile does not depend on how it was computed. It is a
// power of ten, which keeps the ties among constants such as 0.1, 0.2 and 0.3.
type Clock float64

// TooLong is the most ticks that a draw returns. It stands for any longer time too.
const TooLong = 1 << 60

// NewClock suits the laws, of which some may be nil but not all.
func NewClock(laws []*petri.Delay) (Clock, error) {
	const (
		fine   = 1e10 // ticks in the least mean, where there is room
		room   = 1e13 // ticks in the sum of the means
		widest = 1e8  // ratio of the two, which leaves the least mean 10,000 ticks
	)
	least, sum := math.Inf(1), 0.0
	for _, law := range laws {
		if law != nil {
			least, sum = min(least, law.Mean()), sum+law.Mean()
		}
	}
	if !(sum/least <= widest) {
		return 0, &limit.Error{
			Cause:  fmt.Sprintf("the mean times add up to %.3g, over 10^8 times the least, %.3g, which the (max,plus) method's clock cannot resolve", sum, least),
			Remedy: "make the shortest times immediate",
		}
	}
	if least < 1e-200 || sum > 1e200 {
		return 0, &limit.Error{Cause: fmt.Sprintf("the mean times are near %.3g, beyond the range of the (max,plus) method's clock", sum), Remedy: "use another unit of time"}
	}
	return Clock(math.Pow10(int(math.Floor(math.Log10(min(fine/least, room/sum)))))), nil
}

// Profile returns heights in units of time, above the lowest of them.
func (c Clock) Profile(heights []int64) []float64 {
	lowest, profile := slices.Min(heights), make([]float64, len(heights))
	for i, h := range heights {
		profile[i] = float64(h-lowest) / float64(c)
	}
	return profile
}

// Time is a random time. Goroutines may share it.
type Time struct {
	Mean  float64 // in units of time
	clock Clock
	plain sampler
	// biased has the density x f(x) / mean: it is the law of the time that covers a given instant.
	biased sampler
}

type sampler func(*Source) float64

// Draw returns a time in ticks.
func (t *Time) Draw(s *Source) int64 { return t.ticks(t.plain(s)) }

// Biased returns a length-biased time in ticks.
func (t *Time) Biased(s *Source) int64 { return t.ticks(t.biased(s)) }

// Uncut is Draw for those who can take a time of TooLong or more.
func (t *Time) Uncut(s *Source) float64 { return math.Floor(t.halfUp(t.plain(s))) }

func (t *Time) ticks(time float64) int64 {
	if ticks := t.halfUp(time); ticks < TooLong {
		return int64(ticks)
	}
	return TooLong
}

// halfUp returns a number whose whole part is the nearest count of ticks.
func (t *Time) halfUp(time float64) float64 { return float64(time*float64(t.clock)) + 0.5 }

// Time returns the time with a valid law, or the time 0 for nil.
func (c Clock) Time(law *petri.Delay) Time {
	if law == nil {
		return Time{clock: c, plain: constant(0), biased: constant(0)}
	}
	plain, biased := samplers(law)
	return Time{law.Mean(), c, plain, biased}
}

func samplers(law *petri.Delay) (plain, biased sampler) {
	switch p := law.Parameters; law.Law {
	case petri.Constant:
		return constant(p[0]), constant(p[0])
	case petri.Exponential:
		return exponential(p[0]), gamma(2, p[0])
	case petri.Erlang, petri.Gamma:
		return gamma(p[0], p[1]), gamma(p[0]+1, p[1])
	case petri.Uniform:
		squared := uniform((p[0]/p[1])*(p[0]/p[1]), 1)
		return uniform(p[0], p[1]), func(s *Source) float64 { return p[1] * math.Sqrt(squared(s)) }
	case petri.Weibull:
		power := gamma(1+1/p[0], 1)
		return func(s *Source) float64 { return distuv.Weibull{K: p[0], Lambda: p[1], Src: s}.Rand() },
			func(s *Source) float64 { return p[1] * math.Pow(power(s), 1/p[0]) }
	case petri.Lognormal:
		return lognormal(p[0], p[1]), lognormal(p[0]+float64(p[1]*p[1]), p[1])
	case petri.Hyperexponential:
		var weights []float64
		var branches []*petri.Delay
		for branch := range slices.Chunk(p, 2) {
			weights, branches = append(weights, branch[0]), append(branches, &petri.Delay{Law: petri.Exponential, Parameters: branch[1:]})
		}
		return mixture(weights, branches)
	case petri.Empirical:
		byLength := NewChoice(p)
		return func(s *Source) float64 { return p[s.Below(int64(len(p)))] }, func(s *Source) float64 { return p[byLength.Draw(s)] }
	}
	panic("draw: unknown law " + law.Law)
}

func mixture(weights []float64, branches []*petri.Delay) (plain, biased sampler) {
	n := len(branches)
	plains, biaseds, lengths := make([]sampler, n), make([]sampler, n), make([]float64, n)
	for i, branch := range branches {
		plains[i], biaseds[i] = samplers(branch)
		lengths[i] = weights[i] / branch.Parameters[0]
	}
	byWeight, byLength := NewChoice(weights), NewChoice(lengths)
	return func(s *Source) float64 { return plains[byWeight.Draw(s)](s) }, func(s *Source) float64 { return biaseds[byLength.Draw(s)](s) }
}

func constant(time float64) sampler { return func(*Source) float64 { return time } }

func exponential(rate float64) sampler {
	return func(s *Source) float64 { return distuv.Exponential{Rate: rate, Src: s}.Rand() }
}

func uniform(least, most float64) sampler {
	return func(s *Source) float64 { return distuv.Uniform{Min: least, Max: most, Src: s}.Rand() }
}

func gamma(shape, rate float64) sampler {
	return func(s *Source) float64 { return distuv.Gamma{Alpha: shape, Beta: rate, Src: s}.Rand() }
}

func lognormal(mu, sigma float64) sampler {
	return func(s *Source) float64 { return distuv.LogNormal{Mu: mu, Sigma: sigma, Src: s}.Rand() }
}
