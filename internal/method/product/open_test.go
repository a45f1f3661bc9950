package product_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/coalesce-spn/coalesce/internal/engine"
	"github.com/coalesce-spn/coalesce/internal/method/measure"
	"github.com/coalesce-spn/coalesce/internal/method/product"
	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/internal/testnet"
	"github.com/coalesce-spn/coalesce/petri"
	"github.com/coalesce-spn/coalesce/update"
)

// Half of what leaves b comes back, so 2 a second pass a and b, and 1 passes c.
const jackson = "0 -> a rate 1; a -> b rate 4; b -> a rate 0.5 servers 3; b -> c rate 0.5 servers 3; c -> 0 rate 0.25 servers inf"

func TestAJacksonNetworkHasItsClosedForms(t *testing.T) {
	law, means := solve(t, reactions(t, "a = 7, b, c", jackson, ""), [][]int{{0}, {0, 2}},
		"a >= 100", "a^2", "a * c", "a > c", "min(b, 3)", "0.5^c", "if(a > 0, c / a, 0)", "a % 2")
	// M/M/1 with load 1/2, M/M/3 with 2 busy servers, and M/M/∞ with mean 4.
	near(t, "tokens", means.Tokens, 1, 26./9, 4)
	near(t, "throughput", means.Throughput, 1, 2, 1, 1, 1)
	near(t, "inflow", means.Inflow, 2, 2, 1)
	near(t, "utilisation", means.Utilisation, 1, 0.5, 2./3, 2./3, 1-math.Exp(-4))
	near(t, "measures", means.Measures, math.Pow(0.5, 100), 3, 4, math.Exp(-2)/2, 2, math.Exp(-2), 2*math.Ln2, 1./3)
	near(t, "empty", []float64{chance(law, 0, 0, 0), law.LogConstant()}, math.Exp(-4)/18, 4+math.Log(18))
	near(t, "distribution", means.Distributions[0][:3], 0.5, 0.25, 0.125)
	near(t, "distribution of a sum", means.Distributions[1][:2], math.Exp(-4)/2, math.Exp(-4)*2.25)

	erlang := func(n int) float64 { return []float64{1, 2, 2}[min(n, 2)] / 9 * math.Pow(2./3, float64(max(n-2, 0))) }
	for p, marginal := range []func(int) float64{
		func(n int) float64 { return math.Pow(0.5, float64(n+1)) }, erlang, func(n int) float64 { return distuv.Poisson{Lambda: 4}.Prob(float64(n)) },
	} {
		// Each place is tested jointly with whether the next is empty.
		empty := []float64{1. / 9, math.Exp(-4), 0.5}[p]
		counts, want := make([]float64, 200), make([]float64, 200)
		for n := range 100 {
			want[n], want[100+n] = empty*marginal(n), (1-empty)*marginal(n)
		}
		for i := range uint64(50_000) {
			marking := law.Draw(update.NewStream(1, i))
			counts[marking[p]+100*min(marking[(p+1)%3], 1)]++
		}
		if value := testnet.ChiSquare(counts, want); value < testnet.FalseAlarm {
			t.Errorf("place %d: p = %v", p, value)
		}
	}
}

func TestHeavyLoadsAndLargeMeans(t *testing.T) {
	_, means := solve(t, reactions(t, "a, b", "0 -> a rate 1; a -> b rate 1.0000152587890625; b -> 0 rate 1e-7 servers inf", ""), nil, "(b - 1e7)^2")
	near(t, "means", append(means.Tokens, means.Measures...), 65536, 1e7, 1e7)
	for _, transitions := range []string{"0 -> a rate 1; a -> 0 rate 1.000000001", "0 -> a rate 1e12; a -> 0 rate 1 servers inf"} {
		if _, err := lawOf(t, reactions(t, "a", transitions, "")); !errors.As(err, new(*limit.Error)) {
			t.Errorf("%s: %v", transitions, err)
		}
	}
}

