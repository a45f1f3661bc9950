package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/coalesce-spn/coalesce"
	"github.com/coalesce-spn/coalesce/cmd/coalesce/internal/output"
)

// listing is rows as a page shows them: a few first and, if those are not all, more folded away.
type listing[T any] struct {
	First, Folded []T
	Total         int
}

// list makes only the rows that are shown.
func list[T any](names []string, sums int, row func(index int) T) listing[T] {
	l := listing[T]{Total: len(names)}
	if len(names) <= shortList {
		l.First = mapped(choose(names, sums, shortList), row)
	} else {
		l.First, l.Folded = mapped(choose(names, sums, excerpt), row), mapped(choose(names, sums, longList), row)
	}
	return l
}

// table has the quantities of one kind.
type table struct {
	Title, Of                  string
	Minor                      bool
	Estimated, Solved, Bounded bool // the columns that it has
	Scale                      string
	Missed                     bool     // by some interval
	Doubts                     []string // what the marks beside unreliable estimates mean
	listing[row]
}

type row struct {
	Name                              string
	Estimate, Interval, Exact, Bounds string
	BoundsBy                          string
	Mark                              string // of an estimate that is not reliable
	Missed                            bool   // the exact value lies outside the interval
	Strip                             *strip

	estimate, exact *coalesce.Value
	enclosure       *coalesce.Enclosure
}

// strip draws a row, in percent of the table's scale. A part that is nil is not there.
type strip struct{ Bounds, Interval, Estimate, Exact *span }

type span struct{ From, Width string }

func (r *Report) tables() (tables []table) {
	for _, k := range kinds {
		estimated, solved, bounded := k.in(r.estimates), k.in(asEstimates(r.solution)), map[string]*coalesce.Enclosure{}
		if r.bounds != nil && k.bounds != nil {
			for _, e := range k.bounds(r.bounds) {
				bounded[e.Name] = &e
			}
		}
		if len(estimated)+len(solved)+len(bounded) == 0 {
			continue
		}
		t := table{Title: k.title, Of: k.of, Minor: k.minor, Estimated: len(estimated) > 0, Solved: len(solved) > 0, Bounded: len(bounded) > 0}
		names, sums := k.names(r.subject, r.estimates)
		marks := &output.Marks{}
		t.listing = list(names, sums, func(i int) row {
			row := newRow(names[i], estimated[names[i]], solved[names[i]], bounded[names[i]])
			t.Missed = t.Missed || row.Missed
			if row.estimate != nil {
				row.Mark = marks.Of(*row.estimate)
			}
			return row
		})
		t.Doubts = r.doubts(marks)
		t.Scale = addStrips(t.First)
		tables = append(tables, t)
	}
	return tables
}

// doubts explains the marks that were given out, if any, and says what to try.
func (r *Report) doubts(marks *output.Marks) []string {
	lines := marks.Legend()
	if len(lines) == 0 {
		return nil
	}
	advice := "for more evidence, raise -n, or run `coalesce estimate` with --precision"
	if r.estimates != nil && r.estimates.advice != "" {
		advice = r.estimates.advice
	}
	return append(lines, advice)
}

const nothing = "–"

func newRow(name string, estimate, exact *coalesce.Value, e *coalesce.Enclosure) row {
	r := row{Name: name, Estimate: nothing, Interval: nothing, Exact: nothing, Bounds: nothing, estimate: estimate, exact: exact, enclosure: e}
	if estimate != nil {
		r.Estimate, r.Interval = shown(estimate)
	}
	if exact != nil {
		const rounding = 1e-9
		slack := rounding * math.Abs(exact.Value)
		r.Exact, r.Missed = sixDigits(exact.Value), estimate != nil && estimate.Doubt == "" && (exact.Value < estimate.Low-slack || exact.Value > estimate.High+slack)
	}
	if e != nil {
		r.Bounds = infinity.Replace("[" + output.Outward(e.Low.Value, -1) + ", " + output.Outward(e.High.Value, 1) + "]")
		r.BoundsBy = "low: " + source(e.Low) + "; high: " + source(e.High)
	}
	return r
}

var infinity = strings.NewReplacer("inf", "∞")

func shown(estimate *coalesce.Value) (value, interval string) {
	value, interval, _ = strings.Cut(output.Shown(*estimate, true), "  ")
	return value, infinity.Replace(interval)
}

func sixDigits(x float64) string { return strconv.FormatFloat(x, 'g', 6, 64) }

func source(b coalesce.Bound) string {
	switch {
	case b.Result == "":
		return "none found"
	case len(b.Assumes) == 0:
		return b.Result
	}
	return fmt.Sprintf("%s, assuming %v", b.Result, b.Assumes)
}

// addStrips draws the rows on one scale, and returns that. Loose bounds run off its end, so that
// they do not squeeze the values.
func addStrips(rows []row) string {
	values, ends := []float64{0}, []float64{0}
	for _, r := range rows {
		for _, v := range []*coalesce.Value{r.estimate, r.exact} {
			if v != nil {
				values = append(values, v.Value, v.Low, v.High)
			}
		}
		if r.enclosure != nil {
			ends = append(ends, r.enclosure.Low.Value, r.enclosure.High.Value)
		}
	}
	infinite := func(x float64) bool { return math.IsInf(x, 0) || math.IsNaN(x) }
	values, ends = slices.DeleteFunc(values, infinite), slices.DeleteFunc(ends, infinite)
	least, most := slices.Min(values), slices.Max(values)
	if least == most {
		least, most = slices.Min(ends), slices.Max(ends)
	} else {
		least, most = min(least, max(slices.Min(ends), 2*least)), max(most, min(slices.Max(ends), 2*most))
	}
	if least == most || infinite(most-least) {
		return ""
	}
	const hairline = 0.01 // SVG does not draw a rectangle with no width
	between := func(low, high float64) *span {
		percent := func(x float64) float64 { return 100 * (min(max(x, least), most) - least) / (most - least) }
		return &span{fmt.Sprintf("%.2f%%", percent(low)), fmt.Sprintf("%.2f%%", max(percent(high)-percent(low), hairline))}
	}
	for i, r := range rows {
		s := &strip{}
		if r.enclosure != nil {
			s.Bounds = between(r.enclosure.Low.Value, r.enclosure.High.Value)
		}
		if r.estimate != nil {
			s.Interval, s.Estimate = between(r.estimate.Low, r.estimate.High), between(r.estimate.Value, r.estimate.Value)
		}
		if r.exact != nil {
			s.Exact = between(r.exact.Value, r.exact.Value)
		}
		rows[i].Strip = s
	}
	return fmt.Sprintf("%.3g to %.3g", least, most)
}
