package coupling

import (
	"errors"
	"slices"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/engine"
	"github.com/coalesce-spn/coalesce/internal/engine/ruleset"
	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/internal/testnet"
	"github.com/coalesce-spn/coalesce/mdd"
	"github.com/coalesce-spn/coalesce/petri"
	"github.com/coalesce-spn/coalesce/saturation"
	"github.com/coalesce-spn/coalesce/update"
)

func couplerFor(t *testing.T, net *petri.Net) *Coupler {
	a, err := saturation.Analyse(t.Context(), net, saturation.Options{Order: testnet.Declared(net)})
	testnet.Must(t, err)
	table, err := update.New(t.Context(), a, mdd.Config{})
	testnet.Must(t, err)
	c, err := New(t.Context(), table, MDD, Options{})
	testnet.Must(t, err)
	return c
}

// forward is the classic mistake: it runs on until the trajectories meet, and
// returns the marking at which they do.
func forward(t *testing.T, c *Coupler, set engine.Set, stream update.Stream) []int {
	testnet.Must(t, set.Reset(t.Context()))
	rule := make([]int32, 1)
	for step := uint64(0); set.Markings(1) == nil; step++ {
		c.table.Fill(rule, uint64(stream), step)
		testnet.Must(t, set.Step(t.Context(), ruleset.Steps{Rules: rule}))
	}
	return c.table.System.Marking(set.Markings(1)[0])
}

const ring = `
	place A = 4
	place B, C
	transition bc: B -> C rate 2.5
	transition ca: C -> A rate 1.5 servers 2
	transition ab: A -> B `

var lawNets = map[string]string{
	"one server":       ring + "rate 2",
	"three servers":    ring + "rate 0.8 servers 3",
	"infinite servers": ring + "rate 0.7 servers inf",
	"falling rate":     ring + "rate 4 / degree",
	"zigzag rate":      ring + "rate 1 + 2 * (degree % 2)",
	"weights and inhibitors": `
		place A = 5
		place B, C
		transition pair: 2 A -> B rate 1 servers inf
		transition split: B -> 2 A rate 2 when C < 2
		transition go: A -> C rate 1 servers 2
		transition back: C -> A rate 3`,
	"transient start": `
		place Start = 2
		place A, B
		transition in: Start -> 2 A rate 0.1
		transition ab: A -> B rate 1 servers inf
		transition ba: B -> A rate 3`,
}

func TestSamplesFollowTheExactLawAndForwardCouplingDoesNot(t *testing.T) {
	const samples = 20_000
	for name, model := range lawNets {
		net := testnet.Parse(t, model)
		c, chain := couplerFor(t, net), testnet.Explore(net)
		law, err := chain.Stationary()
		testnet.Must(t, err)
		exact, biased, set := make([]float64, len(law)), make([]float64, len(law)), c.engine.NewSet()
		for outcome, err := range c.Samples(t.Context(), 1, samples, 2) {
			testnet.Must(t, err)
			exact[chain.Index(outcome.Markings[0])]++
		}
		for i := range uint64(samples) {
			biased[chain.Index(forward(t, c, set, update.NewStream(1, i)))]++
		}
		p, q := testnet.ChiSquare(exact, law), testnet.ChiSquare(biased, law)
		t.Logf("%s: p = %.3f from the past, %.3g forward", name, p, q)
		if p < testnet.FalseAlarm || q >= testnet.FalseAlarm {
			t.Errorf("%s: the test must pass the first and reject the second", name)
		}
	}
}

func TestSamplesOfRandomNetsFollowTheExactLaw(t *testing.T) {
	for seed := range uint64(100) {
		net := testnet.Random(seed)
		chain := testnet.Explore(net)
		if !chain.HasSteadyState() || len(chain.Markings) > 200 {
			continue
		}
		law, err := chain.Stationary()
		testnet.Must(t, err)
		counts := make([]float64, len(law))
		for outcome, err := range couplerFor(t, net).Samples(t.Context(), seed, 1000, 2) {
			testnet.Must(t, err)
			counts[chain.Index(outcome.Markings[0])]++
		}
		if p := testnet.ChiSquare(counts, law); p < testnet.FalseAlarm {
			t.Errorf("seed %d: p = %g", seed, p)
		}
	}
}

func TestTheHorizonDoesNotChangeTheSample(t *testing.T) {
	c := couplerFor(t, testnet.BuiltIn(t, "slot:2"))
	for i := range uint64(20) {
		var want []int
		for _, guess := range []uint64{1, 777, 50_000} {
			d := c.newDrawer(relaxed)
			d.horizons = &learning{guess: guess}
			outcome, err := d.draw(t.Context(), update.NewStream(3, i), 1)
			testnet.Must(t, err)
			got := outcome.Markings[0]
			if want != nil && !slices.Equal(got, want) {
				t.Fatalf("sample %d from horizon %d is %v, want %v", i, guess, got, want)
			}
			want = got
		}
	}
}

func TestTheStepLimitCutsEveryRunAtTheSameSample(t *testing.T) {
	c := couplerFor(t, testnet.BuiltIn(t, "loop:4,6"))
	c.maxSteps = 150
	var lengths []int
	for _, workers := range []int{1, 2, 7} {
		n := 0
		for _, err := range c.Samples(t.Context(), 1, 10_000, workers) {
			if err == nil {
				n++
			} else if !errors.As(err, new(*limit.Error)) {
				t.Fatal(err)
			}
		}
		lengths = append(lengths, n)
	}
	if lengths[0] == 10_000 || slices.Min(lengths) != slices.Max(lengths) {
		t.Errorf("the runs gave %v samples", lengths)
	}
}

func TestSurvivorsHoldTheSampleAtTheLeastPowerOfTwo(t *testing.T) {
	c, several := couplerFor(t, testnet.BuiltIn(t, "bimodal:6")), 0
	var samples [][]int
	for outcome, err := range c.Samples(t.Context(), 1, 40, 2) {
		testnet.Must(t, err)
		samples = append(samples, outcome.Markings[0])
	}
	i, d := 0, c.newDrawer(literal)
	for outcome, err := range c.Survivors(t.Context(), 1, 40, 2, 3) {
		testnet.Must(t, err)
		_, err = d.pass(t.Context(), update.NewStream(1, uint64(i)), outcome.Horizon/2)
		testnet.Must(t, err)
		isSample := func(m []int) bool { return slices.Equal(m, samples[i]) }
		if len(outcome.Markings) > 3 || !slices.ContainsFunc(outcome.Markings, isSample) || d.set.Markings(3) != nil {
			t.Fatalf("run %d: %v, and the sample is %v", i, outcome, samples[i])
		}
		several += min(len(outcome.Markings)-1, 1)
		i++
	}
	if several < 20 {
		t.Errorf("only %d runs stopped before full coupling", several)
	}
}
