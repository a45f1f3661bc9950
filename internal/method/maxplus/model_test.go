package maxplus

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/engine"
	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/internal/testnet"
	"github.com/coalesce-spn/coalesce/petri"
)

var constantOne = petri.Delay{Law: petri.Constant, Parameters: []float64{1}}

func TestNetsOutsideTheClassesAreRefusedWithTheReason(t *testing.T) {
	const back = "\ntransition back: b -> a delay uniform(0, 1)"
	for model, want := range map[string]string{
		"place a = 2, b\ntransition t: a -> b rate 1 servers 2" + back:                                                 "overtake",
		"place a = 2, b\ntransition t: 2 a -> 2 b rate 1" + back:                                                       "has weight 2",
		"place a = 2, b\ntransition t: a -> b rate a" + back:                                                           "rate formula",
		"place a = 2, b\ntransition t: a -> b rate degree" + back:                                                      "rate formula",
		"place a = 2, b\ntransition t: a -> b rate 1 massaction" + back:                                                "mass action",
		"place a = 2, b\ntransition t: a -> b rate 1 when a > b" + back:                                                "guard",
		"place a = 2, b, c\ntransition t: a -> b rate 1 when c < 1" + back:                                             `"c" inhibits`,
		"place a, b\ntransition t: a -> b rate 1" + back:                                                               "circuit without tokens",
		"place a = 1, b\ntransition t: a -> b rate 0" + back:                                                           "come to a stop",
		"place a = 1, b, c\ntransition t: a -> b + c rate 1\ntransition u: c -> 0 rate 9" + back:                       "not bounded",
		"place a = 2, b\ntransition t: a -> b rate 1\ntransition u: a -> b rate 1" + back:                              "two tokens",
		"place a = 1, b\ntransition t: a -> b + a rate 1\ntransition u: a -> b rate 1" + back:                          "two tokens",
		"place a, b, c = 1\ntransition t: a -> b rate 1\ntransition u: c -> a rate 1" + back:                           `"u" can stop firing`,
		"place a = 1, b\ntransition t: a -> b rate 1\ntransition u: a + b -> b rate 1" + back:                          "not free-choice",
		"place a = 1, b\ntransition t: a -> b rate 1\ntransition u: a -> b delay constant(1)" + back:                   "race among other times",
		"place a = 1, b\ntransition t: a -> b rate 1 route 1\ntransition u: a -> b rate 1" + back:                      "race among other times",
		"place a = 1, b, c = 1\ntransition t: a -> b rate 1\ntransition u: c -> c immediate" + back:                    "no time passes",
		"place a = 1\ntransition t: a -> a rate 0":                                                                     "no transition ever fires",
		"place a = 1, b, c = 1\ntransition t: a -> b delay constant(1)\ntransition u: c -> c delay constant(2)" + back: "keep in step",
	} {
		_, err := New(t.Context(), testnet.Parse(t, model), Budget{})
		if !errors.As(err, new(*engine.Refusal)) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s\ngot %v, want a refusal with %q", model, err, want)
		}
	}
}

func collect[T any](results iter.Seq2[T, error]) (all []T, err error) {
	for x, err := range results {
		if err != nil {
			return all, err
		}
		all = append(all, x)
	}
	return all, nil
}

func constantRing(first int) string {
	return fmt.Sprintf("place a = 2, b, c\ntransition t1: a -> b delay constant(%d)\ntransition t2: b -> c delay constant(1)\ntransition t3: c -> a delay constant(1)", first)
}

func TestConstantTimesCoupleOnlyBehindABottleneck(t *testing.T) {
	profiles, err := collect(prepare(t, constantRing(3)).Profiles(t.Context(), 1, 1, 1))
	if err != nil || !slices.Equal(profiles[0], []float64{0, 1, 2}) {
		t.Errorf("got %v, %v", profiles, err)
	}
}

