package chart

import (
	"math"
	"strconv"
	"strings"

	"github.com/dustin/go-humanize"
	"gonum.org/v1/plot"
)

// roundNumbers labels an axis at a handful of multiples of 1, 2 or 5 times a power of ten.
func roundNumbers(least, most float64) []plot.Tick { return multiples(least, most, 0) }

// wholeNumbers is roundNumbers for counts.
func wholeNumbers(least, most float64) []plot.Tick { return multiples(least, most, 1) }

func multiples(least, most, finest float64) (ticks []plot.Tick) {
	const spaces, slack = 5, 1e-9
	wanted := max(most/spaces-least/spaces, finest)
	stride := math.Pow(10, math.Floor(math.Log10(wanted)))
	for _, factor := range []float64{2, 2.5, 2} {
		if stride < wanted*(1-slack) {
			stride *= factor
		}
	}
	for i := range spaces + 1 {
		if x := (math.Ceil(least/stride-slack) + float64(i)) * stride; x <= most+slack*stride {
			ticks = append(ticks, plot.Tick{Value: min(max(x, least), most), Label: tickLabel(x, stride)})
		}
	}
	return ticks
}

func tickLabel(x, stride float64) string {
	switch {
	case x == 0:
		return "0"
	case stride >= 1 && stride < 1e5 && math.Abs(x) < 1e15:
		return humanize.Comma(int64(math.Round(x)))
	case stride >= 1e-4 && stride < 1:
		return strconv.FormatFloat(x, 'g', 12, 64)
	}
	mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(x, 'e', 11, 64), "e")
	power, _ := strconv.Atoi(exponent)
	return strings.TrimSuffix(strings.TrimRight(mantissa, "0"), ".") + "e" + strconv.Itoa(power)
}

// powersOfTen labels an axis of logarithms.
func powersOfTen(least, most float64) []plot.Tick {
	ticks := wholeNumbers(least, most)
	for i, t := range ticks {
		power := int(math.Round(t.Value))
		if ticks[i].Label = "1e" + strconv.Itoa(power); power > -4 && power < 4 {
			ticks[i].Label = strconv.FormatFloat(math.Pow10(power), 'f', -1, 64)
		}
	}
	return ticks
}
