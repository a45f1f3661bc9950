package exact

import (
	"math"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/method/internal/wide"
	"github.com/coalesce-spn/coalesce/internal/method/measure"
	"github.com/coalesce-spn/coalesce/internal/run/limit"
)

// batch is the number of markings that are summed apart, so that rounding errors do not
// pile up over millions of terms.
const batch = 4096

// means averages over a multiple of the steady state of the full chain.
func (s *space) means(request *measure.Request, x []wide.Number, vanishing []bool) *measure.Means {
	var time wide.Number
	for from := 0; from < len(x); from += batch {
		s.spend(batch)
		var part wide.Number
		for j := from; j < min(from+batch, len(x)); j++ {
			if !vanishing[j] {
				part = part.LoosePlus(x[j])
			}
		}
		time = time.LoosePlus(part).Tidy()
	}
	means, all, part := request.NewMeans(), newSums(request), newSums(request)
	for j := range s.markings() {
		mass := x[j].LooseOver(time).Tidy()
		s.addFirings(part, mass)
		if !vanishing[j] {
			s.addTime(request, part, mass)
			s.addCounts(request, means, mass.Float())
		}
		if j%batch == 0 || int(j) == len(x)-1 {
			all.take(part)
		}
	}
	means.SetFlows(request.Net, all.Flows)
	for t, sum := range all.utilisation {
		means.Utilisation[t] = sum.Float()
	}
	for i, sum := range all.measures {
		means.Measures[i] = sum.Float()
	}
	values := slices.Concat(means.Tokens, means.Inflow, means.Throughput, means.Measures)
	if slices.ContainsFunc(values, func(v float64) bool { return math.IsInf(v, 0) || math.IsNaN(v) }) {
		panic(abort{&limit.Error{Cause: "a mean is too large for a 64-bit number", Remedy: "bring the rates and weights nearer to 1"}})
	}
	return means
}

// sums holds means as wide numbers, since a marking that is too unlikely for a float may
// still decide a waiting time, or a measure with large values.
type sums struct {
	*measure.Flows
	utilisation []wide.Number
	measures    []wide.Signed
}

func newSums(request *measure.Request) *sums {
	net := request.Net
	return &sums{measure.NewFlows(net), make([]wide.Number, len(net.Transitions)), make([]wide.Signed, len(net.Measures))}
}

// take adds other sums, and clears them.
func (s *sums) take(other *sums) {
	move := func(to, from []wide.Number) {
		for i, sum := range from {
			to[i] = to[i].Plus(sum.Tidy())
		}
		clear(from)
	}
	move(s.Tokens, other.Tokens)
	move(s.Assigned, other.Assigned)
	move(s.Throughput, other.Throughput)
	move(s.utilisation, other.utilisation)
	for i, sum := range other.measures {
		s.measures[i] = s.measures[i].Plus(sum)
	}
	clear(other.measures)
}

// addTo adds a mass times a factor that is near 1, as a count of tokens is.
func addTo(sum *wide.Number, mass wide.Number, factor float64) {
	*sum = sum.LoosePlus(mass.LooseTimes(wide.Number{Frac: factor}))
}

func (s *space) addFirings(sums *sums, mass wide.Number) {
	for _, f := range s.firings {
		t, flow := &s.system.Net.Transitions[f.transition], mass.Times(wide.Of(f.rate))
		addTo(&sums.Throughput[f.transition], flow, 1)
		if !t.Immediate {
			addTo(&sums.utilisation[f.transition], mass, measure.Busy(t, t.Degree(s.marking), s.marking))
		}
		if len(t.Assignments) > 0 {
			s.fire(f.transition)
			for _, term := range s.terms[f.transition] {
				p := s.system.Place[term.Level]
				addTo(&sums.Assigned[p], flow, float64(max(s.next[p]-s.marking[p], 0)))
			}
			s.undo(f.transition)
		}
	}
}

func (s *space) addTime(request *measure.Request, sums *sums, probability wide.Number) {
	for p, tokens := range s.marking {
		if tokens > 0 {
			addTo(&sums.Tokens[p], probability, float64(tokens))
		}
	}
	for i, m := range request.Net.Measures {
		s.spend(16)
		value := m.Formula.At(s.marking)
		if math.IsNaN(value) || math.IsInf(value, 0) {
			panic(abort{&measure.Undefined{Measure: m.Name}})
		}
		sums.measures[i] = sums.measures[i].Plus(wide.SignedOf(value).Scaled(probability))
	}
}

func (s *space) addCounts(request *measure.Request, means *measure.Means, probability float64) {
	for i, places := range request.Distributions {
		s.spend(len(places))
		count := 0
		for _, p := range places {
			count += s.marking[p]
		}
		if more := count + 1 - len(means.Distributions[i]); more > 0 {
			s.claim(bytesOf[float64](more))
		}
		means.AddMass(i, count, probability)
	}
}
