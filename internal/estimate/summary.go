package estimate

import (
	"math"

	"github.com/coalesce-spn/coalesce/internal/measure"
)

// Summary gathers replications. Its size does not depend on their number.
type Summary struct {
	Quantities   []measure.Quantity
	Replications int

	confidence    float64
	level         level // for levelAt replications
	levelAt       int
	limits        []limits // by quantity
	ratios        []ratio
	distributions [][]tally // by count
}

// NewSummary takes the most tokens of each place, or nil if those are not known.
func NewSummary(request *measure.Request, bounds []int, confidence float64) *Summary {
	quantities := measure.Quantities(request.Net)
	return &Summary{
		Quantities: quantities, confidence: confidence, limits: limitsOf(request.Net, bounds, quantities),
		ratios: make([]ratio, len(quantities)), distributions: make([][]tally, len(request.Distributions)),
	}
}

// Add takes in a replication.
func (s *Summary) Add(m *measure.Means) {
	for i := range s.Quantities {
		s.ratios[i].add(s.Quantities[i].Of(m))
	}
	for i, shares := range m.Distributions {
		for len(s.distributions[i]) < len(shares) {
			s.distributions[i] = append(s.distributions[i], zerosTally(s.Replications))
		}
		for count := range s.distributions[i] {
			share := 0.0
			if count < len(shares) {
				share = shares[count]
			}
			s.distributions[i][count].add(share)
		}
	}
	s.Replications++
}

func (s *Summary) currentLevel() level {
	if s.levelAt != s.Replications {
		s.level, s.levelAt = newLevel(s.confidence, s.Replications), s.Replications
	}
	return s.level
}

// Interval estimates a quantity from two replications or more. A place at which no token
// was seen to arrive has no waiting time.
func (s *Summary) Interval(quantity int) (x Interval, known bool) {
	switch r := &s.ratios[quantity]; {
	case s.Quantities[quantity].Kind != measure.WaitingTime:
		return r.top.interval(s.currentLevel(), s.limits[quantity]), true
	case r.bottom.mean > 0:
		return r.interval(s.currentLevel(), s.limits[quantity]), true
	}
	return Interval{}, false
}

// Distribution estimates the probability of each count, up to the greatest that was seen.
func (s *Summary) Distribution(index int) []Interval {
	intervals := make([]Interval, len(s.distributions[index]))
	for count := range intervals {
		intervals[count] = s.distributions[index][count].interval(s.currentLevel(), limits{high: 1})
	}
	return intervals
}

// LeastPrecise returns, of the chosen quantities, the one whose interval reaches farthest
// from its value, and that distance relative to the value. It passes over those that never
// varied, since no number of runs need narrow them.
func (s *Summary) LeastPrecise(chosen func(*measure.Quantity) bool) (quantity int, precision float64) {
	for i := range s.Quantities {
		if !chosen(&s.Quantities[i]) || !s.ratios[i].top.varied() {
			continue
		}
		if x, known := s.Interval(i); known {
			if reach := max(x.High-x.Value, x.Value-x.Low) / math.Abs(x.Value); reach > precision {
				quantity, precision = i, reach
			}
		}
	}
	return quantity, precision
}