func TestOpenNetsWithLatticesAndConservationLaws(t *testing.T) {
	// Poisson with mean 2, on the odd numbers alone.
	_, means := solve(t, reactions(t, "a = 3", "0 -> 2 a rate 4; 2 a -> 0 rate 1", "massaction"), [][]int{{0}})
	near(t, "dimers", append(means.Distributions[0][:3], means.Tokens[0], means.Throughput[1]), 0, 2/math.Sinh(2), 0, 2/math.Tanh(2), 4)

	// The substrate is Poisson with mean 2, and each enzyme is bound with odds 2 × 3/4.
	_, means = solve(t, reactions(t, "s, e = 5, es", "0 -> s rate 2; s -> 0 rate 1; s + e -> es rate 3; es -> s + e rate 4", "massaction"), nil, "s > es")
	greater := 0.0
	for bound := range 6 {
		greater += distuv.Binomial{N: 5, P: 0.6}.Prob(float64(bound)) * distuv.Poisson{Lambda: 2}.Survival(float64(bound))
	}
	near(t, "enzyme", append(means.Tokens, means.Throughput[2], means.Measures[0]), 2, 2, 3, 12, greater)

	_, means = solve(t, reactions(t, "g = 2, m", "g -> g + m rate 3; g + m -> g rate 1", "massaction"), nil)
	near(t, "catalyst", append(means.Tokens, means.Throughput...), 2, 3, 6, 6)

	law, means := solve(t, reactions(t, "a = 3, b = 1", "0 -> a + b rate 1; a + b -> 0 rate 1 servers 2", ""), nil)
	near(t, "free choice", means.Tokens, 2+4./3, 4./3)
	if d := law.Describe(); !strings.Contains(d.Summary, "reduces to a state machine") || d.Queues[1] != "a + b: 2 servers of rate 1, load 0.5; out" {
		t.Errorf("%q", d)
	}
}

func TestOpenNetsThatAreRefused(t *testing.T) {
	for _, c := range []struct{ places, transitions, suffix, says string }{
		{"a, b", "0 -> a rate 3; a -> b rate 4; b -> 0 rate 1 servers 2", "", "queue b is unstable, with a load of 1.5"},
		{"a", "0 -> a rate 0.3; a -> 0 rate 0.1; a -> 0 rate 0.2", "", "load of 1 "},
		{"p = 3, q, r", fmt.Sprintf(s24, 1, 2, 3), "", `0.4714045^r, but place "r" is unbounded and no simple queue: the measure has a finite sum`},
		{"p = 3, q, r", fmt.Sprintf(s24, 1, 2, 3), "massaction", "0.4714045^r/r!"},
		{"p = 3, q, r", fmt.Sprintf(s24, 4, 4, 2), "", "and whether the measure has a finite sum"},
		{"a = 1", "a -> 2 a rate 1; 2 a -> a rate 1", "massaction", "undecided"},
		{"a, b", "0 -> a + b rate 1; a + b -> 0 rate 1; a -> b rate 1; b -> a rate 1", "massaction", "undecided"},
	} {
		_, err := lawOf(t, reactions(t, c.places, c.transitions, c.suffix))
		if !errors.As(err, new(*product.OpenError)) || !errors.As(err, new(*engine.Refusal)) || !strings.Contains(err.Error(), c.says) {
			t.Errorf("%s: got %v, want %q", c.transitions, err, c.says)
		}
	}
}

