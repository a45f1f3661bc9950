package product

import (
	"maps"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/coalesce-spn/coalesce/petri"
)

const (
	// leftOut is the most probability that the distribution of an open net lacks in all.
	leftOut = 1e-16

	mostProducts = 1 << 35 // of the convolutions for one distribution
)

// distribution returns the law of a sum of places: that of its part in the diagram, convolved
// with those of its queues.
func (s *summer) distribution(places []int) ([]float64, error) {
	terms, strides, fixed := []*petri.Formula{petri.NumberOf(0)}, map[int]int{}, 0
	for _, p := range places {
		if s.inQueue(p) {
			base, unit := s.queue(s.variable[p]).share(p)
			fixed += base
			strides[s.variable[p]] += unit
		} else {
			terms = append(terms, petri.TokensOf(s.variable[p]))
		}
	}
	values, masses, err := s.outcomes(petri.Add.Of(terms...), nil, 0)
	if err != nil {
		return nil, err
	}
	memory := newLedger(s.ctx, s.memory, "listing a distribution")
	defer memory.Close()
	length := fixed + int(slices.Max(values)) + 1
	if err := memory.take(8 * length); err != nil {
		return nil, err
	}
	law := make([]float64, length)
	for i, value := range values {
		law[fixed+int(value)] = masses[i].Float()
	}
	products, chance := 0, leftOut/float64(3*len(strides))
	for _, variable := range slices.Sorted(maps.Keys(strides)) {
		q, stride := s.queue(variable), strides[variable]
		least, most := q.window(chance)
		if err := memory.take(8 * (len(law) + most*stride)); err != nil {
			return nil, err
		}
		start := slices.IndexFunc(law, func(mass float64) bool { return mass > 0 })
		if products += (len(law) - start) * (most - least + 1); products > mostProducts {
			return nil, tooManyTerms(mostProducts)
		}
		next := make([]float64, len(law)+most*stride)
		for n := least; n <= most; n++ {
			floats.AddScaled(next[start+n*stride:len(law)+n*stride], q.chance(n), law[start:])
			if err := memory.take(0); err != nil {
				return nil, err
			}
		}
		memory.bytes -= int64(8 * len(law))
		for law = next; law[len(law)-1] < chance/float64(len(next)); {
			law = law[:len(law)-1]
		}
	}
	return law, nil
}
