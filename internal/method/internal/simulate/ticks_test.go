package simulate

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/method/measure"
	"github.com/coalesce-spn/coalesce/internal/testnet"
	"github.com/coalesce-spn/coalesce/petri"
)

func boundsOf(s *testnet.Solved) (bounds []int, greatest []float64) {
	bounds, greatest = make([]int, len(s.Net.Places)), make([]float64, len(s.Net.Transitions))
	for i, marking := range s.Markings {
		for p, tokens := range marking {
			bounds[p] = max(bounds[p], tokens)
		}
		for _, move := range s.Moves[i] {
			greatest[move.Transition] = max(greatest[move.Transition], move.Rate)
		}
	}
	return bounds, greatest
}

func flatten(m *measure.Means) []float64 {
	return slices.Concat(m.Tokens, m.Throughput, m.Utilisation, m.Measures, m.Distributions[0][:1], m.Inflow)
}

// exactMeans leaves out the inflows.
func exactMeans(s *testnet.Solved, request *measure.Request) []float64 {
	m := request.NewMeans()
	m.Tokens, m.Throughput, m.Inflow = s.Tokens, s.Throughput, nil
	m.AddMass(0, 0, 0)
	for _, i := range s.Tangible(s.ClosedClasses()[0]) {
		marking := s.Markings[i]
		m.Measures[0] += s.Law[i] * s.Net.Measures[0].Formula.At(marking)
		m.AddMass(0, marking[0], s.Law[i])
		for _, move := range s.Moves[i] {
			t := &s.Net.Transitions[move.Transition]
			m.Utilisation[move.Transition] += s.Law[i] * measure.Busy(t, t.Degree(marking), marking)
		}
	}
	return flatten(m)
}

func TestTicksGiveTheMeansOfTheSteadyState(t *testing.T) {
	const runs, ticks = 200, 1200
	random, compared, sharp, large := rand.New(rand.NewPCG(1, 1)), 0, 0, 0
	for s := range testnet.SolvedNets(t, 75) {
		s.Net.Measures = []petri.Measure{{Name: "m", Formula: petri.Mul.Of(petri.TokensOf(0), petri.TokensOf(1))}}
		request := &measure.Request{Net: s.Net, Distributions: [][]int{{0}}}
		bounds, greatest := boundsOf(s)
		if random.IntN(2) == 0 { // two places to a word
			bounds = slices.Repeat([]int{1 << 25}, len(bounds))
		}
		u := NewModel(request).Uniformize(bounds, greatest)
		if !u.small() {
			large++
		}
		run, plain := u.NewRun(), u.Model.NewRun()
		var rows, plainRows [][]float64
		for range runs {
			start := s.Draw(random)
			testnet.Must(t, errors.Join(run.Start(t.Context(), start, random), run.Advance(t.Context(), ticks/u.rate, 0)))
			testnet.Must(t, errors.Join(plain.Start(t.Context(), start, random), plain.Advance(t.Context(), ticks/u.rate/8, math.MaxInt)))
			rows, plainRows = append(rows, flatten(run.Means())), append(plainRows, flatten(plain.Means()))
		}
		want := exactMeans(s, request)
		for column := range rows[0] {
			values, right := make([]float64, runs), 0.0
			for i := range values {
				values[i] = rows[i][column]
				if column >= len(want) { // an inflow, for which the plain run is the reference
					values[i] -= plainRows[i][column]
				}
			}
			if column < len(want) {
				right = want[column]
			}
			off, standardError := testnet.Deviations(values, right, 0.1)
			if !(off < 5) {
				t.Errorf("%s, column %d: %.1f standard errors from %v", s.Net.Name, column, off, right)
			}
			if right > 0.01 {
				compared++
			}
			if standardError < 0.02*right {
				sharp++
			}
		}
	}
	if 2*sharp < compared || large < 10 {
		t.Errorf("only %d of %d means are known to 2%%, and %d nets take more than two words", sharp, compared, large)
	}
}

func TestTicksReportBoundsThatDoNotHold(t *testing.T) {
	net := testnet.Parse(t, "place Q capacity 9\ntransition in: 0 -> Q rate 2\ntransition out: Q -> 0 rate 1 + Q")
	for _, u := range []*Uniformized{
		NewModel(&measure.Request{Net: net}).Uniformize([]int{1}, []float64{2, 10}),
		NewModel(&measure.Request{Net: net}).Uniformize([]int{9}, []float64{2, 2}),
	} {
		run := u.NewRun()
		testnet.Must(t, run.Start(t.Context(), []int{0}, rand.New(rand.NewPCG(1, 1))))
		if err := run.Advance(t.Context(), 1000, 0); !errors.Is(err, errBounds) {
			t.Errorf("got %v", err)
		}
	}
}

func TestTheAliasTableHasTheRates(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for n := 1; n < 70; n++ {
		rates, total := make([]float64, n), 0.0
		for i := range rates {
			rates[i] = math.Pow(10, 4*random.Float64())
			total += rates[i]
		}
		cells, got := aliasTable(rates, total), make([]float64, n)
		for _, c := range cells {
			share := float64(c.threshold) / (1 << 63)
			got[c.steps[0]] += share * total / float64(len(cells))
			got[c.steps[1]] += (1 - share) * total / float64(len(cells))
		}
		if !slices.EqualFunc(got, rates, func(a, b float64) bool { return math.Abs(a-b) < 1e-9*b }) {
			t.Errorf("got %v, want %v", got, rates)
		}
	}
}
