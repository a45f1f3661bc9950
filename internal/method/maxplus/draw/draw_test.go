package draw

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/coalesce-spn/coalesce/petri"
)

// The mean of a length-biased time is E[X²]/E[X], and its chance to exceed the plain mean is
// the share of all time that such times cover.
func TestEveryLawHasItsMomentsAndItsLengthBiasedForm(t *testing.T) {
	const n = 40_000
	for _, c := range []struct {
		law          petri.Law
		parameters   []float64
		mean, square float64
	}{
		{petri.Constant, []float64{0.3}, 0.3, 0.09},
		{petri.Exponential, []float64{4}, 0.25, 0.125},
		{petri.Uniform, []float64{1, 3}, 2, 13.0 / 3},
		{petri.Erlang, []float64{3, 2}, 1.5, 3},
		{petri.Gamma, []float64{0.1, 2}, 0.05, 0.0275},
		{petri.Gamma, []float64{2.5, 0.5}, 5, 35},
		{petri.Weibull, []float64{0.5, 3}, 6, 216},
		{petri.Lognormal, []float64{1, 0.5}, math.Exp(1.125), math.Exp(2.5)},
		{petri.Hyperexponential, []float64{0.9, 10, 0.1, 0.5}, 0.29, 0.818},
		{petri.Empirical, []float64{0, 1, 1, 6}, 2, 9.5},
	} {
		law := &petri.Delay{Law: c.law, Parameters: c.parameters}
		clock, err := NewClock([]*petri.Delay{law, nil})
		if err != nil {
			t.Fatal(err)
		}
		time, source := clock.Time(law), Source{}
		var plain, squares, biased, long, covered []float64
		for i := range uint64(n) {
			source.Seek(1, i)
			x, y := float64(time.Draw(&source))/float64(clock), float64(time.Biased(&source))/float64(clock)
			plain, squares, biased = append(plain, x), append(squares, x*x), append(biased, y)
			if long, covered = append(long, 0), append(covered, 0); y > c.mean {
				long[i] = 1
			}
			if x > c.mean {
				covered[i] = x / c.mean
			}
			covered[i] -= long[i]
		}
		for i, want := range []float64{c.mean, c.square, c.square / c.mean, 0} {
			mean, deviation := stat.MeanStdDev([][]float64{plain, squares, biased, covered}[i], nil)
			if math.Abs(mean-want) > 4.5*deviation/math.Sqrt(n)+1e-9 {
				t.Errorf("%s%v: figure %d is %v, want %v", c.law, c.parameters, i, mean, want)
			}
		}
	}
}

func TestDecimalConstantsKeepTheirTies(t *testing.T) {
	var laws []*petri.Delay
	for _, time := range []float64{0.1, 0.2, 0.3} {
		laws = append(laws, &petri.Delay{Law: petri.Constant, Parameters: []float64{time}})
	}
	clock, _ := NewClock(laws)
	var ticks []int64
	for _, law := range laws {
		time := clock.Time(law)
		ticks = append(ticks, time.Draw(nil))
	}
	if ticks[0]+ticks[1] != ticks[2] || ticks[0] < 1e9 {
		t.Errorf("ticks %v", ticks)
	}
}
