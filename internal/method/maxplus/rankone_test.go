package maxplus

import (
	"strings"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/testnet"
	"github.com/coalesce-spn/coalesce/update"
)

func TestTheRemedyForNoRankOneSuitsTheLaws(t *testing.T) {
	const belt = "place Belt = 3, Dock\ntransition ride: Belt -> Dock delay constant(6) servers inf\ntransition load: Dock -> Belt "
	profile := func(model string, steps uint64) error {
		m, err := New(t.Context(), testnet.Parse(t, model), Budget{MaxSteps: steps})
		testnet.Must(t, err)
		defer m.Close()
		s := m.NewSampler()
		defer s.Close()
		_, err = s.Profile(t.Context(), update.NewStream(1, 0))
		return err
	}
	for _, c := range []struct {
		model, says string
		ends        bool // given more steps
	}{
		{belt + "delay constant(0.1)", "give one time an unbounded law", false},
		{belt + "rate 10", `"load", 0.1 on average, varies little beside the bounded time of "ride", 6 on average`, true},
		{"place A = 40, B\ntransition ab: A -> B delay gamma(2, 1)\ntransition ba: B -> A rate 0.5", "mixes slowly; raise --max-steps", true},
		// The unbounded time of one part is no help to another.
		{belt + "delay constant(0.1)\nplace C = 1\ntransition c: C -> C rate 1", "give one time an unbounded law", false},
	} {
		err := profile(c.model, 100)
		if err == nil || !strings.Contains(err.Error(), c.says) || c.ends && strings.Contains(err.Error(), "unbounded law") {
			t.Errorf("%s: got %v", c.model, err)
		}
		if err := profile(c.model, 1<<18); (err == nil) != c.ends {
			t.Errorf("%s: with more steps, got %v", c.model, err)
		}
	}
}
