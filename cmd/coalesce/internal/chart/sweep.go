package chart

import (
	"html/template"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"

	"github.com/coalesce-spn/coalesce"
	"github.com/coalesce-spn/coalesce/internal/text"
)

// Colours are those of a sweep's lines, in order.
var Colours = []color.RGBA{
	ink, rust, {0x1b, 0x84, 0x5c, 0xff}, {0x8e, 0x44, 0xad, 0xff}, {0xb8, 0x92, 0x00, 0xff}, {0x2a, 0xa9, 0xd2, 0xff}, {0xd6, 0x4d, 0x8c, 0xff}, {0x44, 0x44, 0x44, 0xff},
}

// Mark is a quantity at one value of a parameter.
type Mark struct {
	X     float64
	Y     *coalesce.Value // nil where there is none, which breaks the line
	Exact bool
}

// Sweep draws a quantity against a parameter: exact values as dots, and estimates as rings with
// their intervals. Each line must be sorted, and there may be as many as there are [Colours].
func Sweep(parameter string, lines [][]Mark) template.HTML {
	const longestLabel = 30
	var xs []float64
	for _, m := range slices.Concat(lines...) {
		xs = append(xs, m.X)
	}
	slices.Sort(xs)
	p, scale := axes(""), func(x float64) float64 { return x }
	p.X.Label.Text, p.Y.Tick.Marker = text.Cut(text.Line(parameter), longestLabel), plot.TickerFunc(roundNumbers)
	switch least, most := xs[0], xs[len(xs)-1]; {
	case least > 0 && most >= 100*least && most >= 5*xs[len(xs)/2]:
		p.X.Label.Text, p.X.Tick.Marker, scale = p.X.Label.Text+" (logarithmic)", plot.TickerFunc(powersOfTen), math.Log10
	case slices.ContainsFunc(xs, func(x float64) bool { return x != math.Trunc(x) }):
		p.X.Tick.Marker = plot.TickerFunc(roundNumbers)
	}
	var intervals [][]plotter.XYs
	for i, line := range lines {
		var run, dots, rings plotter.XYs
		intervals = append(intervals, nil)
		for _, m := range line {
			if m.Y == nil {
				addLine(p, run, Colours[i], 1.2)
				run = nil
				continue
			}
			at := plotter.XY{X: scale(m.X), Y: m.Y.Value}
			if run = append(run, at); m.Exact {
				dots = append(dots, at)
			} else {
				rings, intervals[i] = append(rings, at), append(intervals[i], plotter.XYs{{X: at.X, Y: m.Y.Low}, {X: at.X, Y: m.Y.High}})
			}
		}
		addLine(p, run, Colours[i], 1.2)
		addMarks(p, dots, Colours[i], draw.CircleGlyph{})
		addMarks(p, rings, Colours[i], draw.RingGlyph{})
	}
	addIntervals(p, intervals)
	p.X.Min, p.X.Max = scale(xs[0]), scale(xs[len(xs)-1])
	return inline(large, p)
}

// addIntervals takes them by line, and settles the vertical axis. An infinite end runs to its edge.
func addIntervals(p *plot.Plot, intervals [][]plotter.XYs) {
	least, most := min(p.Y.Min, 0), max(p.Y.Max, 0)
	for _, end := range slices.Concat(slices.Concat(intervals...)...) {
		if !math.IsInf(end.Y, 0) {
			least, most = min(least, end.Y), max(most, end.Y)
		}
	}
	if most += most/20 - least/20; most == least {
		most = 1
	}
	for i, ofLine := range intervals {
		for _, ends := range ofLine {
			ends[0].Y, ends[1].Y = max(ends[0].Y, least), min(ends[1].Y, most)
			addLine(p, ends, Colours[i], 1)
		}
	}
	p.Y.Min, p.Y.Max = least, most
}
