package maxplus

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/coalesce-spn/coalesce/internal/engine/blocking"
	"github.com/coalesce-spn/coalesce/internal/method/measure"
	"github.com/coalesce-spn/coalesce/internal/testnet"
	"github.com/coalesce-spn/coalesce/petri"
)

// liveEventGraph makes some transitions immediate. It returns nil for a net that is not live.
func liveEventGraph(seed uint64) *petri.Net {
	net := testnet.EventGraph(seed)
	if _, err := blocking.NewGraph(net); err != nil {
		return nil
	}
	if parts := split(net); seed%3 == 0 && len(parts[0].transitions) > 1 {
		net.Transitions[1].Immediate = true
	}
	return net
}

func TestRandomNetsAgreeInLawWithTheirMarkovChains(t *testing.T) {
	t.Parallel()
	const nets, samples, mostMarkings = 100, 400, 60
	for name, generate := range map[string]func(uint64) *petri.Net{"event graphs": liveEventGraph, "free choice": testnet.FreeChoice} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			fisher := 0.0 // pools the nets, for a bias too small to show in any one
			for seed, done := uint64(0), 0; done < nets; seed++ {
				net := generate(seed)
				if net == nil {
					continue
				}
				chain := testnet.Explore(net)
				if chain.States() < 3 || len(chain.Markings) > mostMarkings {
					continue
				}
				law, err := chain.Stationary()
				testnet.Must(t, err)
				m, err := New(t.Context(), net, Budget{})
				testnet.Must(t, err)
				counts := make([]float64, len(law))
				for marking, err := range m.Markings(t.Context(), seed, samples, 1) {
					testnet.Must(t, err)
					counts[chain.Index(marking)]++
				}
				p := testnet.ChiSquare(counts, law)
				if fisher, done = fisher-2*math.Log(p), done+1; p < testnet.FalseAlarm {
					t.Errorf("%s: p-value %g", net.Name, p)
				}
			}
			if p := (distuv.ChiSquared{K: 2 * nets}).Survival(fisher); p < testnet.FalseAlarm {
				t.Errorf("all together: p-value %g", p)
			}
		})
	}
}

const mixedChoice = `place a = 1, b, c, d, e
	transition t1: a -> b + c delay constant(1)
	transition t2: b -> d     delay uniform(1, 3)
	transition t3: c -> e     delay weibull(2, 2)
	`

func TestOtherTimesAgreeWithALongSimulation(t *testing.T) {
	t.Parallel()
	const samples, batches, duration = 4000, 40, 400
	for name, c := range map[string]struct{ model, same string }{
		"ring": {model: `place a = 2, b, c
			transition t1: a -> b rate 1
			transition t2: b -> c delay constant(0.5)
			transition t3: c -> a delay uniform(0, 2)`},
		"fork and join": {model: `place jobs = 2, l, r, ld, rd
			transition fork: jobs -> l + r delay erlang(3, 6)
			transition left: l -> ld delay lognormal(-0.5, 0.7)
			transition right: r -> rd delay hyperexponential(0.8, 4, 0.2, 0.5)
			transition join: ld + rd -> jobs immediate`},
		"constant times with several servers": {model: `place a = 3, b = 1, c
			transition belt: a -> b delay constant(1.5) servers inf
			transition pair: b -> c delay constant(1.2) servers 2
			transition one: c -> a delay gamma(2, 4)`},
		"capacities": {model: `place a capacity 2, b = 1 capacity 1
			transition in: 0 -> a delay empirical(0, 0.5, 0.5, 3)
			transition on: a -> b delay weibull(0.8, 0.5)
			transition out: b -> 0 delay constant(0.7)`},
		"separate parts": {model: `place a = 1, b, c = 2, d, idle = 7
			transition t1: a -> b delay constant(1) servers 3
			transition t2: b -> a delay constant(0.5)
			transition t3: c -> d delay uniform(0, 1)
			transition t4: d -> c delay uniform(0.2, 0.9)`},
		"race": {model: mixedChoice + "transition t4: d + e -> a rate 2\ntransition t5: d + e -> b + c rate 1"},
		"immediate choice": {model: mixedChoice + `transition t4: d + e -> a immediate weight 3 priority 2
			transition t5: d + e -> b + c immediate weight 1 priority 2
			transition low: d + e -> a immediate weight 9
			transition late: d + e -> a delay constant(1)`},
		"preselection": {
			model: "place a = 1, b\ntransition t1: a -> b delay uniform(0, 1) route 3\ntransition t2: a -> a delay constant(2) route 1\ntransition t3: b -> a rate 2",
			// Here a is marked throughout, and a second token carries the choice.
			same: `place a = 1, b
				transition t1: a + one -> b + open delay uniform(0, 1)
				transition t2: a + two -> a + open delay constant(2)
				transition t3: b -> a rate 2
				place open = 1, one, two
				transition c1: open -> one immediate weight 3
				transition c2: open -> two immediate weight 1`},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			m := prepare(t, c.model)
			simulated := m.net
			if c.same != "" {
				simulated = testnet.Parse(t, c.same)
			}
			laws, throughputs := testnet.Simulate(simulated, 1, batches, duration)
			shares, counts := map[string][]float64{}, map[string]float64{}
			for i, law := range laws {
				for key, share := range law {
					if c.same != "" {
						key = key[:len("[1 0")] + "]"
					}
					if shares[key] == nil {
						shares[key] = make([]float64, batches)
					}
					shares[key][i] += share
				}
			}
			for marking, err := range m.Markings(t.Context(), 1, samples, 1) {
				testnet.Must(t, err)
				if counts[testnet.Key(marking)]++; shares[testnet.Key(marking)] == nil {
					t.Fatalf("the simulation never saw %v", marking)
				}
			}
			for key, values := range shares {
				p := stat.Mean(values, nil)
				agree(t, key, values, counts[key]/samples, max(p*(1-p), 2.0/samples)/samples)
			}
			runs := replicate(t, m, &measure.Request{Net: m.net}, samples/4, 4)
			for i := range m.net.Transitions {
				mean, variance := stat.MeanVariance(each(runs, func(m *measure.Means) float64 { return m.Throughput[i] }), nil)
				agree(t, fmt.Sprint("throughput ", i), each(throughputs, func(x []float64) float64 { return x[i] }), mean, variance/float64(len(runs)))
			}
		})
	}
}

// agree compares an estimate of known variance with batch means, to 4.5 standard errors.
func agree(t *testing.T, what string, batches []float64, estimate, variance float64) {
	t.Helper()
	mean, between := stat.MeanVariance(batches, nil)
	if spread := 4.5 * math.Sqrt(variance+between/float64(len(batches))); !(math.Abs(mean-estimate) <= spread) {
		t.Errorf("%s is %.4f, and %.4f in the simulation, which differ by over %.4f", what, estimate, mean, spread)
	}
}
