package coalesce

import (
	"strconv"

	"github.com/coalesce-spn/coalesce/internal/method/estimate"
	"github.com/coalesce-spn/coalesce/internal/method/measure"
	"github.com/coalesce-spn/coalesce/petri"
)

// Value is a named number. An estimate has its confidence interval from Low to High,
// which are infinite where nothing bounds it. In an exact solution both equal Value.
type Value struct {
	Name             string
	Value, Low, High float64

	// Doubt is empty if the value is reliable. Otherwise it says why an estimate rests on too
	// little evidence, and then its interval may well miss the true value.
	Doubt string
}

// Results are averages over time in the steady state. Each list is in the net's order.
// After the unfolded places or transitions of a coloured net come their sums.
type Results struct {
	MeanTokens []Value

	// Throughput is the firings in unit time, of immediate transitions too.
	Throughput []Value

	// Utilisation is the mean share of a timed transition's servers that are busy. For
	// infinitely many, it is the probability that the transition is enabled.
	Utilisation []Value

	// WaitingTime is how long a token stays in a place, by Little's law. A place at which
	// no token arrives has none.
	WaitingTime []Value

	// CycleTime is the mean time between two firings of a transition, if the engine is
	// "maxplus". The first transition of a connected event graph stands for all the others.
	CycleTime []Value

	// Measures are the means of the net's measures.
	Measures []Value

	Distributions []Distribution
}

// Distribution is the law of a place's tokens.
type Distribution struct {
	Place string

	// Probability is by count of tokens, from 0 to the greatest that occurred.
	Probability []Value
}

func (r *Results) add(q *measure.Quantity, x estimate.Interval) {
	list := [...]*[]Value{
		measure.Tokens: &r.MeanTokens, measure.Throughput: &r.Throughput, measure.Utilisation: &r.Utilisation,
		measure.WaitingTime: &r.WaitingTime, measure.Formula: &r.Measures,
	}[q.Kind]
	*list = append(*list, Value{Name: q.Name, Value: x.Value, Low: x.Low, High: x.High})
}

func (r *Results) addDistribution(place string, probabilities []estimate.Interval) {
	d := Distribution{Place: place}
	for count, x := range probabilities {
		d.Probability = append(d.Probability, Value{Name: strconv.Itoa(count), Value: x.Value, Low: x.Low, High: x.High})
	}
	r.Distributions = append(r.Distributions, d)
}

func exactResults(net *petri.Net, means *measure.Means, distributions []string) (r Results) {
	exactly := func(x float64) estimate.Interval { return estimate.Interval{Value: x, Low: x, High: x} }
	for _, q := range measure.Quantities(net) {
		if value, divisor := q.Of(means); divisor > 0 {
			r.add(&q, exactly(value/divisor))
		}
	}
	for i, place := range distributions {
		probabilities := make([]estimate.Interval, len(means.Distributions[i]))
		for count, p := range means.Distributions[i] {
			probabilities[count] = exactly(p)
		}
		r.addDistribution(place, probabilities)
	}
	return r
}
