package chart

import (
	"fmt"
	"image/color"
	"io"
	"math"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/coalesce-spn/coalesce/bench"
)

// Ring draws the iterations and the time against the tokens, as in Figures 5 and 6 of
// Bouillard and Gaujal (2006), one above the other and on logarithmic scales.
func Ring(w io.Writer, points []bench.RingPoint) error {
	upper, lower := axes("iterations"), axes("seconds for a sample")
	for _, c := range []struct {
		panel  *plot.Plot
		name   string
		colour color.Color
		shape  draw.GlyphDrawer
		value  func(bench.RingPoint) float64
	}{
		{upper, "blocking", ink, draw.CircleGlyph{}, func(p bench.RingPoint) float64 { return p.BlockingIterations }},
		{upper, "maxplus", rust, draw.BoxGlyph{}, func(p bench.RingPoint) float64 { return p.MaxPlusIterations }},
		{lower, "blocking", ink, draw.CircleGlyph{}, func(p bench.RingPoint) float64 { return p.BlockingSeconds }},
		{lower, "maxplus, a profile", rust, draw.BoxGlyph{}, func(p bench.RingPoint) float64 { return p.ProfileSeconds }},
		{lower, "maxplus, a marking", color.Gray{Y: 0x40}, draw.PyramidGlyph{}, func(p bench.RingPoint) float64 { return p.MarkingSeconds }},
	} {
		xys := make(plotter.XYs, len(points))
		for i, p := range points {
			xys[i] = plotter.XY{X: float64(p.Tokens), Y: math.Log10(max(c.value(p), 1e-9))}
		}
		line, marks, err := plotter.NewLinePoints(xys)
		if err != nil {
			return err
		}
		line.Color, line.Width, marks.Color, marks.Shape, marks.Radius = c.colour, vg.Points(1.5), c.colour, c.shape, vg.Points(2.5)
		c.panel.Add(line, marks)
		c.panel.Legend.Add(c.name, line, marks)
	}
	for _, p := range []*plot.Plot{upper, lower} {
		p.Legend.Padding, p.Legend.YOffs, p.Legend.TextStyle.Font.Size = 4, 4, 10
		p.X.Min, p.Y.Min, p.Y.Max, p.Y.Tick.Marker = 0, math.Floor(p.Y.Min), math.Floor(p.Y.Max)+1, plot.TickerFunc(decades)
	}
	upper.Title.Text, lower.X.Label.Text = fmt.Sprintf("A ring of %d servers", bench.RingServers), "tokens"
	return writeStacked(w, upper, lower)
}

// decades labels an axis of logarithms at every power of ten.
func decades(least, most float64) (ticks []plot.Tick) {
	for power := int(least); power <= int(most); power++ {
		ticks = append(ticks, plot.Tick{Value: float64(power), Label: "1e" + strconv.Itoa(power)})
	}
	return ticks
}
