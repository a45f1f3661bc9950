// Package chart draws results as SVG.
package chart

import (
	"html/template"
	"image/color"
	"io"
	"regexp"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

var (
	ink  = color.RGBA{R: 0x1f, G: 0x5f, B: 0xa8, A: 0xff}
	rust = color.RGBA{R: 0xc0, G: 0x50, B: 0x14, A: 0xff}
)

// The sizes of the charts in a page.
var (
	small = vg.Point{X: 220, Y: 140}
	large = vg.Point{X: 310, Y: 175}
)

// axes returns an empty plot. Its text is plain, never LaTeX, and the canvas escapes it.
func axes(label string) *plot.Plot {
	p, grid := plot.New(), plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{Y: 0xe8}, color.Gray{Y: 0xe8}
	p.Add(grid)
	p.Y.Label.Text, p.Y.Label.Padding, p.X.Label.Padding, p.Title.Padding = label, 4, 3, 8
	for _, a := range []*plot.Axis{&p.X, &p.Y} {
		a.Tick.Marker, a.Tick.Length, a.Label.TextStyle.Font.Size = plot.TickerFunc(wholeNumbers), 4, 10
		a.Color, a.Tick.Color = color.Gray{Y: 0x70}, color.Gray{Y: 0x70}
	}
	for _, f := range []*font.Font{
		&p.Title.TextStyle.Font, &p.X.Label.TextStyle.Font, &p.Y.Label.TextStyle.Font, &p.X.Tick.Label.Font, &p.Y.Tick.Label.Font, &p.Legend.TextStyle.Font,
	} {
		f.Variant = "Sans"
	}
	return p
}

// TextWidth returns the width of a line in the charts' font.
func TextWidth(line string, size float64) float64 {
	face := font.DefaultCache.Lookup(font.Font{Typeface: "Liberation", Variant: "Sans"}, font.Length(size))
	return float64(face.Width(line))
}

// The canvas names one font, which few machines have, on every piece of text. No user's text
// can match, since its quotes are escaped.
var fontStyle = regexp.MustCompile(`\s+style="font-family:[^"]*?font-size:`)

// stack draws plots one above the other, and returns the svg element.
func stack(size vg.Point, pad vg.Length, plots ...*plot.Plot) string {
	canvas := vgsvg.New(size.X, size.Y)
	whole := draw.New(canvas)
	whole.SetColor(color.White)
	whole.Fill(whole.Path())
	var rows [][]*plot.Plot
	for _, p := range plots {
		rows = append(rows, []*plot.Plot{p})
	}
	tiles := plot.Align(rows, draw.Tiles{Rows: len(rows), Cols: 1, PadY: pad, PadTop: pad, PadBottom: pad, PadLeft: pad, PadRight: 2 * pad}, whole)
	for i, p := range plots {
		p.Draw(tiles[i][0])
	}
	var b strings.Builder
	_, _ = canvas.WriteTo(&b) // a Builder takes everything
	_, element, _ := strings.Cut(b.String(), "<svg ")
	return `<svg font-family="Liberation Sans, Arial, Helvetica, sans-serif" ` + fontStyle.ReplaceAllString(element, ` style="font-size:`)
}

func writeStacked(w io.Writer, upper, lower *plot.Plot) error {
	_, err := io.WriteString(w, "<?xml version=\"1.0\"?>\n"+stack(vg.Point{X: 20 * vg.Centimeter, Y: 16 * vg.Centimeter}, 4*vg.Millimeter, upper, lower))
	return err
}

// inline returns a plot for a page.
func inline(size vg.Point, p *plot.Plot) template.HTML { return template.HTML(stack(size, 3, p)) }

// addMarks draws a mark at each point.
func addMarks(p *plot.Plot, points plotter.XYs, colour color.Color, shape draw.GlyphDrawer) {
	if len(points) > 0 {
		radius := vg.Length(2.5)
		if len(points) > 30 {
			radius = 1.5
		}
		p.Add(&plotter.Scatter{XYs: points, GlyphStyle: draw.GlyphStyle{Color: colour, Radius: radius, Shape: shape}})
	}
}

func addLine(p *plot.Plot, points plotter.XYs, colour color.Color, width vg.Length) {
	if len(points) > 0 {
		p.Add(&plotter.Line{XYs: points, LineStyle: draw.LineStyle{Color: colour, Width: width}})
	}
}
