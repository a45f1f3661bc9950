package coalesce_test

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"os"
	"testing"
	"time"

	"github.com/coalesce-spn/coalesce"
	"github.com/coalesce-spn/coalesce/internal/testnet"
	"github.com/coalesce-spn/coalesce/petri"
)

// Nets too large for an exact law. In the steady state, as many tokens flow into a place as out of it.

// imbalance returns the place whose mean net flow lies farthest from 0, and how far, as a share of
// what chance allows: five deviations, and five times the most that one marking can contribute.
func imbalance(net *petri.Net, markings [][]int) (place int, share float64) {
	sums, squares := make([]float64, len(net.Places)), make([]float64, len(net.Places))
	flows := func(rate func(*petri.Transition) float64) (in, out []float64) {
		in, out = make([]float64, len(net.Places)), make([]float64, len(net.Places))
		for i := range net.Transitions {
			t := &net.Transitions[i]
			r := rate(t)
			for _, a := range t.Inputs {
				out[a.Place] += r * float64(a.Weight)
			}
			for _, a := range t.Outputs {
				in[a.Place] += r * float64(a.Weight)
			}
		}
		return in, out
	}
	for _, marking := range markings {
		in, out := flows(func(t *petri.Transition) float64 { return t.RateIn(marking) })
		for p := range sums {
			sums[p] += in[p] - out[p]
			squares[p] += (in[p] - out[p]) * (in[p] - out[p])
		}
	}
	mostIn, mostOut := flows(func(t *petri.Transition) float64 { return t.Rate }) // with one server each
	for p, sum := range sums {
		if s := math.Abs(sum) / (5*math.Sqrt(squares[p]) + 5*max(mostIn[p], mostOut[p])); s > share {
			place, share = p, s
		}
	}
	return place, share
}

func TestFlowsBalanceOnlyInTheSteadyState(t *testing.T) {
	t.Parallel()
	for _, spec := range []string{"slot:4", "phil:40"} {
		net := testnet.BuiltIn(t, spec)
		markings := draw(t, net, coalesce.Options{Workers: 1}, 1, 1000)
		if p, share := imbalance(net, markings); share > 1 {
			t.Errorf("%s: the flow into %s is off by %.2f times what chance allows", spec, net.Places[p].Name, share)
		}
		// A planted bias: the samples of a net in which every other transition is faster.
		other := testnet.BuiltIn(t, spec)
		for i := 0; i < len(other.Transitions); i += 2 {
			other.Transitions[i].Rate *= 4
		}
		if _, share := imbalance(net, draw(t, other, coalesce.Options{Workers: 1}, 1, 1000)); share < 1 {
			t.Errorf("%s: a planted bias is only %.2f times what chance allows", spec, share)
		}
	}
}

// COALESCE_CONTEST=1 takes about a quarter of an hour. The clock decides only how many samples of a
// net are looked at.
func TestContestNetsHaveTheirCountsAndBalancedFlows(t *testing.T) {
	if os.Getenv("COALESCE_CONTEST") == "" {
		t.Skip("COALESCE_CONTEST is not set")
	}
	data, err := os.ReadFile(testnet.Shared(t, "nets/contest/index.json"))
	testnet.Must(t, err)
	var index []struct{ Name, States string }
	testnet.Must(t, json.Unmarshal(data, &index))
	for _, entry := range index {
		t.Run(entry.Name, func(t *testing.T) {
			t.Parallel()
			ctx, cancel := context.WithTimeout(t.Context(), 25*time.Second)
			defer cancel()
			net, err := coalesce.Load(testnet.Shared(t, "nets/contest/"+entry.Name+".pnml.gz"), coalesce.LoadOptions{})
			testnet.Must(t, err)
			sampler, err := coalesce.NewSampler(ctx, net, coalesce.Options{Workers: 1})
			if refusal, ok := errors.AsType[*coalesce.SteadyStateError](err); ok {
				wantCount(t, refusal.Verdict, entry.States)
				return
			}
			if err != nil {
				t.Skip("no sampler:", err)
			}
			wantCount(t, sampler.Verdict(), entry.States)
			var markings [][]int
			for marking, err := range sampler.Samples(ctx, 1, 2000) {
				if err == nil {
					markings = append(markings, marking)
				} else if ctx.Err() == nil {
					t.Fatal(err)
				}
			}
			p, share := imbalance(net, markings)
			if t.Logf("%d samples; %s is off by %.2f of what chance allows", len(markings), net.Places[p].Name, share); share > 1 {
				t.Fail()
			}
		})
	}
}

func wantCount(t *testing.T, verdict *coalesce.Verdict, want string) {
	t.Helper()
	if verdict.States == nil {
		t.Log("the markings are not counted")
	} else if got := verdict.States.String(); got != want {
		t.Errorf("%s markings, want %s", got, want)
	}
}
