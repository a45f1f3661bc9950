package plan

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/coalesce-spn/coalesce/internal/engine"
	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/internal/testnet"
	"github.com/coalesce-spn/coalesce/petri"
)

// pValue tests an engine's samples against the exact law.
func pValue(t *testing.T, plan *Plan, chain *testnet.Chain, seed uint64, samples int) float64 {
	t.Helper()
	law, err := chain.Stationary()
	testnet.Must(t, err)
	counts := make([]float64, len(law))
	for _, left := range collect(t, plan.Samples(t.Context(), seed, samples, 1)) {
		counts[chain.Index(left[0])]++
	}
	return testnet.ChiSquare(counts, law)
}

func expectSameSamples(t *testing.T, planner *Planner, seed uint64, samples int, engines ...string) {
	t.Helper()
	var want string
	for i, name := range engines {
		plan, err := planner.Engine(t.Context(), name)
		testnet.Must(t, err)
		got := fmt.Sprint(collect(t, plan.Samples(t.Context(), seed, samples, 1)), collect(t, plan.Survivors(t.Context(), seed, 1, 1, 3)))
		if i > 0 && got != want {
			t.Fatalf("%s: %s draws %s, and %s %s", planner.Net.Name, name, got, engines[0], want)
		}
		want = got
	}
}

func TestRandomGSPNsFollowTheExactLaw(t *testing.T) {
	const nets = 300 // of each kind
	for _, formulas := range []bool{false, true} {
		t.Run(fmt.Sprint("formulas ", formulas), func(t *testing.T) {
			t.Parallel()
			score := 0.0 // Fisher's, which shows a small bias that many nets share
			for seed, took := uint64(0), 0; took < nets; seed++ {
				net := testnet.RandomGSPN(seed, formulas)
				chain := testnet.Explore(net)
				if len(chain.Markings) > 120 || !chain.HasSteadyState() {
					continue
				}
				class := chain.ClosedClasses()[0]
				if tangible := len(chain.Tangible(class)); tangible < 3 || tangible == len(class) {
					continue
				}
				took++
				planner := &Planner{Net: net, Budget: Budget{Stress: seed%8 == 0}}
				expectSameSamples(t, planner, seed, 3, MDD, Explicit, MxD)
				plan, err := planner.Engine(t.Context(), MDD)
				testnet.Must(t, err)
				p := pValue(t, plan, chain, seed, 400)
				if score += (distuv.Exponential{Rate: 0.5}).Quantile(1 - p); p < testnet.FalseAlarm/nets {
					t.Errorf("%s: p = %g", net.Name, p)
				}
			}
			if p := (distuv.ChiSquared{K: 2 * nets}).Survival(score); p < testnet.FalseAlarm {
				t.Errorf("over all nets, p = %g", p)
			}
		})
	}
}

func TestHardGSPNs(t *testing.T) {
	for name, model := range map[string]string{
		"each step swaps two markings": `
			place A = 1, B, C
			transition t: 0 -> C rate 1
			transition ab: C + A -> B immediate
			transition ba: C + B -> A immediate`,
		"each step turns a ring, by a marking-dependent arc": `
			place A = 3, B
			transition t: (A) A + (B) B -> (B) A + (A) B rate 1`,
		"weights a million times apart meet after a slow ring": `
			place Idle = 1, Slow, Fast, A, B
			transition start: Idle -> Slow rate 5
			transition slow: Slow -> Fast immediate weight 1e-6
			transition a: Fast -> A immediate weight 1
			transition b: Fast -> B immediate weight 3
			transition fromA: A -> Idle rate 1
			transition fromB: B -> Idle rate 1`,
		"an outranked transition waits for room": `
			place Idle = 1, Low, High, Out = 1, Gone
			transition start: Idle -> Low + High rate 1
			transition clear: High + Out -> Gone immediate priority 2
			transition fill: Low -> Out immediate priority 1
			transition back: Gone -> Idle rate 2`,
		"immediate transitions loop and are confused": `
			place Idle = 2, P, Q, R, X, Y
			transition start: Idle -> P + R rate 2 servers inf
			transition pq: P -> Q immediate weight 2
			transition qp: Q -> P immediate weight 5
			transition both: Q + R -> X immediate weight 3
			transition alone: R + P -> Y immediate weight 0.5 + X
			transition x: X -> Idle rate 1
			transition y: Y -> Idle rate 0.4`,
	} {
		t.Run(name, func(t *testing.T) {
			planner := &Planner{Net: testnet.Parse(t, model)}
			expectSameSamples(t, planner, 1, 20, MDD, Explicit, MxD)
			plan, err := planner.Engine(t.Context(), MDD)
			testnet.Must(t, err)
			if p := pValue(t, plan, testnet.Explore(planner.Net), 1, 20_000); p < testnet.FalseAlarm {
				t.Errorf("p = %g", p)
			}
		})
	}
}

