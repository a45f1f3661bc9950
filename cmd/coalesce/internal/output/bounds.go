package output

import (
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/coalesce-spn/coalesce"
	"github.com/coalesce-spn/coalesce/cmd/coalesce/internal/guarantee"
	"github.com/coalesce-spn/coalesce/internal/text"
)

// enclosureList is the bounds of one kind.
type enclosureList struct {
	key, heading, mostKey string
	list                  []coalesce.Enclosure
}

func enclosureLists(b *coalesce.PerformanceBounds) []enclosureList {
	return []enclosureList{
		{"mean_tokens", "mean tokens", "marking_bound", b.MeanTokens},
		{"throughput", "throughput", "enabling_bound", b.Throughput},
		{"measures", "measure", "", b.Measures},
	}
}

// WriteBounds writes performance bounds.
func WriteBounds(w io.Writer, format Format, model string, b *coalesce.PerformanceBounds) error {
	switch format {
	case JSON:
		return writeJSON(w, With(boundsJSON(b), "guarantee", guarantee.Bounded))
	case CSV:
		return writeString(w, boundsCSV(b))
	}
	return writeString(w, boundsTable(model, b))
}

func assumed(b coalesce.Bound) []string {
	names := []string{}
	for _, a := range b.Assumes {
		names = append(names, string(a))
	}
	return names
}

func boundsJSON(b *coalesce.PerformanceBounds) (o Object) {
	by := func(end coalesce.Bound) *Object {
		if end.Result == "" {
			return nil
		}
		return new(With(With(nil, "result", end.Result), "assumes", assumed(end)))
	}
	for _, l := range enclosureLists(b) {
		var values Object
		for _, e := range l.list {
			v := With(With(nil, "low", finite(e.Low.Value)), "high", finite(e.High.Value))
			if v = With(With(v, "low_by", by(e.Low)), "high_by", by(e.High)); l.mostKey != "" {
				v = With(v, l.mostKey, finite(e.Most))
			}
			values = With(values, e.Name, v)
		}
		o = With(o, l.key, values)
	}
	bottlenecks := []Object{}
	for _, n := range b.Bottlenecks {
		bottlenecks = append(bottlenecks, With(With(With(nil, "places", append([]string{}, n.Places...)), "transitions", n.Transitions), "limits", n.Limits))
	}
	o = With(With(o, "not_linear", append([]string{}, b.NotLinear...)), "bottlenecks", bottlenecks)
	o = With(With(o, "visit_ratios", b.VisitRatios), "any_distribution", b.AnyDistribution)
	o = With(o, "proved", With(With(With(With(nil, "bounded", b.Bounded), "deadlock_free", b.DeadlockFree), "live", b.Live), "time_passes", b.TimePasses))
	o = With(o, "program", With(With(nil, "constraints", b.Constraints), "variables", b.Variables))
	return With(o, "notices", append([]string{}, b.Notices...))
}

func boundsCSV(b *coalesce.PerformanceBounds) string {
	number := func(x float64) string {
		if math.IsInf(x, 0) {
			return ""
		}
		return strconv.FormatFloat(x, 'g', -1, 64)
	}
	rows := [][]string{{"quantity", "name", "low", "high", "low_by", "low_assumes", "high_by", "high_assumes"}}
	for _, l := range enclosureLists(b) {
		for _, e := range l.list {
			rows = append(rows, []string{
				l.key, text.Cell(e.Name), number(e.Low.Value), number(e.High.Value),
				e.Low.Result, strings.Join(assumed(e.Low), " "), e.High.Result, strings.Join(assumed(e.High), " "),
			})
		}
	}
	return csvText(rows...)
}

// Outward rounds to six digits, up for direction 1 and down for -1. It first takes back
// the allowance for rounding, so that 2 does not show as 2.00001.
func Outward(x, direction float64) string {
	const allowance = 1e-9
	if math.IsInf(x, 0) {
		return strings.TrimPrefix(strings.ToLower(fmt.Sprint(x)), "+")
	}
	shown := strconv.FormatFloat(x, 'g', 6, 64)
	if near, _ := strconv.ParseFloat(shown, 64); direction*(x-near) > allowance*math.Abs(x) {
		unit := math.Pow(10, math.Floor(math.Log10(math.Abs(x)))-5)
		shown = strconv.FormatFloat(near+direction*unit, 'g', 6, 64)
	}
	return shown
}

func boundsTable(model string, b *coalesce.PerformanceBounds) string {
	var proved []string
	for i, holds := range []bool{b.Bounded, b.DeadlockFree && !b.Live, b.Live} {
		if holds {
			proved = append(proved, []string{"bounded", "free of deadlock", "live"}[i])
		}
	}
	table := "# " + text.Name(model) + ": certain bounds"
	if proved != nil {
		table += "; proved " + strings.Join(proved, " and ")
	}
	by := func(end coalesce.Bound) string {
		if len(end.Assumes) == 0 {
			return end.Result
		}
		return end.Result + " [" + strings.Join(assumed(end), ", ") + "]"
	}
	table += "\n# An end holds for any times with these means, unless brackets say what it assumes.\n"
	for _, l := range enclosureLists(b) {
		rows := [][]string{{l.heading, "low", "high", "low by", "high by"}}
		for _, e := range l.list {
			rows = append(rows, []string{text.Name(e.Name), Outward(e.Low.Value, -1), Outward(e.High.Value, 1), by(e.Low), by(e.High)})
		}
		if len(rows) > 1 {
			table += "\n" + Columns(rows)
		}
	}
	const shown = 10
	for i, n := range b.Bottlenecks {
		if i == shown {
			return table + fmt.Sprintf("\n--format json lists %d more bottlenecks.\n", len(b.Bottlenecks)-shown)
		}
		table += "\n" + bottleneckSentence(n, b.Throughput)
	}
	return table
}

func bottleneckSentence(n coalesce.Bottleneck, throughputs []coalesce.Enclosure) string {
	list := func(items []string, show func(string) string) string {
		const shown = 12
		var parts []string
		for _, item := range items[:min(len(items), shown)] {
			parts = append(parts, show(item))
		}
		if len(items) > shown {
			return strings.Join(parts, ", ") + fmt.Sprintf(" and %d more", len(items)-shown)
		}
		return strings.Join(parts, ", ")
	}
	var limited []string
	for _, e := range throughputs {
		if _, ok := n.Limits[e.Name]; ok {
			limited = append(limited, e.Name)
		}
	}
	subnet := "the servers of " + list(n.Transitions, text.Name)
	if n.Places != nil {
		subnet = "the tokens in " + list(n.Places, text.Name) + ", with the times of " + list(n.Transitions, text.Name)
	}
	return sentence("bottleneck: " + subnet + ". It limits " + list(limited, func(name string) string {
		return text.Name(name) + " to " + Outward(n.Limits[name], 1)
	}))
}
