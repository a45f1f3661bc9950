package estimate

import (
	"math"

	"github.com/coalesce-spn/coalesce/internal/measure"
	"github.com/coalesce-spn/coalesce/petri"
)

// Column is a quantity, as far as a summary needs to know it.
type Column struct {
	Kind      measure.Kind
	Name      string
	Low, High float64 // the least and greatest value that it can have

	// Cycle marks a throughput whose inverse is reported too, as a cycle time.
	Cycle bool
}

func (c *Column) limits() limits { return limits{c.Low, c.High, c.Kind == measure.Throughput} }

// Row is what one replication adds to a summary: the value of each column, the divisor of
// each waiting time, and then for each distribution the share of each count.
type Row = [][]float64

// Columns describes the quantities of a net, and returns what turns its means into a row.
// It takes the most tokens of each place, or nil if those are not known.
func Columns(net *petri.Net, bounds []int) ([]Column, func(*measure.Means) Row) {
	quantities := measure.Quantities(net)
	columns := make([]Column, len(quantities))
	for i, l := range limitsOf(net, bounds, quantities) {
		columns[i] = Column{Kind: quantities[i].Kind, Name: quantities[i].Name, Low: l.low, High: l.high}
	}
	return columns, func(m *measure.Means) Row {
		row := append(Row{make([]float64, len(quantities)), nil}, m.Distributions...)
		for i := range quantities {
			value, divisor := quantities[i].Of(m)
			if row[0][i] = value; quantities[i].Kind == measure.WaitingTime {
				row[1] = append(row[1], divisor)
			}
		}
		return row
	}
}

// Summary gathers replications. Its size does not depend on their number.
type Summary struct {
	Columns      []Column
	Replications int

	confidence    float64
	level         level // for levelAt replications
	levelAt       int
	ratios        []ratio // by column; only a waiting time has more than a top
	divisors      int
	places        []string  // of the distributions
	distributions [][]tally // by count
}

// NewSummary takes the names of the places whose distributions the rows have.
func NewSummary(columns []Column, distributions []string, confidence float64) *Summary {
	s := &Summary{
		Columns: columns, confidence: confidence, ratios: make([]ratio, len(columns)),
		places: distributions, distributions: make([][]tally, len(distributions)),
	}
	for _, c := range columns {
		if c.Kind == measure.WaitingTime {
			s.divisors++
		}
	}
	return s
}

// Fits reports whether a row has the shape that Add needs.
func (s *Summary) Fits(row Row) bool {
	return len(row) == 2+len(s.places) && len(row[0]) == len(s.Columns) && len(row[1]) == s.divisors
}

// Add takes in a replication.
func (s *Summary) Add(row Row) {
	divisors := row[1]
	for i, value := range row[0] {
		if s.Columns[i].Kind == measure.WaitingTime {
			s.ratios[i].add(value, divisors[0])
			divisors = divisors[1:]
		} else {
			s.ratios[i].top.add(value)
		}
	}
	for i, shares := range row[2:] {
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

// interval estimates a quantity from two replications or more. A place at which no token
// was seen to arrive has no waiting time.
func (s *Summary) interval(column int) (x Interval, known bool) {
	switch r, c := &s.ratios[column], &s.Columns[column]; {
	case c.Kind != measure.WaitingTime:
		return r.top.interval(s.currentLevel(), c.limits()), true
	case r.bottom.mean > 0:
		return r.interval(s.currentLevel(), c.limits()), true
	}
	return Interval{}, false
}

// leastPrecise returns, of the chosen quantities, the one whose interval reaches farthest
// from its value, and that distance relative to the value. It passes over those that never
// varied, since no number of runs need narrow them.
func (s *Summary) leastPrecise(chosen func(*Column) bool) (column int, precision float64) {
	for i := range s.Columns {
		if !chosen(&s.Columns[i]) || !s.ratios[i].top.varied() {
			continue
		}
		if x, known := s.interval(i); known {
			if reach := max(x.High-x.Value, x.Value-x.Low) / math.Abs(x.Value); reach > precision {
				column, precision = i, reach
			}
		}
	}
	return column, precision
}
