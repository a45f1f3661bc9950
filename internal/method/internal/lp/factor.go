package lp

// The basis is kept as sparse LU factors, found by Markowitz's rule with singletons
// first, and one elementary matrix for each exchange since.

import (
	"math"
	"slices"
)

const (
	pivotShare = 0.1   // of the largest entry in its column, which a pivot must reach
	singular   = 1e-11 // a column with no larger entry depends on the others
	negligible = 1e-14 // an entry of a solution that is taken for 0
)

// step is a pivot, with the entries that it eliminates or replaces.
type step struct {
	row, column int
	pivot       float64
	entries     []entry
}

type factors struct {
	lower     []step    // multipliers by row
	upper     []step    // the rest of the pivot's row, by column
	above     [][]entry // the same entries for each column, by row
	exchanges []step    // the entering column, by column of the basis
	size      int       // entries in lower and upper
	added     int       // entries in exchanges

	// What remains to be eliminated.
	rows                [][]entry
	holders             [][]int // by column, the rows with an entry there; pivoted ones linger
	counts              []int   // by column; -1 once it has a pivot or is given up
	done                []bool  // by row
	open                []int   // columns; pivoted ones linger
	loneColumn, loneRow []int
	where               []int // scratch by column: 1 + a position in a row
	shortest            int
	work                int64
}

func newFactors(m int) *factors {
	return &factors{
		above: make([][]entry, m), rows: make([][]entry, m), holders: make([][]int, m),
		counts: make([]int, m), done: make([]bool, m), where: make([]int, m),
	}
}

// factorise returns the columns that depend on others, and as many rows without a pivot.
// The factors are of no use unless there are none.
func (f *factors) factorise(column func(int) []entry) (dependent, spare []int) {
	f.lower, f.upper, f.exchanges, f.open, f.size, f.added = f.lower[:0], f.upper[:0], f.exchanges[:0], f.open[:0], 0, 0
	f.loneColumn, f.loneRow, f.shortest = f.loneColumn[:0], f.loneRow[:0], 2
	for i := range f.rows {
		f.rows[i], f.holders[i], f.above[i], f.done[i] = f.rows[i][:0], f.holders[i][:0], f.above[i][:0], false
	}
	for c := range f.rows {
		for _, e := range column(c) {
			f.rows[e.index], f.holders[c] = append(f.rows[e.index], entry{c, e.value}), append(f.holders[c], e.index)
		}
		if f.counts[c] = len(f.holders[c]); f.counts[c] == 1 {
			f.loneColumn = append(f.loneColumn, c)
		} else {
			f.open = append(f.open, c)
		}
	}
	for i, row := range f.rows {
		if len(row) == 1 {
			f.loneRow = append(f.loneRow, i)
		}
	}
	for range f.rows {
		c := f.nextColumn()
		if r := f.pivotRow(c); r >= 0 {
			f.eliminate(r, c)
			continue
		}
		dependent, f.counts[c] = append(dependent, c), -1
		for _, i := range f.holders[c] {
			f.rows[i] = slices.DeleteFunc(f.rows[i], func(e entry) bool { return e.index == c })
		}
	}
	for i, done := range f.done {
		if !done {
			spare = append(spare, i)
		}
	}
	f.work += int64(20*len(f.rows) + 5*f.size)
	return dependent, spare
}

func (f *factors) nextColumn() int {
	for len(f.loneColumn) > 0 {
		if c := pop(&f.loneColumn); f.counts[c] >= 0 {
			return c
		}
	}
	for len(f.loneRow) > 0 {
		if r := pop(&f.loneRow); !f.done[r] && len(f.rows[r]) == 1 {
			return f.rows[r][0].index
		}
	}
	// A column that is as short as the last one will do.
	best := -1
	for k := len(f.open) - 1; k >= 0 && (best < 0 || f.counts[best] > f.shortest); k-- {
		f.work++
		if c := f.open[k]; f.counts[c] < 0 {
			f.open[k] = f.open[len(f.open)-1]
			f.open = f.open[:len(f.open)-1]
		} else if best < 0 || f.counts[c] < f.counts[best] {
			best = c
		}
	}
	f.shortest = f.counts[best]
	return best
}

func pop(stack *[]int) int {
	top := (*stack)[len(*stack)-1]
	*stack = (*stack)[:len(*stack)-1]
	return top
}

func find(row []entry, c int) int {
	for k := range row {
		if row[k].index == c {
			return k
		}
	}
	return -1
}

