package chart

import (
	"html/template"
	"io"
	"math"
	"math/big"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"

	"github.com/coalesce-spn/coalesce"
	"github.com/coalesce-spn/coalesce/internal/text"
)

// Coupling draws the markings left and the diagram's nodes against the steps, as
// in Figures 1 and 2 of Balsamo, Marin and Stojic (2015), one above the other.
func Coupling(w io.Writer, title string, points []coalesce.TracePoint) error {
	const longestTitle = 80
	upper, lower := couplingPlots(points)
	upper.Title.Text, upper.X.Label.Text = text.Cut(text.Line(title), longestTitle), ""
	return writeStacked(w, upper, lower)
}

// CouplingCurves returns the two halves of [Coupling], for a page.
func CouplingCurves(points []coalesce.TracePoint) (markings, nodes template.HTML) {
	upper, lower := couplingPlots(points)
	return inline(large, upper), inline(large, lower)
}

func couplingPlots(points []coalesce.TracePoint) (markings, nodes *plot.Plot) {
	logarithmic := fallsEarly(points)
	curve := func(label string, y func(coalesce.TracePoint) float64) *plot.Plot {
		var xys plotter.XYs
		for _, point := range points {
			if x := float64(point.Step); !logarithmic {
				xys = append(xys, plotter.XY{X: x, Y: y(point)})
			} else if x > 0 {
				xys = append(xys, plotter.XY{X: math.Log10(x), Y: y(point)})
			}
		}
		p := axes(label)
		addLine(p, xys, ink, 1.5)
		p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = 0, max(p.X.Max, 1), 0, max(math.Ceil(p.Y.Max), 1)
		if p.X.Label.Text = "steps"; logarithmic {
			p.X.Label.Text, p.X.Tick.Marker = "steps (logarithmic)", plot.TickerFunc(powersOfTen)
		}
		return p
	}
	markings = curve("markings left", func(p coalesce.TracePoint) float64 { return log10(p.Markings) })
	markings.Y.Tick.Marker = plot.TickerFunc(powersOfTen)
	return markings, curve("diagram nodes", func(p coalesce.TracePoint) float64 { return float64(p.Nodes) })
}

// fallsEarly reports whether an even scale of steps would squeeze the fall against the axis.
func fallsEarly(points []coalesce.TracePoint) bool {
	const early = 20 // the first twentieth
	half := slices.IndexFunc(points, func(p coalesce.TracePoint) bool { return log10(p.Markings) < log10(points[0].Markings)/2 })
	return half >= 0 && points[half].Step*early < points[len(points)-1].Step
}

// log10 works far beyond the range of a float64.
func log10(n *big.Int) float64 {
	var mantissa big.Float
	exponent := new(big.Float).SetInt(n).MantExp(&mantissa)
	m, _ := mantissa.Float64()
	return math.Log10(2*m) + float64(exponent-1)*math.Log10(2)
}
