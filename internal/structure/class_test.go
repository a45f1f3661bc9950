package structure

import (
	"fmt"
	"math/big"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/coalesce-spn/coalesce/internal/testnet"
	"github.com/coalesce-spn/coalesce/petri"
)

func TestClassesAndClusters(t *testing.T) {
	const places = "place a = 1\nplace b, c\n"
	for model, want := range map[string]string{ // state machine, generalized, event graph, free choice
		"transition t: a -> b rate 1\ntransition u: b -> c rate 1\ntransition v: c -> a rate 1":         "{true true true true} [{[0] [0]} {[1] [1]} {[2] [2]}]",
		"transition t: 0 -> b rate 1\ntransition u: b -> c rate 1\ntransition v: b -> 0 rate 1":         "{false true false true} [{[0] []} {[1] [1 2]} {[2] []} {[] [0]}]",
		"transition t: a -> b + c rate 1\ntransition u: b + c -> a rate 1\ntransition v: b -> a rate 0": "{false false true true} [{[0] [0]} {[1 2] [1]}]",
		"transition t: a + b -> c rate 1\ntransition u: b -> a rate 1":                                  "{false false false false} [{[0 1] [0 1]} {[2] []}]",
		"transition t: 2 a -> b rate 1":          "{false false false false} [{[0] [0]} {[1] []} {[2] []}]",
		"transition t: a -> b rate 1 when c < b": "{false false false false} [{[0] [0]} {[1] []} {[2] []}]",
	} {
		net := testnet.Parse(t, places+model)
		if got := fmt.Sprint(Classify(net), Clusters(net)); got != want {
			t.Errorf("%s:\ngot  %s\nwant %s", model, got, want)
		}
	}
}

func TestTSemiflowsChangeNoPlace(t *testing.T) {
	for spec, want := range map[string]int{"phil:50": 50, "rphil:7": 21, "loop:9,1": 1, "bimodal:3": 7} {
		net := testnet.BuiltIn(t, spec)
		flows, all := TSemiflows(t.Context(), net)
		if len(flows) != want || !all {
			t.Errorf("%s: %d semiflows, all %t; want %d", spec, len(flows), all, want)
		}
		for _, flow := range flows {
			marking := net.InitialMarking()
			for _, x := range flow {
				for range x.Value {
					net.Transitions[x.Index].Fire(marking)
				}
			}
			if !slices.Equal(marking, net.InitialMarking()) {
				t.Errorf("%s: %v changes the marking", spec, flow)
			}
		}
	}
}

func TestTooManySemiflowsAreNotCalledAll(t *testing.T) {
	net := testnet.Parse(t, `for i in 0..39 {
		place p[i]
		transition a[i]: p[i] -> p[(i+1) % 40] rate 1
		transition b[i]: p[i] -> p[(i+1) % 40] rate 1
	}`)
	if flows, all := TSemiflows(t.Context(), net); all {
		t.Errorf("%d are called all of 2^40", len(flows))
	}
}

func echelonOf(t *testing.T, net *petri.Net) (*ReactionGraph, *Echelon) {
	g := NewReactionGraph(net)
	e, err := g.Echelon(t.Context())
	testnet.Must(t, err)
	return g, e
}

func TestRankAndReversibilityAgainstDenseMatrices(t *testing.T) {
	for seed := range uint64(300) {
		net := testnet.Random(seed)
		g, e := echelonOf(t, net)
		dense := mat.NewDense(len(net.Transitions), len(net.Places), nil)
		for i, tr := range net.Transitions {
			if marking := make([]int, len(net.Places)); !tr.Disabled {
				tr.Fire(marking)
				for p, gain := range marking {
					dense.Set(i, p, float64(gain))
				}
			}
		}
		var svd mat.SVD
		if svd.Factorize(dense, mat.SVDNone); svd.Rank(1e-10) != e.Rank || e.Deficiency != len(g.Complexes)-len(g.Components)-e.Rank {
			t.Fatalf("seed %d: rank %d and deficiency %d, want rank %d", seed, e.Rank, e.Deficiency, svd.Rank(1e-10))
		}
		leads := map[[2]int]bool{}
		for range g.Complexes {
			for _, r := range g.Reactions {
				for c := range g.Complexes {
					leads[[2]int{c, r.To}] = leads[[2]int{c, r.To}] || c == r.From || leads[[2]int{c, r.From}]
				}
			}
		}
		oneWay := func(r Reaction) bool { return !leads[[2]int{r.To, r.From}] }
		if r, found := g.OneWay(); found != slices.ContainsFunc(g.Reactions, oneWay) || found && !oneWay(r) {
			t.Fatalf("seed %d: %v, %t", seed, r, found)
		}
	}
}

// The determinant is 1, from products near 10^18, which floats cannot tell from 0.
func TestRankIsExact(t *testing.T) {
	g, e := echelonOf(t, testnet.Parse(t, `place a, b
		transition t: 0 -> 999999999 a + 1000000000 b rate 1
		transition u: 0 -> 999999998 a + 999999999 b rate 1`))
	if e.Rank != 2 || e.Deficiency != 0 {
		t.Fatalf("rank %d, deficiency %d", e.Rank, e.Deficiency)
	}
	x, err := e.Solve(t.Context(), []*big.Rat{new(big.Rat), big.NewRat(1, 1), new(big.Rat)})
	if testnet.Must(t, err); x[0].RatString() != "999999999" || x[1].RatString() != "-999999998" {
		t.Errorf("%v solves %v", x, g.Complexes)
	}
}

func TestDeficiencyOfManyPhilosophers(t *testing.T) {
	// Each has 5 complexes in 2 components, and adds 2 to the rank.
	if _, e := echelonOf(t, testnet.BuiltIn(t, "phil:5000")); e.Deficiency != 5000 {
		t.Error(e.Deficiency)
	}
}