// pivotRow returns the shortest row whose entry in a column is large enough, or -1.
func (f *factors) pivotRow(c int) int {
	f.holders[c] = slices.DeleteFunc(f.holders[c], func(i int) bool { return f.done[i] })
	size := func(i int) float64 { return math.Abs(f.rows[i][find(f.rows[i], c)].value) }
	largest, best := 0.0, -1
	for _, i := range f.holders[c] {
		largest = max(largest, size(i))
	}
	for _, i := range f.holders[c] {
		if largest > singular && (best < 0 || len(f.rows[i]) < len(f.rows[best])) && size(i) >= pivotShare*largest {
			best = i
		}
	}
	return best
}

// take removes a row's entry in a column, and returns its value.
func (f *factors) take(r, c int) float64 {
	row := f.rows[r]
	k := find(row, c)
	value := row[k].value
	row[k] = row[len(row)-1]
	f.rows[r] = row[:len(row)-1]
	return value
}

func (f *factors) eliminate(r, c int) {
	pivot := f.take(r, c)
	rest := f.rows[r]
	f.done[r], f.counts[c] = true, -1
	var multipliers []entry
	for _, i := range f.holders[c] {
		if i == r {
			continue
		}
		if multiplier := f.take(i, c) / pivot; multiplier != 0 {
			multipliers = append(multipliers, entry{i, multiplier})
			f.subtract(i, multiplier, rest)
		}
		if len(f.rows[i]) == 1 {
			f.loneRow = append(f.loneRow, i)
		}
	}
	for _, e := range rest {
		f.above[e.index] = append(f.above[e.index], entry{r, e.value})
		if f.counts[e.index]--; f.counts[e.index] == 1 {
			f.loneColumn = append(f.loneColumn, e.index)
		}
	}
	if multipliers != nil {
		f.lower = append(f.lower, step{row: r, entries: multipliers})
	}
	f.upper, f.size = append(f.upper, step{r, c, pivot, rest}), f.size+len(rest)+len(multipliers)
}

func (f *factors) subtract(i int, multiplier float64, rest []entry) {
	if len(rest) == 0 {
		return
	}
	row := f.rows[i]
	for k, e := range row {
		f.where[e.index] = k + 1
	}
	for _, e := range rest {
		if k := f.where[e.index]; k > 0 {
			row[k-1].value -= multiplier * e.value
		} else {
			row, f.holders[e.index] = append(row, entry{e.index, -multiplier * e.value}), append(f.holders[e.index], i)
			f.counts[e.index]++
		}
	}
	for _, e := range row {
		f.where[e.index] = 0
	}
	f.rows[i], f.work = row, f.work+int64(3*len(row))
}

// solve sets x, by column, so that B x = b. It leaves b all 0.
func (f *factors) solve(x, b []float64) {
	for k := range f.lower {
		if s := &f.lower[k]; b[s.row] != 0 {
			deduct(b, b[s.row], s.entries)
		}
	}
	clear(x)
	for k := len(f.upper) - 1; k >= 0; k-- {
		if s := &f.upper[k]; math.Abs(b[s.row]) > negligible {
			x[s.column] = b[s.row] / s.pivot
			deduct(b, x[s.column], f.above[s.column])
		}
	}
	clear(b)
	for k := range f.exchanges {
		if s := &f.exchanges[k]; x[s.column] != 0 {
			x[s.column] /= s.pivot
			deduct(x, x[s.column], s.entries)
		}
	}
}

// solveTransposed sets y, by row, so that y B = c. It leaves c all 0.
func (f *factors) solveTransposed(y, c []float64) {
	for k := len(f.exchanges) - 1; k >= 0; k-- {
		s := &f.exchanges[k]
		c[s.column] = (c[s.column] - dot(c, s.entries)) / s.pivot
	}
	clear(y)
	for k := range f.upper {
		if s := &f.upper[k]; math.Abs(c[s.column]) > negligible {
			y[s.row] = c[s.column] / s.pivot
			deduct(c, y[s.row], s.entries)
		}
	}
	clear(c)
	for k := len(f.lower) - 1; k >= 0; k-- {
		y[f.lower[k].row] -= dot(y, f.lower[k].entries)
	}
}

func deduct(from []float64, multiple float64, entries []entry) {
	for _, e := range entries {
		from[e.index] -= multiple * e.value
	}
}

func dot(dense []float64, entries []entry) (sum float64) {
	for _, e := range entries {
		sum += dense[e.index] * e.value
	}
	return sum
}

// exchange replaces a column of the basis by one whose solution has these entries.
func (f *factors) exchange(column int, pivot float64, solved []entry) {
	others := slices.DeleteFunc(slices.Clone(solved), func(e entry) bool { return e.index == column })
	f.exchanges, f.added = append(f.exchanges, step{column: column, pivot: pivot, entries: others}), f.added+len(solved)
}
