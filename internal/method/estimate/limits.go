package estimate

// The least and greatest value that each quantity can have. They close the interval of
// something that was never seen.

import (
	"math"

	"github.com/coalesce-spn/coalesce/internal/method/measure"
	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/internal/structure/residual"
	"github.com/coalesce-spn/coalesce/petri"
)

func limitsOf(net *petri.Net, bounds []int, quantities []measure.Quantity) []limits {
	most := &measure.Means{Tokens: make([]float64, len(net.Places)), Throughput: make([]float64, len(net.Transitions))}
	for p := range most.Tokens {
		if most.Tokens[p] = math.Inf(1); bounds != nil {
			most.Tokens[p] = float64(bounds[p])
		}
	}
	total := 0.0
	for i := range net.Transitions {
		if t := &net.Transitions[i]; !t.Immediate {
			most.Throughput[i] = greatestRate(t, bounds)
			total += most.Throughput[i]
		}
	}
	for i := range net.Transitions {
		if net.Transitions[i].Immediate {
			most.Throughput[i] = total // as if it followed every timed firing
		}
	}
	list := make([]limits, len(quantities))
	for i, q := range quantities {
		switch q.Kind {
		case measure.Utilisation:
			list[i].high = 1
		case measure.Formula:
			list[i] = rangeOf(net.Measures[q.Members[0]].Formula, bounds)
		case measure.WaitingTime:
			q.Kind = measure.Tokens
			fallthrough
		default:
			list[i].high, _ = q.Of(most)
		}
	}
	return list
}

func greatestRate(t *petri.Transition, bounds []int) float64 {
	switch {
	case t.Disabled:
		return 0
	case t.Delay != nil:
		busy := max(t.Servers, 1)
		for _, a := range t.Inputs {
			if bounds != nil {
				busy = min(busy, bounds[a.Place])
			}
		}
		return float64(busy) / t.Delay.Mean()
	case event.ByServers(t) && t.Servers != petri.Infinite:
		return t.RateAt(t.Servers + 1)
	case bounds == nil && t.RateByDegree != nil:
		return math.Inf(1)
	}
	formula, rateOf := event.Rate(t)
	high := rangeOf(formula, bounds).high
	if t.RateByDegree == nil {
		return high
	}
	if high > 1<<22 {
		return math.Inf(1)
	}
	most := 0.0
	for degree := 1.0; degree <= max(high, 1); degree++ {
		if rate := rateOf(degree); rate > most {
			most = rate
		}
	}
	return most
}

func rangeOf(f *petri.Formula, bounds []int) limits {
	if bounds != nil {
		f = f.Replace(func(p int) *petri.Formula {
			return petri.Min.Of(petri.TokensOf(p), petri.NumberOf(float64(max(bounds[p], 1))))
		})
	}
	m := residual.New(nil)
	low, high := m.Range(m.Compile(f, func(place int) int32 { return int32(place) }))
	if bounds == nil && high-low > 1 { // it may come from the cap on tokens
		if high = math.Inf(1); low < 0 {
			low = math.Inf(-1)
		}
	}
	return limits{low: low, high: high}
}
