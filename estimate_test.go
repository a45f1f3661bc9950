package coalesce_test

import (
	"errors"
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/coalesce-spn/coalesce"
	"github.com/coalesce-spn/coalesce/internal/testnet"
	"github.com/coalesce-spn/coalesce/petri"
)

func estimates(t *testing.T, net *petri.Net, options coalesce.Options, o coalesce.EstimateOptions) *coalesce.Estimates {
	t.Helper()
	sampler, err := coalesce.NewSampler(t.Context(), net, options)
	testnet.Must(t, err)
	e, err := sampler.Estimate(t.Context(), 1, o)
	testnet.Must(t, err)
	return e
}

func named(t *testing.T, values []coalesce.Value, name string) coalesce.Value {
	t.Helper()
	i := slices.IndexFunc(values, func(v coalesce.Value) bool { return v.Name == name })
	if i < 0 {
		t.Fatalf("no value for %s in %v", name, values)
	}
	return values[i]
}

func covers(v coalesce.Value, exact float64) bool { return v.Low <= exact && exact <= v.High }

func TestIntervalsCoverAsOftenAsTheySay(t *testing.T) {
	const runs = 500
	workcell, err := coalesce.Load("examples/workcell.spn", coalesce.LoadOptions{})
	testnet.Must(t, err)
	for name, net := range map[string]*petri.Net{
		"queues":   testnet.BuiltIn(t, "loop:3,4"),
		"workcell": workcell,
		// It changes sides once in about 10,000 firings, and so seldom within a run.
		"bimodal": testnet.Parse(t, `
			place A = 2, B, C, D
			transition ab: A -> B rate 1
			transition ba: B -> A rate 1.5
			transition cd: C -> D rate 2
			transition dc: D -> C rate 1
			transition leave: 2 B -> 2 C rate 1e-3
			transition return: 2 D -> 2 A rate 4e-4`),
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			tokens, throughput, err := testnet.Explore(net).Means(net)
			testnet.Must(t, err)
			sampler, err := coalesce.NewSampler(t.Context(), net, coalesce.Options{Engine: "solved", Workers: 1}) // the quickest starts
			testnet.Must(t, err)
			var hits [3]int
			for seed := range uint64(runs) {
				e, err := sampler.Estimate(t.Context(), seed, coalesce.EstimateOptions{Replications: 30})
				testnet.Must(t, err)
				inflow := 0.0
				for i, transition := range net.Transitions {
					for _, a := range transition.Outputs {
						if a.Place == 0 {
							inflow += float64(a.Weight) * throughput[i]
						}
					}
				}
				for i, hit := range []bool{covers(e.MeanTokens[0], tokens[0]), covers(e.Throughput[0], throughput[0]), covers(e.WaitingTime[0], tokens[0]/inflow)} {
					if hit {
						hits[i]++
					}
				}
			}
			// The allowance for skew makes an interval over two modes as cautious as an exact binomial one.
			most := runs * 98 / 100
			if name == "bimodal" {
				most = runs * 99 / 100
			}
			if t.Log(hits); slices.Min(hits[:]) < runs*92/100 || slices.Max(hits[:]) > most {
				t.Errorf("of %d intervals for mean tokens, a throughput and a waiting time, %v cover", runs, hits)
			}
		})
	}
}

func TestEstimatesOfRandomGSPNsAgreeWithTheExactMeans(t *testing.T) {
	for seed, took := uint64(0), 0; took < 150; seed++ {
		net := testnet.RandomGSPN(seed, true)
		chain := testnet.Explore(net)
		if len(chain.Markings) > 120 || !chain.HasSteadyState() {
			continue
		}
		took++
		tokens, throughput, err := chain.Means(net)
		testnet.Must(t, err)
		e := estimates(t, net, coalesce.Options{Workers: 1}, coalesce.EstimateOptions{Replications: 20, Confidence: 1 - 1e-8})
		exact := slices.Concat(tokens, throughput)
		for i, v := range slices.Concat(e.MeanTokens, e.Throughput) {
			if want := math.Round(exact[i]*1e12) / 1e12; want < v.Low-1e-11 || want > v.High+1e-11 {
				t.Fatalf("%s: got %v, want %v", net.Name, v, want)
			}
		}
	}
}

