package saturation

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/structure"
	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/internal/structure/reach"
	"github.com/coalesce-spn/coalesce/internal/testnet"
	"github.com/coalesce-spn/coalesce/mdd"
	"github.com/coalesce-spn/coalesce/petri"
	"github.com/coalesce-spn/coalesce/saturation/internal/order"
)

// nearlyClosedNetwork returns rings of queues. Half of them have one change that may spoil what
// holds for a closed network.
func nearlyClosedNetwork(seed uint64) *petri.Net {
	random, net := rand.New(rand.NewPCG(seed, 7)), &petri.Net{}
	move := func(from, to int) {
		name := fmt.Sprint("t", len(net.Transitions))
		net.Transitions = append(net.Transitions, petri.Transition{Name: name, Inputs: testnet.Arcs(from), Outputs: testnet.Arcs(to), Rate: 1})
	}
	for range 1 + random.IntN(2) {
		first, size := len(net.Places), 1+random.IntN(3)
		for i := range size {
			net.Places = append(net.Places, petri.Place{Name: fmt.Sprint("p", first+i), Tokens: random.IntN(3)})
			move(first+i, first+(i+1)%size)
		}
	}
	t, p := &net.Transitions[random.IntN(len(net.Transitions))], random.IntN(len(net.Places))
	switch random.IntN(12) {
	case 0:
		t.Disabled = true
	case 1:
		t.Inhibitors = testnet.Arcs(p)
	case 2:
		t.Immediate = true
	case 3:
		t.RateFormula = petri.TokensOf(p)
	case 4:
		t.Guard = petri.TokensOf(p)
	case 5:
		move(p, random.IntN(len(net.Places)))
	}
	return net
}

func someNet(seed uint64) *petri.Net {
	switch seed % 4 {
	case 0:
		return testnet.Random(seed)
	case 1:
		return testnet.RandomGSPN(seed, seed%8 == 1)
	}
	return nearlyClosedNetwork(seed)
}

func explorerOf(t *testing.T, net *petri.Net) *explorer {
	return newExplorer(t.Context(), event.New(net, nil), settings{Bounds: structure.PlaceBounds(net, structure.PSemiflows(t.Context(), net))})
}

func agree(t *testing.T, seed uint64, a *reach.Facts, chain *testnet.Chain) {
	t.Helper()
	visited := indices(a.System, a.Visited, chain)
	if a.Status != chain.Status() || len(visited) != len(chain.Markings) || visited[0] < 0 {
		t.Fatalf("seed %d: %s with %d markings, want %s with %d", seed, a.Status, len(visited), chain.Status(), len(chain.Markings))
	}
}

func TestClosedNetworksAndTheirNeighboursAgreeWithListedMarkings(t *testing.T) {
	direct := 0
	for seed := range uint64(1500) {
		net := nearlyClosedNetwork(seed)
		a, err := explore(t.Context(), event.New(net, rand.New(rand.NewPCG(seed, 8)).Perm(len(net.Places))), settings{})
		testnet.Must(t, err)
		agree(t, seed, a, testnet.Explore(net))
		if explorerOf(t, net).closedNetwork() != mdd.Empty {
			direct++
		}
	}
	if direct < 500 || direct > 1200 {
		t.Errorf("%d of the nets needed no saturation", direct)
	}
}

// stingy lets no trial finish before the knockout.
type stingy struct{ *trials }

func (s stingy) Probe(ctx context.Context, system *event.System, bounds []int, allowance int64, thrifty bool) (order.Trial, error) {
	if !thrifty {
		return order.Trial{}, mdd.ErrWork
	}
	return s.trials.Probe(ctx, system, bounds, allowance, thrifty)
}

func (stingy) Doomed(context.Context, int64) (bool, error) { return false, nil }

