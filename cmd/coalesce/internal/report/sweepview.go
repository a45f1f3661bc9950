package report

import (
	"cmp"
	"fmt"
	"html/template"
	"slices"
	"strconv"
	"strings"

	"github.com/coalesce-spn/coalesce/cmd/coalesce/internal/chart"
	"github.com/coalesce-spn/coalesce/cmd/coalesce/internal/output"
	"github.com/coalesce-spn/coalesce/internal/text"
)

// mostPlots is for each kind of quantity.
const mostPlots = 6

type sweepView struct {
	Exact, Estimated int
	Lines            []legend // if there are several
	Hidden           int      // lines that are not drawn
	Groups           []plotGroup
	Failures         []string
}

type legend struct{ Colour, Label string }

// plotGroup is the plots of one kind, and their numbers.
type plotGroup struct {
	Doubts  []string // what the marks beside unreliable estimates mean
	Title   string
	Total   int
	Figures []figure
	Head    []string
	Rows    [][]string
}

type figure struct {
	Caption string
	SVG     template.HTML
}

func number(x float64) string { return strconv.FormatFloat(x, 'g', -1, 64) }

// describe spells a point, without the parameter at index but.
func (r *Request) describe(values []float64, but int) string {
	var bindings []string
	for i, name := range r.Parameters {
		if i != but {
			bindings = append(bindings, text.Name(name)+" = "+number(values[i]))
		}
	}
	return strings.Join(bindings, ", ")
}

// axis returns the first of the parameters with the most values.
func (r *Request) axis() (axis int) {
	most := 0
	for i := range r.Parameters {
		values := mapped(r.Points, func(point []float64) float64 { return point[i] })
		slices.Sort(values)
		if distinct := len(slices.Compact(values)); distinct > most {
			axis, most = i, distinct
		}
	}
	return axis
}

func (r *Report) sweepView() *sweepView {
	if len(r.sweep) == 0 {
		return nil
	}
	v, axis := &sweepView{}, r.axis()
	points := slices.SortedFunc(slices.Values(r.sweep), func(a, b sweepPoint) int { return slices.Compare(a.values, b.values) })
	var labels []string
	lineOf := make([]int, len(points))
	for i, p := range points {
		label := r.describe(p.values, axis)
		if !slices.Contains(labels, label) {
			labels = append(labels, label)
		}
		if lineOf[i] = slices.Index(labels, label); p.failure != "" {
			v.Failures = append(v.Failures, "At "+r.describe(p.values, -1)+": "+p.failure)
		}
		if p.results != nil && p.exact {
			v.Exact++
		} else if p.results != nil {
			v.Estimated++
		}
	}
	lines := min(len(labels), len(chart.Colours))
	v.Hidden = len(labels) - lines
	for i, c := range chart.Colours[:lines] {
		if lines > 1 {
			v.Lines = append(v.Lines, legend{fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B), labels[i]})
		}
	}
	for _, k := range kinds {
		if g := r.plotGroup(&k, points, axis, lineOf, lines); g.Figures != nil {
			v.Groups = append(v.Groups, g)
		}
	}
	return v
}

// plotGroup takes sorted points, and the line of each.
func (r *Report) plotGroup(k *kind, points []sweepPoint, axis int, lineOf []int, lines int) plotGroup {
	if k.minor {
		return plotGroup{}
	}
	var some *estimates
	for _, p := range points {
		some = cmp.Or(some, p.results)
	}
	names, sums := k.names(r.subject, some)
	g := plotGroup{Title: k.title, Total: len(names)}
	names = pick(names, choose(names, sums, mostPlots))
	g.Head = slices.Concat(r.Parameters, names)
	marks := make([][][]chart.Mark, len(names))
	for i := range marks {
		marks[i] = make([][]chart.Mark, lines)
	}
	doubted := &output.Marks{}
	for i, p := range points {
		values, cells := k.in(p.results), mapped(p.values, number)
		for n, name := range names {
			if lineOf[i] < lines {
				marks[n][lineOf[i]] = append(marks[n][lineOf[i]], chart.Mark{X: p.values[axis], Y: values[name], Exact: p.exact})
			}
			switch {
			case values[name] == nil:
				cells = append(cells, nothing)
			case p.exact:
				cells = append(cells, sixDigits(values[name].Value))
			default:
				value, interval := shown(values[name])
				cells = append(cells, value+" "+interval+doubted.Of(*values[name]))
			}
		}
		g.Rows = append(g.Rows, cells)
	}
	g.Doubts = r.doubts(doubted)
	for n, name := range names {
		if slices.ContainsFunc(slices.Concat(marks[n]...), func(m chart.Mark) bool { return m.Y != nil }) {
			g.Figures = append(g.Figures, figure{name, chart.Sweep(r.Parameters[axis], marks[n])})
		}
	}
	return g
}
