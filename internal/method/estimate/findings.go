package estimate

// The large excursions that probes find, gathered by size.

import (
	"cmp"
	"iter"
	"maps"
	"math"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/method/measure"
)

// cell is a position in a Row, but the divisor of a waiting time has that column's index.
type cell struct{ list, index int }

// The lists of a Row. Those of the distributions follow.
const (
	valueList = iota
	divisorList
	firstDistribution
)

// cells yields each position of a row, with its value.
func (s *Summary) cells(row Row) iter.Seq2[cell, *float64] {
	return func(yield func(cell, *float64) bool) {
		waiting := slices.IndexFunc(s.Columns, func(c Column) bool { return c.Kind == measure.WaitingTime })
		for list := range row {
			for i := range row[list] {
				at := cell{list, i}
				if list == divisorList {
					at.index += waiting
				}
				if !yield(at, &row[list][i]) {
					return
				}
			}
		}
	}
}

func (s *Summary) tallyAt(at cell) *tally {
	switch at.list {
	case valueList:
		return &s.ratios[at.index].top
	case divisorList:
		return &s.ratios[at.index].bottom
	}
	if counts := s.distributions[at.list-firstDistribution]; at.index < len(counts) {
		return &counts[at.index]
	}
	unseen := zerosTally(s.Replications)
	return &unseen
}

// excess turns averages over some time into what their integrals have beyond the trials' means.
func (s *survey) excess(row Row, elapsed float64) Row {
	for i, counts := range s.distributions {
		shares := &row[firstDistribution+i]
		*shares = append(*shares, make([]float64, max(len(counts)-len(*shares), 0))...)
	}
	for at, value := range s.cells(row) {
		*value = (*value - s.tallyAt(at).mean) * elapsed
	}
	return row
}

// added adds a multiple of a row to a sum, which grows as needed.
func added(sum, row Row, factor float64) Row {
	if sum == nil {
		sum = make(Row, len(row))
	}
	for list, values := range row {
		sum[list] = append(sum[list], make([]float64, max(len(values)-len(sum[list]), 0))...)
		for i, value := range values {
			sum[list][i] += factor * value
		}
	}
	return sum
}

// deviation returns the standard deviation of one trial's integral.
func (s *survey) deviation(at cell) float64 {
	t := s.tallyAt(at)
	return max(t.standardError()*math.Sqrt(t.n), rounding*math.Abs(t.mean)) * s.Length.Duration
}

// large yields the sizes that could stand out from everyday variation.
func (s *survey) large(sizes Row) iter.Seq2[cell, float64] {
	return func(yield func(cell, float64) bool) {
		for at, size := range s.cells(sizes) {
			if at.list == valueList && (s.Columns[at.index].Kind == measure.WaitingTime || s.Columns[at.index].constant()) {
				continue
			}
			if math.Abs(*size) > s.deviation(at) && !math.IsInf(*size, 0) && !yield(at, *size) {
				return
			}
		}
	}
}

// findings sums up the shares of excursions, by size.
type findings struct {
	survey  *survey
	classes map[sizeClass]*finding

	// notable says that some excursion is too large for replications as long as the trials. It
	// heeds no distribution, so that asking for one does not change the length.
	notable bool
}

// sizeClass gathers the excursions of one quantity whose sizes are within a factor of two.
type sizeClass struct {
	cell
	exponent, sign int
}

type finding struct {
	Excursion
	largest float64 // the greatest share from one probe, which gives the cause and the size
}

func newFindings(s *survey) *findings { return &findings{survey: s, classes: map[sizeClass]*finding{}} }

// note keeps the large effects of an excursion that happens at a rate. Of its sizes, only a part
// counts towards the share if the rest is noted with another excursion.
func (f *findings) note(cause string, rate float64, sizes, part Row) {
	counted := map[cell]float64{}
	for at, size := range f.survey.large(sizes) {
		if len(counted) == 0 {
			for at, value := range f.survey.cells(part) {
				counted[at] = *value
			}
		}
		share := rate * counted[at]
		if !(share/size > 0) || math.IsInf(share, 0) {
			continue
		}
		class := sizeClass{at, math.Ilogb(size), cmp.Compare(size, 0)}
		x := f.classes[class]
		if x == nil {
			x = &finding{}
			f.classes[class] = x
		}
		if at.list == valueList && math.Abs(size) > tolerated*math.Sqrt(defaultReplications)*f.survey.deviation(at) {
			f.notable = true
		}
		x.Share += share
		if math.Abs(share) > x.largest {
			x.largest, x.Cause, x.Size = math.Abs(share), cause, size
		}
	}
}

// record adds to an outline the average of what so many attempts found.
func (f *findings) record(outline *Outline, attempts int) {
	inOrder := func(a, b sizeClass) int {
		return cmp.Or(a.list-b.list, a.index-b.index, a.sign-b.sign, a.exponent-b.exponent)
	}
	for _, class := range slices.SortedFunc(maps.Keys(f.classes), inOrder) {
		x := f.classes[class].Excursion
		x.Share /= float64(attempts)
		if x.Share != 0 {
			outline.add(class.cell, x)
		}
	}
}
