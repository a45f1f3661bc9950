// Package chart draws results as SVG.
package chart

import (
	"image/color"
	"io"
	"math"
	"math/big"
	"strconv"

	"github.com/dustin/go-humanize"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/coalesce-spn/coalesce"
	"github.com/coalesce-spn/coalesce/internal/text"
)

var ink = color.RGBA{R: 0x1f, G: 0x5f, B: 0xa8, A: 0xff}

// Coupling draws the markings left and the diagram's nodes against the steps, as
// in Figures 1 and 2 of Balsamo, Marin and Stojic (2015), one above the other.
func Coupling(w io.Writer, title string, points []coalesce.TracePoint) error {
	markings, nodes := make(plotter.XYs, len(points)), make(plotter.XYs, len(points))
	for i, p := range points {
		markings[i] = plotter.XY{X: float64(p.Step), Y: log10(p.Markings)}
		nodes[i] = plotter.XY{X: float64(p.Step), Y: float64(p.Nodes)}
	}
	upper, err := panel("markings left", markings)
	if err != nil {
		return err
	}
	lower, err := panel("diagram nodes", nodes)
	if err != nil {
		return err
	}
	upper.Title.Text, lower.X.Label.Text = text.Printable(title), "steps"
	upper.Y.Tick.Marker, upper.Y.Max = plot.TickerFunc(powersOfTen), max(math.Ceil(upper.Y.Max), 1)
	return writeStacked(w, upper, lower)
}

func writeStacked(w io.Writer, upper, lower *plot.Plot) error {
	canvas := vgsvg.New(20*vg.Centimeter, 16*vg.Centimeter)
	const pad = 4 * vg.Millimeter
	plots := [][]*plot.Plot{{upper}, {lower}}
	tiles := plot.Align(plots, draw.Tiles{Rows: 2, Cols: 1, PadY: pad, PadTop: pad, PadBottom: pad, PadLeft: pad, PadRight: 2 * pad}, draw.New(canvas))
	upper.Draw(tiles[0][0])
	lower.Draw(tiles[1][0])
	_, err := canvas.WriteTo(w)
	return err
}

func panel(label string, points plotter.XYs) (*plot.Plot, error) {
	line, err := plotter.NewLine(points)
	if err != nil {
		return nil, err
	}
	line.Color, line.Width = ink, vg.Points(1.5)
	p := axes(label)
	p.Add(line)
	p.Y.Min = 0
	return p, nil
}

func axes(label string) *plot.Plot {
	p, grid := plot.New(), plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{Y: 0xe0}, color.Gray{Y: 0xe0}
	p.Add(grid)
	p.Y.Label.Text = label
	p.X.Tick.Marker, p.Y.Tick.Marker = plot.TickerFunc(wholeNumbers), plot.TickerFunc(wholeNumbers)
	for _, f := range []*font.Font{
		&p.Title.TextStyle.Font, &p.X.Label.TextStyle.Font, &p.Y.Label.TextStyle.Font, &p.X.Tick.Label.Font, &p.Y.Tick.Label.Font, &p.Legend.TextStyle.Font,
	} {
		f.Variant = "Sans"
	}
	return p
}

// log10 works far beyond the range of a float64.
func log10(n *big.Int) float64 {
	var mantissa big.Float
	exponent := new(big.Float).SetInt(n).MantExp(&mantissa)
	m, _ := mantissa.Float64()
	return math.Log10(m) + float64(exponent)*math.Log10(2)
}

// wholeNumbers labels an axis from 0 at a handful of round numbers.
func wholeNumbers(_, most float64) (ticks []plot.Tick) {
	const labels = 6
	stride := int64(1)
	for i := 0; float64(stride*labels) < most; i++ {
		stride = stride * []int64{4, 5, 4}[i%3] / 2 // 1, 2, 5, 10, 20 and so on
	}
	for n := int64(0); float64(n) <= most; n += stride {
		ticks = append(ticks, plot.Tick{Value: float64(n), Label: humanize.Comma(n)})
	}
	return ticks
}

// powersOfTen labels an axis of logarithms.
func powersOfTen(least, most float64) []plot.Tick {
	ticks := wholeNumbers(least, most)
	for i, t := range ticks {
		if ticks[i].Label = "1e" + strconv.Itoa(int(t.Value)); t.Value < 4 {
			ticks[i].Label = strconv.Itoa(int(math.Pow10(int(t.Value))))
		}
	}
	return ticks
}
