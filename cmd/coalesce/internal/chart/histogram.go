package chart

import (
	"fmt"
	"html/template"
	"image/color"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"

	"github.com/coalesce-spn/coalesce"
)

// mostBars is what a small chart has room for.
const mostBars = 40

// Histogram draws the law of a place's tokens: estimates as bars with their intervals, and
// exact values as dots. Either may be nil. Where counts share a bar there is no interval, since
// those of the counts do not give one for their sum.
func Histogram(estimated, exact []coalesce.Value) template.HTML {
	first, end := support(estimated, exact)
	width := (end - first + mostBars - 1) / mostBars
	p := axes("")
	if p.X.Label.Text = "tokens"; width > 1 {
		p.X.Label.Text = fmt.Sprintf("tokens, %d counts to a bar", width)
	}
	centre := func(from int) float64 { return float64(from) + float64(width-1)/2 }
	bars := &plotter.Histogram{FillColor: color.RGBA{R: 0xa9, G: 0xc6, B: 0xe8, A: 0xff}}
	var dots plotter.XYs
	for from := first; from < end; from += width {
		half := 0.42 * float64(width)
		bars.Bins = append(bars.Bins, plotter.HistogramBin{Min: centre(from) - half, Max: centre(from) + half, Weight: mass(estimated, from, width)})
		if exact != nil {
			dots = append(dots, plotter.XY{X: centre(from), Y: mass(exact, from, width)})
		}
	}
	p.Add(bars)
	for count := first; width == 1 && count < min(end, len(estimated)); count++ {
		addLine(p, plotter.XYs{{X: float64(count), Y: estimated[count].Low}, {X: float64(count), Y: estimated[count].High}}, ink, 1.2)
	}
	addMarks(p, dots, rust, draw.CircleGlyph{})
	p.Y.Min, p.Y.Max, p.Y.Tick.Marker = 0, 1.05*p.Y.Max, plot.TickerFunc(roundNumbers)
	return inline(small, p)
}

func mass(law []coalesce.Value, from, width int) (sum float64) {
	for _, v := range law[min(from, len(law)):min(from+width, len(law))] {
		sum += v.Value
	}
	return sum
}

// support returns the counts to draw. A long law loses the ends that would not be seen.
func support(estimated, exact []coalesce.Value) (first, end int) {
	const unseen = 1e-4 // of probability, at each end
	end = max(len(estimated), len(exact), 2)
	at := func(count int) float64 { return max(mass(estimated, count, 1), mass(exact, count, 1)) }
	for lost := at(end - 1); end > mostBars && lost < unseen; lost += at(end - 1) {
		end--
	}
	for lost := at(0); end-first > mostBars && lost < unseen; lost += at(first) {
		first++
	}
	return first, end
}
