package coalesce_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/coalesce-spn/coalesce"
	"github.com/coalesce-spn/coalesce/internal/testnet"
	"github.com/coalesce-spn/coalesce/petri"
)

// Nets on which the coupling engines are slow.

// Each of n machines fails seldom and waits for one of two crews.
const crews = `
	place Crew = 2
	for i in 1..%d {
		place Up[i] = 1, Down[i], Fix[i]
		transition fail[i]: Up[i] -> Down[i] rate 0.01
		transition call[i]: Down[i] + Crew -> Fix[i] immediate
		transition mend[i]: Fix[i] -> Up[i] + Crew rate 0.5
	}`

// A switch that stays put for a billion rounds of the loop that it feeds.
const stiffSwitch = `
	place On = 1, Off, A = 2, B
	transition off: On -> Off rate 1e-6
	transition on: Off -> On rate 3e-6
	transition ab: A -> B rate 1000 when On > 0
	transition ba: B -> A rate 1000`

func TestAutoLeavesCouplingOnlyWhereThatIsSlow(t *testing.T) {
	const machines, samples = 40, 2000
	// The machines that are down form a birth-death chain.
	weight, total, free := 1.0, 0.0, 0.0
	for down := range machines + 1 {
		total += weight
		free += weight * float64(max(2-down, 0))
		weight *= 0.01 * float64(machines-down) / (0.5 * float64(min(down+1, 2)))
	}
	for _, c := range []struct {
		net    *petri.Net
		engine string
		mean   float64 // of the first place, which holds at most two tokens
	}{
		{testnet.Parse(t, fmt.Sprintf(crews, machines)), "clocks", free / total},
		{testnet.Parse(t, stiffSwitch), "solved", 0.75},
		{testnet.Parse(t, strings.ReplaceAll(stiffSwitch, "e-6", "e2")), "explicit", 0.75},
	} {
		sampler, err := coalesce.NewSampler(t.Context(), c.net, coalesce.Options{})
		testnet.Must(t, err)
		mean := 0.0
		for marking, err := range sampler.Samples(t.Context(), 1, samples) {
			testnet.Must(t, err)
			mean += float64(marking[0]) / samples
		}
		if sampler.Engine() != c.engine || math.Abs(mean-c.mean) > 4.5*math.Sqrt(c.mean*(2-c.mean)/samples) {
			t.Errorf("%s gives %v; want %s and %v", sampler.Engine(), mean, c.engine, c.mean)
		}
	}
}

// A line with a fork and a join, and so no product form. Its last station is the slowest by far.
const assembly = `
	place Orders = 5000, Left, Right, LeftDone, RightDone, Packing
	transition split: Orders -> Left + Right rate 4
	transition left: Left -> LeftDone rate 5
	transition right: Right -> RightDone rate 6
	transition redo: RightDone -> Right rate 1
	transition join: LeftDone + RightDone -> Packing rate 5
	transition pack: Packing -> Orders rate 1`

func TestThousandsOfTokensNeedNoDiagram(t *testing.T) {
	const samples = 200
	sampler, err := coalesce.NewSampler(t.Context(), testnet.Parse(t, assembly), coalesce.Options{})
	testnet.Must(t, err)
	// Packing is as good as never idle, so Orders is a queue with load 1/4.
	mean := 0.0
	for marking, err := range sampler.Samples(t.Context(), 1, samples) {
		testnet.Must(t, err)
		mean += float64(marking[0]) / samples
	}
	if deviation := 2.0 / 3; sampler.Engine() != "envelope" || math.Abs(mean-1.0/3) > 4.5*deviation/math.Sqrt(samples) {
		t.Errorf("%s gives %v; want envelope and 1/3", sampler.Engine(), mean)
	}
}

// The semiflow allows 200 tokens in each place of the line, and the capacities only two.
const shortBuffers = `
	place Pool = 200
	for i in 0..7 {
		place Q[i] capacity 2
	}
	transition enter: Pool -> Q[0] rate 1
	for i in 1..7 {
		transition move[i]: Q[i-1] -> Q[i] rate 1
	}
	transition leave: Q[7] -> Pool rate 1`

func TestCapacitiesKeepASmallNetFromTheEnvelopeEngine(t *testing.T) {
	sampler, err := coalesce.NewSampler(t.Context(), testnet.Parse(t, shortBuffers), coalesce.Options{})
	testnet.Must(t, err)
	if states := sampler.Verdict().States; states == nil || states.Int64() != 6561 {
		t.Errorf("%s counts %v markings, want 3^8", sampler.Engine(), states)
	}
}

func TestSolvedFollowsTheExactLaw(t *testing.T) {
	for seed, took := uint64(0), 0; took < 500; seed++ {
		net := testnet.RandomGSPN(seed, seed%2 == 0)
		chain := testnet.Explore(net)
		if len(chain.Markings) > 120 || !chain.HasSteadyState() {
			continue
		}
		took++
		law, err := chain.Stationary()
		testnet.Must(t, err)
		counts := make([]float64, len(law))
		for _, marking := range draw(t, net, coalesce.Options{Engine: "solved", Workers: 1}, seed, 500) {
			counts[chain.Index(marking)]++
		}
		if p := testnet.ChiSquare(counts, law); p < testnet.FalseAlarm {
			t.Errorf("seed %d: p = %v", seed, p)
		}
	}
}
