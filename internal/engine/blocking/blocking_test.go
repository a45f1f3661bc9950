package blocking

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/engine"
	"github.com/coalesce-spn/coalesce/internal/testnet"
	"github.com/coalesce-spn/coalesce/petri"
)

func refusal(t *testing.T, net *petri.Net) error {
	g, err := NewGraph(net)
	if err == nil {
		_, err = New(t.Context(), g, nil)
	}
	return err
}

// stuck fires everything but one transition until nothing else can fire.
func stuck(net *petri.Net, blocked int) []int {
	marking := net.InitialMarking()
	for fired := true; fired; {
		fired = false
		for i := range net.Transitions {
			if i != blocked && testnet.Replay(net, marking, []int{i}) {
				fired = true
			}
		}
	}
	return marking
}

func TestBlockingMarkingsAreThoseReachedByFiring(t *testing.T) {
	tried := 0
	for seed := range uint64(300) {
		net := testnet.EventGraph(seed)
		g, err := NewGraph(net)
		if err != nil || len(g.components) > 1 {
			continue
		}
		e, err := New(t.Context(), g, nil)
		testnet.Must(t, err)
		for lane, blocked := range g.components[0] {
			if got, want := testnet.Key(e.start[lane]), testnet.Key(stuck(net, blocked)); got != want {
				t.Fatalf("seed %d: transition %d blocks at %s, want %s", seed, blocked, got, want)
			}
		}
		tried++
	}
	if tried < 100 {
		t.Errorf("only %d graphs were tried", tried)
	}
}

// Outside the theorem's scope, some sequences merge the blocking markings and not
// the rest. The bias is too small for a statistical test, so they are asserted.
func TestTheShortcutIsWrongOutsideItsScope(t *testing.T) {
	const places = "place a = 2\nplace b, c\n"
	for _, c := range []struct {
		name, model, refusal string
		events               [][2]int // transition from 1, and degree
		straggler            string   // where 101 ends
	}{
		{
			"several servers",
			"transition t1: a -> b rate 1 servers inf\ntransition t2: b -> c rate 1 servers inf\ntransition t3: c -> a rate 1 servers inf",
			"not single-server", [][2]int{{1, 1}, {3, 2}, {2, 1}, {1, 1}}, "[0 0 2]",
		},
		{
			"free choice",
			"transition t1: a -> b rate 1\ntransition t2: a -> c rate 1\ntransition t3: b -> a rate 1\ntransition t4: c -> b rate 1",
			`both "t1" and "t2" take from place "a"`, [][2]int{{3, 1}, {3, 1}, {1, 1}, {4, 1}, {2, 1}}, "[0 2 0]",
		},
	} {
		net := testnet.Parse(t, places+c.model)
		after := func(marking ...int) string {
			for _, e := range c.events {
				if transition := &net.Transitions[e[0]-1]; transition.Degree(marking) >= e[1] {
					transition.Fire(marking)
				}
			}
			return fmt.Sprint(marking)
		}
		got := []string{after(2, 0, 0), after(0, 2, 0), after(0, 0, 2), after(1, 0, 1)}
		if want := []string{"[0 1 1]", "[0 1 1]", "[0 1 1]", c.straggler}; !slices.Equal(got, want) {
			t.Errorf("%s: the markings end in %v, want %v", c.name, got, want)
		}
		if err := refusal(t, net); !errors.As(err, new(*engine.Refusal)) || !strings.Contains(err.Error(), c.refusal) {
			t.Errorf("%s: got %v", c.name, err)
		}
	}
}

func TestOtherNetsAreRefusedWithTheReason(t *testing.T) {
	const ring = "place a = 1\nplace b\ntransition u: b -> a rate 1\n"
	for model, want := range map[string]string{
		ring + "transition t: a -> b rate 0":                                    "never fires",
		ring + "transition t: a -> b rate 1 when b < 1":                         "inhibitor",
		ring + "transition t: a -> 2 b rate 1":                                  "weight 2",
		ring + "transition t: a -> b rate degree":                               "rate function",
		ring + "place c\ntransition t: a -> b + c rate 1":                       `place "c" lacks`,
		ring + "place c\ntransition t: a + c -> b + c rate 1":                   "not live",
		ring + "place c\ntransition t: a -> b + c rate 1\ntransition v: c -> 0": "not bounded",
		ring + "place c\ntransition v: 0 -> c\ntransition t: a + c -> b rate 1": "not bounded",
	} {
		if err := refusal(t, testnet.Parse(t, model)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", model, err, want)
		}
	}
}