// Summed over the markings that the paper lists, the printed measure gives the reference numbers.
func TestTheMeasurePrintedForS24(t *testing.T) {
	for suffix, want := range map[string]float64{"": 7. / 18, "massaction": 0.250418} {
		_, err := lawOf(t, reactions(t, "p = 3, q, r", fmt.Sprintf(s24, 1, 2, 3), suffix))
		open, ok := errors.AsType[*product.OpenError](err)
		if !ok {
			t.Fatal(err)
		}
		weight := func(marking []int) float64 {
			w := 1.0
			for p, factor := range open.Description.Factors {
				var u float64
				_, err := fmt.Sscanf(factor, "%g^", &u)
				if testnet.Must(t, err); strings.HasSuffix(factor, "!") {
					w /= math.Gamma(float64(marking[p] + 1))
				}
				w *= math.Pow(u, float64(marking[p]))
			}
			return w
		}
		markings := [][]int{{1, 2, 0}, {0, 3, 1}}
		for n := 1; n < 40; n++ {
			for i := range 4 {
				markings = append(markings, []int{i, 3 - i, 2*n + 1 - i})
			}
		}
		total, sums := 0.0, make([]float64, 4)
		for _, m := range markings {
			total += weight(m)
			for i, value := range append(m, min(m[0]/2, 1)) {
				sums[i] += float64(value) * weight(m)
			}
		}
		within(t, "the chance of (3,0,0)", 1e-6, []float64{weight([]int{3, 0, 0}) / total}, []float64{want})
		if suffix == "" {
			within(t, "means", 1e-6, []float64{sums[0] / total, sums[1] / total, sums[2] / total, sums[3] / total}, []float64{25. / 12, 11. / 12, 23. / 28, 2. / 3})
		}
	}
}

func TestMeasuresWithoutABoundOnTheirTailAreRefused(t *testing.T) {
	net := reactions(t, "a, b, c", jackson, "")
	law, _ := solve(t, net, nil)
	for _, formula := range []string{"2^a", "exp(a)", "1 / (a - 5000)", "sqrt(1000 - a)", "if(b > 500, 3^b, 0)"} {
		if _, err := law.Means(t.Context(), request(t, net, nil, formula)); !errors.As(err, new(*product.OpenError)) {
			t.Errorf("%s: %v", formula, err)
		}
	}
	if _, err := law.Means(t.Context(), request(t, net, nil, "b / a")); !errors.As(err, new(*measure.Undefined)) {
		t.Errorf("b / a: %v", err)
	}
}

// The law must balance at each marking that firing reaches, and have all its mass there.
func TestRandomOpenNetsAgainstTheirReachableMarkings(t *testing.T) {
	const mostTokens = 16
	open := 0
	for seed := range uint64(150) {
		net := testnet.WeaklyReversible(seed, testnet.Reversible{MassAction: true, Balanced: true, Open: true})
		law, err := lawOf(t, net)
		if errors.As(err, new(*engine.Refusal)) || err == nil && !law.Open() {
			continue
		}
		_, means := solve(t, net, nil)
		open++
		capped := *net
		capped.Transitions = slices.Clone(net.Transitions)
		var tokens []*petri.Formula
		for p := range net.Places {
			tokens = append(tokens, petri.TokensOf(p))
		}
		for i := range capped.Transitions {
			capped.Transitions[i].Guard = petri.Less.Of(petri.Add.Of(tokens...), petri.NumberOf(mostTokens))
		}
		chain := testnet.Explore(&capped)
		total, balance := 0.0, make([]float64, len(chain.Markings))
		want := request(t, net, nil).NewMeans()
		for m, marking := range chain.Markings {
			mass := chance(law, marking...)
			total += mass
			for p, count := range marking {
				want.Tokens[p] += mass * float64(count)
			}
			for _, move := range chain.Moves[m] {
				want.Throughput[move.Transition] += mass * move.Rate
				balance[m] -= mass * move.Rate
				balance[move.To] += mass * move.Rate
			}
		}
		const cut = 1e-7 // what lies beyond the cap
		within(t, net.Name, cut, slices.Concat([]float64{1}, means.Tokens, means.Throughput), slices.Concat([]float64{total}, want.Tokens, want.Throughput))
		within(t, net.Name+": balance", cut, balance, make([]float64, len(balance)))
	}
	if open < 40 {
		t.Errorf("only %d open nets were solved", open)
	}
}
