package plan

import (
	"errors"
	"slices"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/engine"
	"github.com/coalesce-spn/coalesce/internal/testnet"
)

func TestAutoAndItsChecker(t *testing.T) {
	for spec, want := range map[string][2]string{
		"loop:40,80": {Blocking, MDD}, "phil:3": {Explicit, MDD}, "phil:10": {MDD, Explicit}, "phil:50": {MDD, BDD}, "phil:500": {MDD, MxD},
	} {
		planner := Planner{Net: testnet.BuiltIn(t, spec)}
		if planner.suitsBlocking(t.Context(), Wish{}) && planner.analysis != nil {
			t.Errorf("%s: blocking built the reachability set", spec)
		}
		sampler, err := planner.Sampler(t.Context(), Auto, Wish{Verify: true})
		testnet.Must(t, err)
		if d := sampler.Describe(); [2]string{d.Engine, d.Verifier} != want {
			t.Errorf("%s: %s checked by %s, want %v", spec, d.Engine, d.Verifier, want)
		}
	}
}

func TestVerifyingCatchesAFaultyEngine(t *testing.T) {
	planner := Planner{Net: testnet.BuiltIn(t, "phil:6")}
	good, err := planner.Engine(t.Context(), Explicit)
	testnet.Must(t, err)
	// The fault: one rule asks for too many tokens.
	good.Table.Rules[1].Terms = slices.Clone(good.Table.Rules[1].Terms)
	for i := range good.Table.Rules[1].Terms {
		good.Table.Rules[1].Terms[i].Min *= 2
	}
	faulty, err := planner.Engine(t.Context(), MDD)
	testnet.Must(t, err)
	for _, err = range verified(
		named{Engine: MDD, Outcomes: faulty.Samples(t.Context(), 1, 100, 2)},
		named{Engine: Explicit, Outcomes: good.Samples(t.Context(), 1, 100, 2)},
	) {
		if err != nil {
			break
		}
	}
	if !errors.Is(err, engine.ErrDisagreement) {
		t.Errorf("got %v", err)
	}
}

func TestIndependentEnginesCatchAFaultyReachabilitySet(t *testing.T) {
	for _, name := range []string{Explicit, BDD} {
		net := testnet.BuiltIn(t, "loop:3,4")
		planner := Planner{Net: net}
		_, err := planner.Analysis(t.Context())
		testnet.Must(t, err)
		net.Places[1].Tokens++
		if _, err := planner.Engine(t.Context(), name); !errors.Is(err, engine.ErrDisagreement) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

// BenchmarkEngines compares the engines on nets near the points at which auto
// changes its mind.
func BenchmarkEngines(b *testing.B) {
	for _, spec := range []string{"phil:4", "phil:5", "phil:6", "phil:7", "phil:8", "slot:2", "bimodal:3", "bimodal:6", "contention:2,5", "contention:3,5", "loop:3,10", "loop:40,80", "loop:300,5", "loop:1500,2"} {
		planner := Planner{Net: testnet.BuiltIn(b, spec)}
		a, err := planner.Analysis(b.Context())
		testnet.Must(b, err)
		for _, name := range []string{MDD, Explicit, Blocking} {
			if name == Explicit && !atMost(a.States, 100_000) {
				continue
			}
			if plan, err := planner.Engine(b.Context(), name); err == nil {
				b.Run(spec+"/"+name, func(b *testing.B) {
					collect(b, plan.Samples(b.Context(), 1, b.N, 1))
					b.ReportMetric(float64(a.States.BitLen()), "log2(markings)")
				})
			}
		}
	}
}
