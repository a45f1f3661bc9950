package coalesce_test

import (
	"errors"
	"fmt"
	"math/big"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/coalesce-spn/coalesce"
	"github.com/coalesce-spn/coalesce/internal/testnet"
	"github.com/coalesce-spn/coalesce/petri"
)

func onSeeds(t *testing.T, seeds uint64, net *petri.Net, modes int, check func(*coalesce.Diagnosis)) {
	t.Helper()
	for seed := range seeds {
		d, err := coalesce.Modes(t.Context(), net, seed+1, coalesce.Options{})
		if testnet.Must(t, err); len(d.Survivors) != modes {
			t.Fatalf("%s, seed %d: %d modes, want %d", net.Name, seed+1, len(d.Survivors), modes)
		}
		check(d)
	}
}

func TestBimodalHasTwoModesLongBeforeItCouples(t *testing.T) {
	onSeeds(t, 3, testnet.BuiltIn(t, "bimodal:100"), 2, func(d *coalesce.Diagnosis) {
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
	onSeeds(t, 5, net, 3, func(d *coalesce.Diagnosis) {
		if !d.Gates || strings.Join(d.Joining, " ") != "move[0] move[1] move[2]" {
			t.Errorf("joined by %v", d.Joining)
		}
	})
}

func TestThePapersOtherNetsHaveOneMode(t *testing.T) {
	for _, spec := range []string{"phil:2", "phil:50", "rphil:10", "slot:4", "loop:2,1", "loop:10,20", "loop:30,3", "contention:10,10"} {
		onSeeds(t, 10, testnet.BuiltIn(t, spec), 1, func(d *coalesce.Diagnosis) {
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
		transition ab: A -> B rate 1 + Night / 10
		transition ba: B -> A rate 1
		transition set: Day -> Dusk rate 1e-6
		transition fall: Dusk -> Night rate 1
		transition rise: Night -> Day rate 1e-6
		transition doze: Day -> Nap rate 1e-6
		transition wake: Nap -> Day rate 1`)
	onSeeds(t, 10, net, 2, func(d *coalesce.Diagnosis) {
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
	onSeeds(t, 10, net, 2, func(d *coalesce.Diagnosis) {
		if d.Gates || len(d.Telling) != 2 || strings.Join(d.Joining, " ") != "lr rl" {
			t.Errorf("told apart by %v and joined by %v", d.Telling, d.Joining)
		}
	})
}

func TestTooManyModesAreALimit(t *testing.T) {
	net := testnet.Parse(t, `
		for i in 1..20 {
			place On[i] = 1, Off[i], A[i] = 1, B[i]
			transition ab[i]: A[i] -> B[i] rate 1 + On[i]
			transition ba[i]: B[i] -> A[i] rate 1
			transition off[i]: On[i] -> Off[i] rate 1e-12
			transition on[i]: Off[i] -> On[i] rate 1e-12
		}`)
	if _, err := coalesce.Modes(t.Context(), net, 1, coalesce.Options{}); !errors.Is(err, coalesce.ErrLimit) || !strings.Contains(err.Error(), "1,048,576") {
		t.Errorf("got %v", err)
	}
}

// shifts is a short queue that fills by night and drains by day. Night has the probability
// dusk / (dusk + dawn).
func shifts(dusk, dawn float64) string {
	return fmt.Sprintf(`
		place Day = 1, Night, Q capacity 12
		transition dusk: Day -> Night rate %v
		transition dawn: Night -> Day rate %v
		transition in:   0 -> Q rate if(Day, 1, 4)
		transition out:  Q -> 0 rate 2`, dusk, dawn)
}

// crowd has a well at each end, of a depth that grows with the tokens on its side of the ridge.
func crowd(left int) string {
	const right = 15
	return fmt.Sprintf(`
		place L = %d, R
		transition lr: L -> R rate if(degree > %d, 1, 4)
		transition rl: R -> L rate if(degree > %d, 1, 4)`, left+right, right, left)
}

func expectModes(t *testing.T, seeds uint64, model string, modes int, check func(*coalesce.Diagnosis)) {
	t.Helper()
	net := testnet.Parse(t, model)
	net.Name = model
	onSeeds(t, seeds, net, modes, check)
}

func TestTheSpeedOfAnIrrelevantTransitionDoesNotMatter(t *testing.T) {
	const queue = "place Q capacity 7\ntransition in: 0 -> Q rate 2\ntransition out: Q -> 0 rate 3\n"
	for _, fast := range []string{"1", "1000", "1e20"} {
		for model, modes := range map[string]int{
			queue: 1,
			queue + "transition spill: 7 Q -> 0 rate fast":                                                                1,
			queue + "transition peek: Q -> Q rate fast":                                                                   1,
			"place A = 1, B, C\ntransition a: A -> B rate 2\ntransition b: B -> C rate fast\ntransition c: C -> A rate 1": 1,
			shifts(1e-6, 2e-6): 2,
			shifts(1e-6, 2e-6) + "\nplace Held\ntransition hold: Q -> Held rate 1\ntransition drop: Held -> 0 rate fast when Held > 0\ntransition cap: 2 Held -> Held immediate": 2,
		} {
			for _, extra := range []string{
				"",
				"place Clock = 1\ntransition tick: Clock -> Clock rate fast",
				"place Tick = 1, Tock\ntransition tock: Tick -> Tock rate fast\ntransition tick: Tock -> Tick rate fast",
			} {
				expectModes(t, 2, "param fast = "+fast+"\n"+model+"\n"+extra, modes, func(d *coalesce.Diagnosis) {
					if modes == 2 && (!d.Gates || strings.Join(d.Joining, " ") != "dusk dawn" || d.PlateauTime < 10 || d.PlateauTime > 1e6) {
						t.Errorf("%s: joined by %v, and apart for %v", model, d.Joining, d.PlateauTime)
					}
				})
			}
		}
	}
}

// The server looks for a job 300 times in the time that one takes, and mostly finds none.
func TestPollingThroughImmediateTransitionsMakesNoMode(t *testing.T) {
	expectModes(t, 5, `
		place Idle = 1, Look, Busy, Q capacity 4
		transition in:   0 -> Q rate 1
		transition poll: Idle -> Look rate 900
		transition take: Look + Q -> Busy immediate priority 2
		transition none: Look -> Idle immediate
		transition done: Busy -> Idle rate 3`, 1, func(d *coalesce.Diagnosis) {
		if d.Dismissed > 0 {
			t.Errorf("%d regions were dismissed", d.Dismissed)
		}
	})
}

func TestARegionOfNextToNoProbabilityIsNoMode(t *testing.T) {
	// Two more queues make the net too large to be solved at once.
	const large = `
		place R capacity 15, S capacity 15
		transition on:  Q -> R rate 0.3
		transition far: R -> S rate 1
		transition off: S -> 0 rate 1`
	for model, modes := range map[string]int{
		shifts(1e-7, 3e-6):           2,
		shifts(1e-20, 3e-20):         2,
		shifts(1e-10, 1e-6):          1,
		shifts(1e-9, 3e-8) + large:   2,
		shifts(1e-12, 1e-8) + large:  1,
		shifts(1e-20, 1e-20) + large: 2,
		crowd(16):                    2,
		crowd(30):                    1,
	} {
		expectModes(t, 3, model, modes, func(d *coalesce.Diagnosis) {
			// The first place has tokens by day, and on the side of the deeper well.
			if d.Dismissed != 2-modes || d.Unweighed || d.Survivors[modes-1][0] == 0 {
				t.Errorf("%s: %v are left, and %d dismissed", model, d.Survivors, d.Dismissed)
			}
		})
	}
}

// No gate parts the wells, and the queue that follows them makes the net too large to solve.
func TestModesThatCannotBeWeighedAreSaidToBeSo(t *testing.T) {
	expectModes(t, 1, crowd(30)+`
		for i in 1..13 {
			place On[i] capacity 1
			transition on[i]:  0 -> On[i] rate 1 + (L > 0)
			transition off[i]: On[i] -> 0 rate 1
		}`, 2, func(d *coalesce.Diagnosis) {
		if !d.Unweighed {
			t.Error("the modes were weighed")
		}
	})
}

// The machine is at work for a long time, or passes slowly through three stages of rest.
func TestMarkingsAtRestThatLeadToOneAnotherAreOneMode(t *testing.T) {
	expectModes(t, 5, `
		place Up = 1, Down, Cool, Wait, Warm
		transition down: Up -> Down rate 1e5
		transition up:   Down -> Up rate 1e5
		transition stop: Up -> Cool rate 1
		transition wait: Cool -> Wait rate 1
		transition warm: Wait -> Warm rate 1
		transition go:   Warm -> Up rate 1`, 2, func(d *coalesce.Diagnosis) {
		if d.Dismissed != 2 || d.Survivors[1][0]+d.Survivors[1][1] != 1 {
			t.Errorf("%v are left, and %d dismissed", d.Survivors, d.Dismissed)
		}
	})
}

func TestTheModesOfIndependentPartsCombineForAnyWorkers(t *testing.T) {
	net := testnet.Parse(t, shifts(1e-6, 1e-6)+crowd(15)+"\nplace Fixed = 3")
	one, err := coalesce.Modes(t.Context(), net, 1, coalesce.Options{Workers: 1})
	testnet.Must(t, err)
	var sides []string
	for _, m := range one.Survivors {
		sides = append(sides, fmt.Sprint(m[0], m[3] > 15, m[5]))
	}
	if slices.Sort(sides); strings.Join(sides, ", ") != "0 false 3, 0 true 3, 1 false 3, 1 true 3" {
		t.Errorf("the modes are %v", one.Survivors)
	}
	if first := one.Trace[0]; first.Markings.Int64() != 2*13*31 || one.Gates || strings.Join(one.Joining, " ") != "dusk dawn lr rl" {
		t.Errorf("from %v, and joined by %v", first, one.Joining)
	}
	for _, telling := range one.Telling {
		for mode, m := range one.Survivors {
			if telling.Place == "Day" && telling.MeanTokens[mode] != float64(m[0]) {
				t.Errorf("%v does not go with %v", telling, one.Survivors)
			}
		}
	}
	four, err := coalesce.Modes(t.Context(), net, 1, coalesce.Options{Workers: 4})
	if testnet.Must(t, err); !reflect.DeepEqual(one, four) {
		t.Errorf("one worker finds %+v, and four %+v", one, four)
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
