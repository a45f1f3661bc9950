package exact

import (
	"math"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/limit"
	"github.com/coalesce-spn/coalesce/internal/measure"
	"github.com/coalesce-spn/coalesce/internal/wide"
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
	all, part := request.NewMeans(), request.NewMeans()
	for j := range s.markings() {
		mass := x[j].LooseOver(time).Tidy()
		s.addFirings(part, mass)
		if !vanishing[j] {
			s.addTime(request, part, mass.Float())
			s.addCounts(request, all, mass.Float())
		}
		if j%batch == 0 || int(j) == len(x)-1 {
			sums := lists(all)
			for i, list := range lists(part) {
				for k, value := range list {
					sums[i][k] += value
				}
				clear(list)
			}
		}
	}
	all.AddArcInflows(request.Net)
	if slices.ContainsFunc(slices.Concat(lists(all)...), func(v float64) bool { return math.IsInf(v, 0) || math.IsNaN(v) }) {
		panic(abort{&limit.Error{Cause: "a mean is too large for a 64-bit number", Remedy: "bring the rates and weights nearer to 1"}})
	}
	return all
}

func lists(m *measure.Means) [][]float64 {
	return [][]float64{m.Tokens, m.Inflow, m.Throughput, m.Utilisation, m.Measures}
}

func (s *space) addFirings(means *measure.Means, mass wide.Number) {
	for _, f := range s.firings {
		t, flow := &s.system.Net.Transitions[f.transition], mass.LooseTimes(wide.Of(f.rate)).Float()
		means.Throughput[f.transition] += flow
		if !t.Immediate {
			means.Utilisation[f.transition] += mass.Float() * measure.Busy(t, t.Degree(s.marking))
		}
		if len(t.Assignments) > 0 {
			s.fire(f.transition)
			for _, term := range s.terms[f.transition] {
				p := s.system.Place[term.Level]
				means.Inflow[p] += flow * float64(max(s.next[p]-s.marking[p], 0))
			}
			s.undo(f.transition)
		}
	}
}

func (s *space) addTime(request *measure.Request, means *measure.Means, probability float64) {
	for p, tokens := range s.marking {
		means.Tokens[p] += probability * float64(tokens)
	}
	for i, m := range request.Net.Measures {
		s.spend(16)
		value := m.Formula.At(s.marking)
		if math.IsNaN(value) || math.IsInf(value, 0) {
			panic(abort{&measure.Undefined{Measure: m.Name}})
		}
		means.Measures[i] += probability * value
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
