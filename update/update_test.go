package update

import (
	"errors"
	"slices"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/engine/ruleset"
	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/internal/testnet"
	"github.com/coalesce-spn/coalesce/mdd"
	"github.com/coalesce-spn/coalesce/petri"
	"github.com/coalesce-spn/coalesce/saturation"
)

func TestStreamHasItsCheckValues(t *testing.T) {
	got := []float64{NewStream(1, 0).Uniform(0), NewStream(1, 0).Uniform(1), NewStream(1, 1).Uniform(0)}
	if want := []float64{0.4445001753702108, 0.2558852031320078, 0.7920091368382379}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func tableOf(t *testing.T, net *petri.Net) (*ruleset.Table, error) {
	a, err := saturation.Analyse(t.Context(), net, saturation.Options{Order: testnet.Declared(net)})
	testnet.Must(t, err)
	table, err := New(t.Context(), a, mdd.Config{Stress: true})
	if err != nil {
		return nil, err
	}
	return table.rules(), nil
}

func TestWidthsOfFiringRulesAddUpToTheRate(t *testing.T) {
	guards := 0
	for seed := range uint64(800) {
		net := testnet.Random(seed)
		if seed%2 == 1 {
			net = testnet.RandomWithFormulas(seed)
		}
		chain := testnet.Explore(net)
		if !chain.HasSteadyState() {
			continue
		}
		table, err := tableOf(t, net)
		testnet.Must(t, err)
		for _, i := range chain.ClosedClasses()[0] {
			marking, rates := make([]int32, len(net.Places)), make([]float64, len(net.Transitions))
			for p, tokens := range chain.Markings[i] {
				marking[p] = int32(tokens)
			}
			for _, rule := range table.Rules {
				if rule.Fires(marking) != rule.FiresIn(table.System, chain.Markings[i]) {
					t.Fatalf("seed %d: a rule's two forms differ at %v", seed, marking)
				}
				if rule.Fires(marking) {
					rates[rule.Transition] += rule.Width
				}
				if rule.Guard != nil {
					guards++
				}
			}
			for _, move := range chain.Moves[i] {
				rates[move.Transition] -= move.Rate
			}
			if slices.Max(rates) > 1e-12 || slices.Min(rates) < -1e-12 {
				t.Fatalf("seed %d: at %v the rates are off by %v", seed, marking, rates)
			}
		}
	}
	if guards == 0 {
		t.Error("no rule had a guard")
	}
}

func TestDegreesComeFromRecurrentMarkingsOnly(t *testing.T) {
	table, err := tableOf(t, testnet.Parse(t, `
		place A = 3
		place B
		transition lose: 2 A -> A rate 5
		transition ab: A -> B rate 1 servers inf
		transition ba: B -> A rate 2 servers inf`))
	testnet.Must(t, err)
	if len(table.Rules) != 2 || table.Lambda != 3 {
		t.Errorf("%d rules with total %v, want 2 with total 3", len(table.Rules), table.Lambda)
	}
}

func TestExtremeTablesAreRefused(t *testing.T) {
	for _, model := range []string{
		"place A = 1\ntransition a: A -> A rate 1e308\ntransition b: A -> A rate 1e308",
		"place A = 1\ntransition a: A -> A rate 1e-300",
		"place A = 1000000000\ntransition a: A -> A rate 1 servers inf",
	} {
		if _, err := tableOf(t, testnet.Parse(t, model)); !errors.As(err, new(*limit.Error)) {
			t.Errorf("%q: got %v", model, err)
		}
	}
}
