package output

import (
	"math"
	"strconv"
	"strings"

	"github.com/coalesce-spn/coalesce"
	"github.com/coalesce-spn/coalesce/internal/text"
	"github.com/coalesce-spn/coalesce/petri"
)

// Shown returns a value for people: to ten digits if it is exact, and otherwise with its
// interval, to two digits of the interval's width.
func Shown(v coalesce.Value, interval bool) string {
	if !interval {
		return strconv.FormatFloat(v.Value, 'g', 10, 64)
	}
	reach := (v.High - v.Low) / 2
	if v.Value != 0 {
		reach = min(reach, math.Abs(v.Value))
	}
	if !(reach > 0) || math.IsInf(reach, 0) {
		reach = max(math.Abs(v.Value)/100, 1e-300)
	}
	unit := math.Pow(10, math.Floor(math.Log10(max(reach, math.Abs(v.Value)*1e-9)))-1)
	const slack = 1e-3 // of a unit, so that rounding in the last bits does not add one
	number := func(units float64) string { return strconv.FormatFloat(petri.Mul.Apply(units, unit), 'g', 11, 64) }
	low, high := "-inf", "inf"
	if finite(v.Low) != nil {
		low = number(math.Floor(v.Low/unit + slack))
	}
	if finite(v.High) != nil {
		high = number(math.Ceil(v.High/unit - slack))
	}
	return number(math.Round(v.Value/unit)) + "  [" + low + ", " + high + "]"
}

// block lays out values, and beside them those of another kind with the same names.
func (a *Answer) block(marks *Marks, headings []string, values, beside []coalesce.Value) string {
	if len(values) == 0 {
		return ""
	}
	others := make(map[string]coalesce.Value, len(beside))
	for _, v := range beside {
		others[v.Name] = v
	}
	columns := func(cell string) []string {
		if !a.Intervals {
			return []string{cell}
		}
		value, interval, _ := strings.Cut(cell, "  ")
		return []string{value, interval}
	}
	rows := [][]string{{headings[0]}}
	for _, heading := range headings[1:] {
		rows[0] = append(rows[0], columns(heading)...)
	}
	for _, v := range values {
		row := append([]string{text.Name(v.Name)}, columns(Shown(v, a.Intervals)+marks.Of(v))...)
		if other, ok := others[v.Name]; ok {
			row = append(row, columns(Shown(other, a.Intervals)+marks.Of(other))...)
		}
		rows = append(rows, row)
	}
	return "\n" + Columns(rows)
}

func (a *Answer) table() string {
	marks := &Marks{}
	table := "# " + a.Heading + "\n" +
		a.block(marks, []string{"measure", "mean"}, a.Measures, nil) +
		a.block(marks, []string{"place", "mean tokens", "waiting time"}, a.MeanTokens, a.WaitingTime) +
		a.block(marks, []string{"transition", "throughput", "utilisation"}, a.Throughput, a.Utilisation) +
		a.block(marks, []string{"transition", "cycle time"}, a.CycleTime, nil)
	if a.Growth != nil {
		table += a.block(marks, []string{"height", "growth rate"}, []coalesce.Value{a.namedGrowth()}, nil)
	}
	for _, d := range a.Distributions {
		table += a.block(marks, []string{text.Name(d.Place), "probability"}, d.Probability, nil)
	}
	table += marks.footer(a.Advice)
	for _, note := range a.Notes {
		table += "\n" + sentence(text.Printable(note))
	}
	return table
}
