package exact

import (
	"github.com/coalesce-spn/coalesce/internal/method/internal/wide"
	"github.com/coalesce-spn/coalesce/internal/method/measure"
)

// sums holds means as wide numbers, since a marking that is too unlikely for a float may
// still decide a waiting time, or a measure with large values.
type sums struct {
	*measure.Flows
	utilisation []wide.Number
	measures    []wide.Signed
	counts      []count
}

// count is a part of the probability that one of the distributions has so many tokens.
type count struct {
	distribution, tokens int
	probability          float64
}

func newSums(request *measure.Request) *sums {
	net := request.Net
	return &sums{measure.NewFlows(net), make([]wide.Number, len(net.Transitions)), make([]wide.Signed, len(net.Measures)), nil}
}

// add adds other sums, but for their counts.
func (s *sums) add(other *sums) {
	addAll := func(to, from []wide.Number) {
		for i, sum := range from {
			to[i] = to[i].Plus(sum.Tidy())
		}
	}
	addAll(s.Tokens, other.Tokens)
	addAll(s.Assigned, other.Assigned)
	addAll(s.Throughput, other.Throughput)
	addAll(s.utilisation, other.utilisation)
	for i, sum := range other.measures {
		s.measures[i] = s.measures[i].Plus(sum)
	}
}

// addTo adds a mass times a factor that is near 1, as a count of tokens is.
func addTo(sum *wide.Number, mass wide.Number, factor float64) {
	*sum = sum.LoosePlus(mass.LooseTimes(wide.Number{Frac: factor}))
}
