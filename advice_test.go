package coalesce_test

import (
	"strings"
	"testing"

	"github.com/coalesce-spn/coalesce"
	"github.com/coalesce-spn/coalesce/internal/testnet"
	"github.com/coalesce-spn/coalesce/petri"
)

// Whatever a refusal advises must itself answer.
func TestARefusalAdvisesOnlyWhatTakesTheNet(t *testing.T) {
	const (
		timedRing  = "place A = 1, B\ntransition t: A -> B delay constant(1)\ntransition u: B -> A rate 1"
		timeout    = "place A = 2, B\ntransition t: A -> B delay constant(1)\ntransition r: A -> B rate 1\ntransition u: B -> A rate 1"
		deadlock   = "place A = 2, B\ntransition t: A -> B rate 1\ntransition u: 2 A + B -> A rate 1"
		guarded    = "place A = 2, B\ntransition t: A -> B rate 1\ntransition u: 2 B -> 2 A rate 1"
		faint      = "place A = 1, B, C\ntransition a: A -> B rate 1e-10\ntransition b: B -> C rate 1e10\ntransition c: C -> A rate 1e-10"
		manyStates = "phil:40"
	)
	solve := func(net *petri.Net) error {
		_, err := coalesce.Solve(t.Context(), net, coalesce.SolveOptions{}, coalesce.Options{})
		return err
	}
	sampleBy := func(engine string) func(*petri.Net) error {
		return func(net *petri.Net) error {
			_, err := coalesce.NewSampler(t.Context(), net, coalesce.Options{Engine: engine})
			return err
		}
	}
	bound := func(net *petri.Net) error {
		_, err := coalesce.Bounds(t.Context(), net, coalesce.BoundOptions{}, coalesce.Options{})
		return err
	}
	for _, c := range []struct {
		net              *petri.Net
		refused, advised func(*petri.Net) error
		advice           string
	}{
		{testnet.Parse(t, timedRing), solve, sampleBy("auto"), "use estimate"},
		{testnet.Parse(t, timeout), solve, bound, "use `coalesce bounds`"},
		{testnet.Parse(t, timeout), sampleBy("mdd"), bound, "use `coalesce bounds`"},
		{testnet.Parse(t, deadlock), sampleBy("blocking"), bound, "use `coalesce bounds`"},
		{testnet.Parse(t, guarded), sampleBy("product"), sampleBy("auto"), "use --engine auto"},
		{testnet.Parse(t, faint), sampleBy("mdd"), solve, "use `coalesce solve`"},
		{testnet.BuiltIn(t, manyStates), solve, sampleBy("auto"), "use `coalesce estimate`"},
	} {
		if err := c.refused(c.net); err == nil || !strings.Contains(err.Error(), c.advice) {
			t.Errorf("got %v, want the advice %q", err, c.advice)
		}
		if err := c.advised(c.net); err != nil {
			t.Errorf("after the advice %q: %v", c.advice, err)
		}
	}
}
