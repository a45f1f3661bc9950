package estimate

import (
	"math"

	"github.com/coalesce-spn/coalesce/internal/method/measure"
)

// Design is all that a summary needs beside the replications.
type Design struct {
	Columns       []Column
	Outline       *Outline // nil if it is not known
	Length        Length
	Distributions []string // the places whose distributions the rows have
	Confidence    float64
}

// Summary gathers replications. Its size does not depend on their number.
type Summary struct {
	Design
	Replications int

	cut           int   // the replications that were cut short
	level         level // for levelAt replications
	levelAt       int
	ratios        []ratio // by column; only a waiting time has more than a top
	divisors      int
	distributions [][]tally // by count
}

// NewSummary returns a summary of no replications.
func NewSummary(d Design) *Summary {
	s := &Summary{Design: d, ratios: make([]ratio, len(d.Columns)), distributions: make([][]tally, len(d.Distributions))}
	for _, c := range d.Columns {
		if c.Kind == measure.WaitingTime {
			s.divisors++
		}
	}
	return s
}

// Fits reports whether a row has the shape that Add needs.
func (s *Summary) Fits(row Row) bool {
	return len(row) == 2+len(s.Distributions) && len(row[1]) == s.divisors &&
		(len(row[0]) == len(s.Columns) || len(row[0]) == len(s.Columns)+1)
}

// Add takes in a replication.
func (s *Summary) Add(row Row) {
	s.cut += len(row[0]) - len(s.Columns)
	divisors := row[1]
	for i, value := range row[0][:len(s.Columns)] {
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
		s.level, s.levelAt = newLevel(s.Confidence, s.Replications), s.Replications
	}
	return s.level
}

// exposure returns the model time of all replications together. A heap has no time, and counts
// its pieces.
func (s *Summary) exposure() float64 {
	if s.Length.Duration == 0 {
		return float64(s.Replications) * float64(s.Length.Steps)
	}
	return float64(s.Replications) * s.Length.Duration
}

// steady reports whether a column is a throughput that hardly varied because its transition was
// nearly always enabled, and fired often. It is then judged as a count of those firings would be.
func (s *Summary) steady(column int) bool {
	t := &s.ratios[column].top
	return s.Columns[column].Kind == measure.Throughput && t.least.value > 0 &&
		t.occurrences() < enoughOccurrences && t.mean*s.exposure() >= ampleOccurrences
}

// interval estimates a quantity from two replications or more. A place at which no token
// was seen to arrive has no waiting time.
func (s *Summary) interval(column int) (x Interval, known bool) {
	r, c, l := &s.ratios[column], &s.Columns[column], s.currentLevel()
	switch {
	case c.Kind == measure.WaitingTime && r.bottom.mean > 0:
		return r.interval(l, c.limits()), true
	case c.Kind == measure.WaitingTime:
		return Interval{}, false
	case c.constant():
		return Interval{c.Low, c.Low, c.Low}, true
	case s.steady(column):
		half := l.student * math.Sqrt(r.top.mean/s.exposure())
		x = r.top.skewed(l)
		return Interval{x.Value, x.Low - half, x.High + half}.within(c.limits()), true
	}
	return r.top.interval(l, c.limits()), true
}
