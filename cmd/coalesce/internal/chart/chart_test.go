package chart

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/plot"

	"github.com/coalesce-spn/coalesce"
)

func TestTicks(t *testing.T) {
	for _, c := range []struct {
		ticks []plot.Tick
		want  string
	}{
		{roundNumbers(0, 0.31), "0 0.1 0.2 0.3"},
		{roundNumbers(-1, 1), "-1 -0.5 0 0.5 1"},
		{roundNumbers(0, 2.5e-7), "0 5e-8 1e-7 1.5e-7 2e-7 2.5e-7"},
		{wholeNumbers(-0.4, 2.4), "0 1 2"},
		{wholeNumbers(0, 32768), "0 10,000 20,000 30,000"},
		{powersOfTen(-2, 1), "0.01 0.1 1 10"},
		{powersOfTen(0, 219), "1 1e50 1e100 1e150 1e200"},
	} {
		var labels []string
		for _, tick := range c.ticks {
			labels = append(labels, tick.Label)
		}
		if got := strings.Join(labels, " "); got != c.want {
			t.Errorf("got %s, want %s", got, c.want)
		}
	}
}

func TestALongLawLosesOnlyUnseenEnds(t *testing.T) {
	law := make([]coalesce.Value, 1000)
	for count := 300; count < 500; count++ {
		law[count].Value = 1.0 / 200
	}
	if first, end := support(nil, law); first != 300 || end != 500 {
		t.Errorf("draws the counts from %d to %d", first, end)
	}
	if svg := string(Histogram(law, nil)); !strings.Contains(svg, "5 counts to a bar") {
		t.Error("the width of the bars is not stated")
	}
}

func TestASweepOfOddValuesHasFiniteCoordinates(t *testing.T) {
	for _, y := range []coalesce.Value{{}, {Value: 1, Low: math.Inf(-1), High: math.Inf(1)}, {Value: -3, Low: -4, High: -2}, {Value: 1e300, Low: 1e300, High: 1e300}} {
		for _, line := range [][]Mark{{{X: 1, Y: &y}}, {{X: 1e-3, Y: &y}, {X: 1}, {X: 1e3, Y: &y, Exact: true}}} {
			svg := string(Sweep(`$\frac{<x>`, [][]Mark{line}))
			if slices.ContainsFunc([]string{"NaN", "Inf", "<x>"}, func(s string) bool { return strings.Contains(svg, s) }) || !strings.Contains(svg, `$\frac{&lt;x&gt;`) {
				t.Errorf("%v: %s", y, svg)
			}
		}
	}
}
