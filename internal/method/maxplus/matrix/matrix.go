// Package matrix holds (max,plus) matrices of whole ticks, up to a constant that is
// added to every entry.
//
// Minus infinity is a very low number, so that the inner loops need no test for it.
// Entries move by at most maxDrift between two settlings, which keeps those that stand
// for it apart from the finite ones.
package matrix

import (
	"slices"

	"github.com/coalesce-spn/coalesce/internal/run/limit"
)

// None is minus infinity.
const None = -1 << 62

const (
	maxDrift  = 1 << 60
	maxSpread = 1 << 60 // of the finite entries, which a settling leaves at 0 or below
	lowest    = -5 << 59
)

// Finite reports whether an entry is not minus infinity.
func Finite(x int64) bool { return x > lowest }

// ErrRange reports times that do not fit into the ticks.
var ErrRange = &limit.Error{
	Cause:  "a time or a wait is over 10^5 times the sum of all mean times, which the (max,plus) method's clock cannot hold",
	Remedy: "use laws with lighter tails, and no very rare branch",
}

// Matrix belongs to one goroutine.
type Matrix struct {
	width int
	cells []int64
	drift int64
}

// Bytes returns the size of a matrix.
func Bytes(rows, width int) int64 { return 8 * int64(rows) * int64(width) }

// Reset gives the matrix a shape, and one value in every entry: 0 or None.
func (m *Matrix) Reset(rows, width int, value int64) {
	m.width, m.drift, m.cells = width, 0, slices.Grow(m.cells[:0], rows*width)[:rows*width]
	Fill(m.cells, value)
}

// Width returns the number of columns.
func (m *Matrix) Width() int { return m.width }

// Row returns a row, to read or to change.
func (m *Matrix) Row(i int) []int64 { return m.cells[i*m.width:][:m.width] }

// Allow must come before any change that moves entries by up to so many ticks. It may
// take a constant from all of them.
func (m *Matrix) Allow(ticks int64) error {
	if m.drift += ticks; m.drift < maxDrift {
		return nil
	}
	if m.drift = ticks; ticks >= maxDrift {
		return ErrRange
	}
	return m.Settle()
}

// Settle takes the greatest entry from all.
func (m *Matrix) Settle() error {
	top := slices.Max(m.cells)
	for i, x := range m.cells {
		switch {
		case !Finite(x):
			m.cells[i] = None
		case x-top < -maxSpread:
			return ErrRange
		default:
			m.cells[i] = x - top
		}
	}
	return nil
}

// Parallel reports whether a row is finite, and equal to another up to a constant.
func (m *Matrix) Parallel(i, other int) bool {
	row, model := m.Row(i), m.Row(other)
	for j, x := range row {
		if !Finite(x) || x-model[j] != row[0]-model[0] {
			return false
		}
	}
	return true
}

// RankOne reports whether all rows are parallel.
func (m *Matrix) RankOne() bool {
	for i := range len(m.cells) / m.width {
		if !m.Parallel(i, 0) {
			return false
		}
	}
	return true
}

// Fill gives a row one value.
func Fill(row []int64, value int64) {
	for j := range row {
		row[j] = value
	}
}

// Set makes a row that of another, plus some ticks.
func Set(row, from []int64, ticks int64) {
	from = from[:len(row)]
	for j := range row {
		row[j] = from[j] + ticks
	}
}

// Raise lifts a row to at least another plus some ticks.
func Raise(row, from []int64, ticks int64) {
	from = from[:len(row)]
	for j := range row {
		row[j] = max(row[j], from[j]+ticks)
	}
}