func TestEveryLimitFires(t *testing.T) {
	const philosophers = `for i in 0..4 {
		place f[i] = i == 0 || i == 2, e[i] = 1 - (i == 0 || i == 2)
		transition t[i]: f[i] + e[(i+1) % 5] -> e[i] + f[(i+1) % 5] delay constant(1)
	}`
	const branches = "place s = 1\ntransition fork: s -> a + b + c rate 1\ntransition other: s -> s rate 1\nplace a, b, c, x, y, z\n" +
		"transition ta: a -> x rate 1\ntransition tb: b -> y rate 1\ntransition tc: c -> z rate 1\ntransition join: x + y + z -> s rate 1"
	for _, c := range []struct {
		model, want string
		budget      Budget
	}{
		{constantRing(1), "rank one 4096 steps back", Budget{MaxSteps: 4096}},
		{philosophers, "rank one 3000 steps back", Budget{MaxSteps: 3000}},
		{"place a = 200, b\ntransition t: a -> b delay constant(1)\ntransition u: b -> a delay constant(1)", "rank one 999 steps", Budget{MaxSteps: 999}},
		{branches, "rank one 2 steps back", Budget{MaxSteps: 2}},
		{branches, "while listing", Budget{Memory: limit.NewMemory(500)}},
		{ring3.model, "while coupling", Budget{Memory: limit.NewMemory(100)}},
		{"place a = 5000000\ntransition t: a -> a rate 1", "5000000 entries", Budget{}},
		{"place a = 1, b\ntransition t: a -> b rate 1e9\ntransition u: b -> a rate 1", "cannot resolve", Budget{}},
		{"place a = 1\ntransition t: a -> a rate 1e-300", "another unit", Budget{}},
		{"place a = 1\ntransition t: a -> a delay lognormal(0, 12)", "lighter tails", Budget{}},
	} {
		m, err := New(t.Context(), testnet.Parse(t, c.model), c.budget)
		if err == nil {
			_, err = collect(m.Markings(t.Context(), 1, 20, 1))
		}
		if !errors.As(err, new(*limit.Error)) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s\ngot %v, want a limit with %q", c.model, err, c.want)
		}
	}
}

func TestACancelledSearchStops(t *testing.T) {
	m, err := New(t.Context(), testnet.Parse(t, constantRing(1)), Budget{MaxSteps: 1 << 60})
	testnet.Must(t, err)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := m.NewSampler().Profile(ctx, 1); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestASampleDependsOnlyOnItsSeedAndIndex(t *testing.T) {
	for _, k := range []known{ring3, fc5} {
		m := prepare(t, k.model)
		draw := func(seed uint64, workers int) (markings [][]int, profiles [][]float64) {
			markings, err := collect(m.Markings(t.Context(), seed, 300, workers))
			testnet.Must(t, err)
			profiles, err = collect(m.Profiles(t.Context(), seed, 300, workers))
			testnet.Must(t, err)
			return markings, profiles
		}
		markings, profiles := draw(1, 1)
		again, profilesAgain := draw(1, 7)
		other, _ := draw(2, 1)
		if !reflect.DeepEqual(markings, again) || !reflect.DeepEqual(profiles, profilesAgain) || reflect.DeepEqual(markings, other) {
			t.Errorf("%s: the workers matter, or the seed does not", k.name)
		}
	}
}

func TestAStartThatIsLeftForGoodIsNotSampled(t *testing.T) {
	// A live and safe free-choice net that never returns to its initial marking.
	net := testnet.Parse(t, `place s1, s2, s3 = 1, s4 = 1, s5, s6, s7
		transition t1: s1 -> s2 + s4 rate 1
		transition t2: s1 -> s3 + s5 rate 2
		transition t3: s2 -> s6 rate 1
		transition t4: s3 -> s6 rate 3
		transition t5: s4 -> s7 rate 1
		transition t6: s5 -> s7 rate 2
		transition t7: s6 + s7 -> s1 rate 1`)
	chain := testnet.Explore(net)
	law, err := chain.Stationary()
	testnet.Must(t, err)
	m, err := New(t.Context(), net, Budget{})
	testnet.Must(t, err)
	counts := make([]float64, len(law))
	for marking, err := range m.Markings(t.Context(), 1, 2000, 1) {
		testnet.Must(t, err)
		counts[chain.Index(marking)]++
	}
	if chain.Status() != "transient" || len(m.parts[0].choice.recurrent) != len(chain.ClosedClasses()[0]) || testnet.ChiSquare(counts, law) < testnet.FalseAlarm {
		t.Errorf("%s: counts %v, law %v", chain.Status(), counts, law)
	}
}