func TestMarkingsKeptFromATrialAreTheReachableOnes(t *testing.T) {
	kept := map[bool]int{}
	for seed := range uint64(600) {
		net, knockout := someNet(seed), seed%3 > 0
		for p := range net.Places {
			net.Places[p].Unit = p % 3
		}
		flows := structure.PSemiflows(t.Context(), net)
		how := settings{Bounds: structure.PlaceBounds(net, flows), Lookout: &lookout{}}
		var judge order.Trials = newTrials(net, how)
		if knockout {
			judge = stingy{newTrials(net, how)}
		}
		choice, err := order.Choose(t.Context(), net, flows, judge)
		testnet.Must(t, err)
		if choice.Reachable != nil {
			kept[knockout]++
		}
		a, err := exploreChoice(t.Context(), net, choice, how)
		testnet.Must(t, err)
		agree(t, seed, a, testnet.Explore(net))
		if knockout && choice.Reachable != nil && structure.WeaklyReversible(net) {
			t.Fatalf("seed %d: a net that may have a product form went to the knockout", seed)
		}
	}
	if kept[false] < 50 || kept[true] < 50 {
		t.Errorf("few sets were kept: %v", kept)
	}
}

func TestWalksGiveOnlyTheVerdictOfTheListedMarkings(t *testing.T) {
	found := 0
	for seed := range uint64(1000) {
		net := someNet(seed)
		x, chain := explorerOf(t, net), testnet.Explore(net)
		if x.stubbornPump(2000) != nil {
			t.Fatalf("seed %d: a bounded net has a pump", seed)
		}
		if !x.surelyBounded() || !x.surelyTimed() {
			continue
		}
		if witness := x.stubbornDeadlock(2000); witness != nil {
			found++
			if chain.Status() != reach.Deadlock || len(chain.Moves[chain.Index(end(t, net, x.transitions(witness)))]) > 0 {
				t.Fatalf("seed %d: a deadlock is claimed for a net that is %s", seed, chain.Status())
			}
		}
	}
	if found < 50 {
		t.Errorf("only %d deadlocks were found", found)
	}
}

func TestOnlyADearNetGetsAVerdictWithoutCounts(t *testing.T) {
	const epidemic = "place Well = %d, Ill = 1, Over\ntransition catch: Well + Ill -> 2 Ill rate 1\ntransition heal: Ill -> Over rate 1"
	for well, counted := range map[int]bool{50: true, 50_000: false} {
		net := testnet.Parse(t, fmt.Sprintf(epidemic, well))
		a, err := Analyse(t.Context(), net, Options{})
		testnet.Must(t, err)
		if facts := a.facts(); a.Status() != Deadlock || (facts.States != nil) != counted || end(t, net, facts.Witness)[1] > 0 {
			t.Errorf("%d people: %s with %v markings", well, a.Status(), facts.States)
		}
	}
	growing := testnet.Parse(t, "place A = 1\ntransition grow: A -> 2 A rate 1\ntransition die: A -> 0 rate 1")
	if x := explorerOf(t, growing); x.seekDeadlock() != nil || x.seekPump().Status != reach.Unbounded {
		t.Error("a net that can die out and can grow must be called unbounded")
	}
}

func TestDriftingEndsInEachClosedClass(t *testing.T) {
	for seed := range uint64(300) {
		net := testnet.Random(seed)
		x, chain := explorerOf(t, net), testnet.Explore(net)
		if len(chain.Markings) > 50 {
			continue // a walk against the odds might give up
		}
		reachable, ahead, _ := x.reachable()
		behind := x.newSaturator(backward, everyEvent, x.capped(petri.MaxTokens))
		for _, members := range chain.ClosedClasses() {
			marking := make([]int32, len(net.Places))
			for p, tokens := range chain.Markings[members[0]] {
				marking[p] = int32(tokens)
			}
			class := ahead.closure(x.forest.Singleton(marking), mdd.Full)
			witness := x.transitions(x.pathByDrifting(class, behind.closure(class, reachable)))
			if !slices.Contains(members, chain.Index(end(t, net, witness))) {
				t.Fatalf("seed %d: the path ends outside the class", seed)
			}
		}
	}
}