func TestALargeGSPNWithAPartThatOnlySwapsCouples(t *testing.T) {
	net := testnet.BuiltIn(t, "iphil:200")
	a := len(net.Places)
	net.Places = append(net.Places, petri.Place{Name: "A", Tokens: 1}, petri.Place{Name: "B"}, petri.Place{Name: "C"})
	net.Transitions = append(net.Transitions,
		petri.Transition{Name: "t", Outputs: testnet.Arcs(a + 2), Rate: 5},
		petri.Transition{Name: "ab", Inputs: testnet.Arcs(a, a+2), Outputs: testnet.Arcs(a + 1), Rate: 1, Immediate: true},
		petri.Transition{Name: "ba", Inputs: testnet.Arcs(a+1, a+2), Outputs: testnet.Arcs(a), Rate: 1, Immediate: true},
	)
	plan, err := (&Planner{Net: net}).Engine(t.Context(), MDD)
	testnet.Must(t, err)
	if digits := len(plan.Analysis.States.String()); digits <= 50 {
		t.Errorf("only %v tangible markings", plan.Analysis.States)
	}
	relaxed, exact := collect(t, plan.Samples(t.Context(), 1, 4, 1)), collect(t, plan.Unrelaxed(t.Context(), 1, 4, 1))
	if fmt.Sprint(relaxed) != fmt.Sprint(exact) {
		t.Error("the envelope changes the samples")
	}
	for _, left := range relaxed {
		if fireable := testnet.Fireable(net, left[0]); net.Transitions[fireable[0]].Immediate {
			t.Errorf("a sample enables %s", net.Transitions[fireable[0]].Name)
		}
	}
}

func TestGSPNEnginesAgreeBeyondListing(t *testing.T) {
	expectSameSamples(t, &Planner{Net: testnet.BuiltIn(t, "iphil:25")}, 1, 2, MDD, MxD)
}

func TestWhatAnEngineLacksIsNamed(t *testing.T) {
	for clause, want := range map[string]string{
		"immediate": "immediate", "rate 1 when A + B > 0": "guards", "rate A": "marking-dependent rates", "rate 1 massaction": "mass action",
	} {
		planner := &Planner{Net: testnet.Parse(t, "place A = 2, B\ntransition back: B -> A rate 1\ntransition t: A -> B "+clause)}
		for _, name := range []string{BDD, Blocking} {
			_, err := planner.Engine(t.Context(), name)
			if !errors.As(err, new(*engine.Refusal)) || name == BDD && !strings.Contains(err.Error(), want) {
				t.Errorf("%s on %q: %v", name, clause, err)
			}
		}
	}
}

func TestWeightsTooFarApartAreRefused(t *testing.T) {
	planner := &Planner{Net: testnet.Parse(t, `
		place A = 1, B
		transition t: A -> B rate 1
		transition u: B -> A immediate weight 1e-12
		transition v: B -> A immediate`)}
	if _, err := planner.Engine(t.Context(), MDD); !errors.As(err, new(*limit.Error)) {
		t.Errorf("got %v", err)
	}
}

// BenchmarkImmediates compares philosophers whose taking of forks is timed and immediate.
func BenchmarkImmediates(b *testing.B) {
	for _, spec := range []string{"phil:200", "iphil:200"} {
		net := testnet.BuiltIn(b, spec)
		var plan *Plan
		b.Run(spec+"/set-up", func(b *testing.B) {
			for b.Loop() {
				var err error
				plan, err = (&Planner{Net: net}).Engine(b.Context(), MDD)
				testnet.Must(b, err)
			}
		})
		b.Run(spec+"/sample", func(b *testing.B) { collect(b, plan.Samples(b.Context(), 1, b.N, 1)) })
	}
}
