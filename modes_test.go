package coalesce_test

import (
	"errors"
	"math/big"
	"slices"
	"strings"
	"testing"

	"github.com/coalesce-spn/coalesce"
	"github.com/coalesce-spn/coalesce/internal/testnet"
	"github.com/coalesce-spn/coalesce/petri"
)

func onTenSeeds(t *testing.T, net *petri.Net, modes int, check func(*coalesce.Diagnosis)) {
	t.Helper()
	for seed := range uint64(10) {
		d, err := coalesce.Modes(t.Context(), net, seed+1, coalesce.Options{})
		if testnet.Must(t, err); len(d.Survivors) != modes {
			t.Fatalf("%s, seed %d: %d modes, want %d", net.Name, seed+1, len(d.Survivors), modes)
		}
		check(d)
	}
}

func TestBimodalHasTwoModesLongBeforeItCouples(t *testing.T) {
	onTenSeeds(t, testnet.BuiltIn(t, "bimodal:100"), 2, func(d *coalesce.Diagnosis) {
		// Sorted, the marking with an empty left side comes first.
		if slices.Max(d.Survivors[0][:6]) > 0 || slices.Max(d.Survivors[1][6:]) > 0 || len(d.Telling) != 12 || d.Telling[0].MeanTokens[0] > 0 {
			t.Errorf("survivors %v, told apart by %v", d.Survivors, d.Telling)
		}
		if !d.Gates || !slices.Equal(d.Joining, []string{"crossLR", "crossRL"}) {
			t.Errorf("joined by %v", d.Joining)
		}
		// Full coupling takes some 15 million steps.
		if end := d.Trace[len(d.Trace)-1]; end.Markings.Int64() != 2 || end.Step > 3_000_000 || d.PlateauSteps < 100_000 {
			t.Errorf("stopped at %v, after a plateau of %d", end, d.PlateauSteps)
		}
	})
}

func TestThreeModes(t *testing.T) {
	net, err := coalesce.Load("examples/three-modes.spn", coalesce.LoadOptions{})
	testnet.Must(t, err)
	onTenSeeds(t, net, 3, func(d *coalesce.Diagnosis) {
		if !d.Gates || strings.Join(d.Joining, " ") != "move[0] move[1] move[2]" {
			t.Errorf("joined by %v", d.Joining)
		}
	})
}

func TestThePapersOtherNetsHaveOneMode(t *testing.T) {
	for _, spec := range []string{"phil:2", "phil:50", "rphil:10", "slot:4", "loop:2,1", "loop:10,20", "loop:30,3", "contention:10,10"} {
		onTenSeeds(t, testnet.BuiltIn(t, spec), 1, func(d *coalesce.Diagnosis) {
			if d.Joining != nil || d.Telling != nil {
				t.Errorf("%s: %v", spec, d)
			}
		})
	}
}

func TestAGateIsNotJustAnyRareTransition(t *testing.T) {
	net := testnet.Parse(t, `
		place Day = 1
		place Dusk, Night, Nap, A = 1, B
		transition ab: A -> B rate 1
		transition ba: B -> A rate 1
		transition set: Day -> Dusk rate 1e-6
		transition fall: Dusk -> Night rate 1
		transition rise: Night -> Day rate 1e-6
		transition doze: Day -> Nap rate 1e-6
		transition wake: Nap -> Day rate 1`)
	onTenSeeds(t, net, 2, func(d *coalesce.Diagnosis) {
		if len(d.Telling) != 2 || d.Telling[0].Place != "Day" || strings.Join(d.Joining, " ") != "set fall rise" {
			t.Errorf("told apart by %v and joined by %v", d.Telling, d.Joining)
		}
	})
}

// The crowd drifts to whichever side has more of it. No transition is rare.
func TestModesWithoutAGate(t *testing.T) {
	net := testnet.Parse(t, `
		place L = 30
		place R
		transition lr: L -> R rate if(degree > 15, 1, 4)
		transition rl: R -> L rate if(degree > 15, 1, 4)`)
	onTenSeeds(t, net, 2, func(d *coalesce.Diagnosis) {
		if d.Gates || len(d.Telling) != 2 || strings.Join(d.Joining, " ") != "lr rl" {
			t.Errorf("told apart by %v and joined by %v", d.Telling, d.Joining)
		}
	})
}

func TestTooManyModesAreALimit(t *testing.T) {
	net := testnet.Parse(t, `
		place A = 1
		transition tick: A -> A rate 1
		for i in 1..20 {
			place On[i] = 1, Off[i]
			transition off[i]: On[i] -> Off[i] rate 1e-12
			transition on[i]: Off[i] -> On[i] rate 1e-12
		}`)
	if _, err := coalesce.Modes(t.Context(), net, 1, coalesce.Options{}); !errors.Is(err, coalesce.ErrLimit) || !strings.Contains(err.Error(), "1,048,576") {
		t.Errorf("got %v", err)
	}
}

func TestATraceFallsFromAllMarkingsToOne(t *testing.T) {
	points, err := coalesce.Trace(t.Context(), testnet.BuiltIn(t, "loop:10,10"), 1, coalesce.Options{})
	testnet.Must(t, err)
	first, last := points[0], points[len(points)-1]
	// The diagram of a ring has one root, and then a node for each number of tokens left.
	if first.Markings.Cmp(new(big.Int).Binomial(19, 9)) != 0 || first.Nodes != 1+9*11 || last.Markings.Int64() != 1 || last.Nodes != 10 || last.Step&(last.Step-1) != 0 {
		t.Errorf("from %v to %v", first, last)
	}
	if !slices.IsSortedFunc(points, func(a, b coalesce.TracePoint) int { return b.Markings.Cmp(a.Markings) }) {
		t.Error("the count rose")
	}
}
