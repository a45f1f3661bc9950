package estimate

import (
	"strconv"

	"github.com/coalesce-spn/coalesce/internal/method/measure"
)

// The shapes of the library's Value, Distribution and Results, which this package cannot import.
type (
	value = struct {
		Name             string
		Value, Low, High float64
		Doubt            string
	}
	distribution[V any] = struct {
		Place       string
		Probability []V
	}
	results[V, D any] = struct {
		MeanTokens, Throughput, Utilisation, WaitingTime, CycleTime, Measures []V
		Distributions                                                         []D
	}
)

// Results returns what a summary of two replications or more comes to. R is coalesce.Results.
func Results[R ~results[V, D], V ~value, D ~distribution[V]](s *Summary) R {
	var r results[V, D]
	lists := [...]*[]V{
		measure.Tokens: &r.MeanTokens, measure.Throughput: &r.Throughput, measure.Utilisation: &r.Utilisation,
		measure.WaitingTime: &r.WaitingTime, measure.Formula: &r.Measures,
	}
	doubts := s.doubts()
	for i, c := range s.Columns {
		x, known := s.interval(i)
		if known {
			*lists[c.Kind] = append(*lists[c.Kind], V{c.Name, x.Value, x.Low, x.High, doubts.of(i)})
		}
		if c.Cycle && x.Value > 0 {
			r.CycleTime = append(r.CycleTime, V{c.Name, 1 / x.Value, 1 / x.High, 1 / x.Low, doubts.of(i)})
		}
	}
	for i, tallies := range s.distributions {
		var probabilities []V
		for count := range tallies {
			x := tallies[count].interval(s.currentLevel(), limits{high: 1})
			probabilities = append(probabilities, V{strconv.Itoa(count), x.Value, x.Low, x.High, doubts.ofProbability(i, count)})
		}
		r.Distributions = append(r.Distributions, D{s.Distributions[i], probabilities})
	}
	return R(r)
}