func TestEveryKindOfResult(t *testing.T) {
	// M/M/2/3 with load 1: the law is (4, 4, 2, 1)/11. A flush empties the log.
	net := testnet.Parse(t, `
		place Queue = 0 capacity 3, Log = 0 capacity 1, Archive
		transition arrive: 0 -> Queue rate 1
		transition serve: Queue -> 0 rate 1 servers 2
		transition write: 0 -> Log rate 1
		transition flush: (Log) Log -> (2 * Log) Archive rate 3
		transition drop: 2 Archive -> 0 immediate
		measure square = Queue * Queue`)
	e := estimates(t, net, coalesce.Options{}, coalesce.EstimateOptions{Precision: 0.01, Confidence: 1 - 1e-6, Distributions: []string{"Queue"}})
	for _, c := range []struct {
		got  coalesce.Value
		want float64
	}{
		{named(t, e.MeanTokens, "Queue"), 1}, {named(t, e.Throughput, "serve"), 10. / 11}, {named(t, e.Throughput, "drop"), 0.75},
		{named(t, e.Utilisation, "serve"), 5. / 11}, {named(t, e.WaitingTime, "Queue"), 1.1}, {named(t, e.WaitingTime, "Archive"), 0},
		{named(t, e.Measures, "square"), 21. / 11}, {e.Distributions[0].Probability[3], 1. / 11},
	} {
		if !covers(c.got, c.want) || c.want > 0 && c.got.High-c.got.Low > 0.05*c.want {
			t.Errorf("got %v, want %v", c.got, c.want)
		}
	}
	for _, v := range slices.Concat(e.MeanTokens[:2], e.Throughput, e.Measures) {
		if v.Name != "flush" && v.High-v.Value > 0.01*v.Value {
			t.Errorf("%v is not within 1%%", v)
		}
	}
}

func TestWhatWasNeverSeenGetsAnUpperBound(t *testing.T) {
	net := testnet.Parse(t, `
		place A = 1, B, Rare, Gone
		transition ab: A -> B rate 1
		transition ba: B -> A rate 1
		transition fail: A -> Gone rate 1e-9
		transition pass: Gone -> Rare immediate
		transition mend: Rare -> A rate 1
		measure down = Rare > 0`)
	e := estimates(t, net, coalesce.Options{}, coalesce.EstimateOptions{})
	for _, v := range []coalesce.Value{named(t, e.MeanTokens, "Rare"), named(t, e.Throughput, "mend"), named(t, e.Throughput, "pass"), e.Measures[0]} {
		if v.Value != 0 || !covers(v, 5e-10) || v.High > 0.2 {
			t.Errorf("got %v", v)
		}
	}
}

func TestEstimatesDependOnNeitherWorkersNorTheCouplingEngine(t *testing.T) {
	net, o := testnet.BuiltIn(t, "iphil:5"), coalesce.EstimateOptions{Precision: 0.01}
	one := estimates(t, net, coalesce.Options{Workers: 1, Engine: "mdd"}, o)
	if three := estimates(t, net, coalesce.Options{Workers: 3, Engine: "explicit"}, o); !reflect.DeepEqual(one, three) {
		t.Errorf("got %v and %v", one, three)
	}
}

func TestEstimateRefusals(t *testing.T) {
	net := testnet.Parse(t, "place A = 1, B\ntransition ab: A -> B rate 1\ntransition ba: B -> A rate 1")
	sampler, err := coalesce.NewSampler(t.Context(), net, coalesce.Options{})
	testnet.Must(t, err)
	for _, o := range []coalesce.EstimateOptions{
		{Replications: 1}, {Confidence: 95}, {Precision: -1}, {Precise: []string{"A"}}, {Precision: 0.1, Precise: []string{"Z"}}, {Distributions: []string{"Z"}},
	} {
		if _, err := sampler.Estimate(t.Context(), 1, o); !errors.Is(err, coalesce.ErrInvalid) {
			t.Errorf("%+v: got %v", o, err)
		}
	}
	if e, err := sampler.Estimate(t.Context(), 1, coalesce.EstimateOptions{Precision: 1e-6, Replications: 10}); !errors.Is(err, coalesce.ErrLimit) || e.Replications != 10 {
		t.Errorf("out of reach: got %v", err)
	}
	net.Measures = []petri.Measure{{Name: "ratio", Formula: petri.Div.Of(petri.TokensOf(0), petri.TokensOf(1))}}
	if e, err := sampler.Estimate(t.Context(), 1, coalesce.EstimateOptions{}); !errors.Is(err, coalesce.ErrInvalid) || e != nil {
		t.Errorf("a division by zero: got %v", err)
	}
}
