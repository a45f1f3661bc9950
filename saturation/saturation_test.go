package saturation

import (
	"errors"
	"fmt"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/internal/structure"
	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/internal/structure/flat"
	"github.com/coalesce-spn/coalesce/internal/structure/reach"
	"github.com/coalesce-spn/coalesce/internal/testnet"
	"github.com/coalesce-spn/coalesce/mdd"
	"github.com/coalesce-spn/coalesce/petri"
)

// indices returns the numbers that a chain gives to the markings of a set.
func indices(system *event.System, set flat.Layers, chain *testnet.Chain) []int {
	f := mdd.New(len(system.Place), mdd.Config{})
	var list []int
	for marking := range f.All(flat.Import(f, set)) {
		list = append(list, chain.Index(system.Marking(marking)))
	}
	slices.Sort(list)
	return list
}

func end(t *testing.T, net *petri.Net, witness []int) []int {
	t.Helper()
	marking := net.InitialMarking()
	if witness == nil || !testnet.Replay(net, marking, witness) {
		t.Fatalf("%s: the witness %v cannot fire", net.Name, witness)
	}
	return marking
}

func analyse(t *testing.T, net *petri.Net, options settings) (*reach.Facts, error) {
	options.Bounds = structure.PlaceBounds(net, structure.PSemiflows(t.Context(), net))
	return explore(t.Context(), event.New(net, nil), options)
}

func TestAnalysisAgreesWithListedMarkings(t *testing.T) {
	seen := map[string]int{}
	for seed := range uint64(3000) {
		net := testnet.Random(seed)
		if seed%3 > 0 {
			net = testnet.RandomGSPN(seed, seed%3 == 2)
		}
		chain := testnet.Explore(net)
		system := event.New(net, rand.New(rand.NewPCG(seed, 3)).Perm(len(net.Places)))
		a, err := explore(t.Context(), system, settings{Forest: mdd.Config{Stress: seed%2 == 0 && len(chain.Markings) < 300}, Thrifty: seed%5 > 0})
		testnet.Must(t, err)
		visited := indices(system, a.Visited, chain)
		if a.Status != chain.Status() || len(visited) != len(chain.Markings) || visited[0] < 0 ||
			!slices.Equal(indices(system, a.Reachable, chain), chain.Tangible(visited)) {
			t.Fatalf("seed %d: %s with %v of %d markings, want %s with %d of %d", seed, a.Status, a.States, len(visited), chain.Status(), chain.States(), len(chain.Markings))
		}
		seen[a.Status]++
		classes := chain.ClosedClasses()
		classOf := func(witness []int) int {
			i := chain.Index(end(t, net, witness))
			return slices.IndexFunc(classes, func(class []int) bool { return slices.Contains(class, i) })
		}
		switch a.Status {
		case reach.Deadlock:
			if len(chain.Moves[chain.Index(end(t, net, a.Witness))]) > 0 {
				t.Fatalf("seed %d: the witness ends in a live marking", seed)
			}
		case reach.Timeless:
			after := *net
			after.Places = slices.Clone(net.Places)
			for p, tokens := range end(t, net, a.Witness) {
				after.Places[p].Tokens = tokens
			}
			if testnet.Explore(&after).States() > 0 {
				t.Fatalf("seed %d: time can go on after the witness", seed)
			}
		case reach.Reducible:
			if one, other := classOf(a.Witness), classOf(a.OtherWitness); one < 0 || other < 0 || one == other {
				t.Fatalf("seed %d: the witnesses end in classes %d and %d", seed, one, other)
			}
		default:
			if !slices.Equal(indices(system, a.Passed, chain), classes[0]) || !slices.Equal(indices(system, a.Recurrent, chain), chain.Tangible(classes[0])) {
				t.Fatalf("seed %d: wrong closed class", seed)
			}
		}
		for i := range system.Events {
			if event.HasFormula(system.Transition(&system.Events[i])) {
				continue
			}
			want := 0
			for _, m := range chain.Markings {
				want = max(want, system.Transition(&system.Events[i]).Degree(m))
			}
			if got := reach.MaxDegree(a.Visited, &system.Events[i]); got != want {
				t.Fatalf("seed %d: event %d has greatest degree %d, want %d", seed, i, got, want)
			}
		}
	}
	for _, status := range []string{reach.Ergodic, reach.Transient, reach.Deadlock, reach.Reducible, reach.Timeless} {
		if seen[status] == 0 {
			t.Errorf("no net was %s: %v", status, seen)
		}
	}
}

func TestSaturationEqualsBreadthFirstSearch(t *testing.T) {
	for _, spec := range []string{"phil:8", "rphil:4", "slot:3", "contention:4,3", "loop:6,12", "bimodal:5"} {
		for _, stress := range []bool{false, true} {
			if stress && spec != "bimodal:5" {
				continue // a tiny cache makes deep diagrams exponentially slow
			}
			system := event.New(testnet.BuiltIn(t, spec), nil)
			x := newExplorer(t.Context(), system, settings{Forest: mdd.Config{Stress: stress}})
			saturated, _, _ := x.reachable()
			if x.forest.Keep(saturated) != x.breadthFirst() {
				t.Errorf("%s: the two sets differ", spec)
			}
		}
	}
}

func TestChainingFindsAWayToEveryMarking(t *testing.T) {
	for seed := range uint64(100) {
		net := testnet.RandomGSPN(seed, false)
		markings := testnet.Explore(net).Markings
		goal := markings[len(markings)*2/3]
		x := newExplorer(t.Context(), event.New(net, nil), settings{})
		vector := make([]int32, len(goal))
		for p, tokens := range goal {
			vector[p] = int32(tokens)
		}
		if got := end(t, net, x.transitions(x.pathByChaining(x.forest.Singleton(vector)))); !slices.Equal(got, goal) {
			t.Fatalf("seed %d: the path ends in %v, want %v", seed, got, goal)
		}
	}
}

func expectPump(t *testing.T, net *petri.Net, a *reach.Facts) {
	t.Helper()
	if a.Status != reach.Unbounded {
		t.Fatalf("%s: status %s, want unbounded", net.Name, a.Status)
	}
	marking := end(t, net, a.Witness)
	for round := range 50 {
		before := slices.Clone(marking)
		if !testnet.Replay(net, marking, a.Repeat) || marking[a.Growing] <= before[a.Growing] {
			t.Fatalf("%s: round %d of %v takes %v to %v", net.Name, round, a.Repeat, before, marking)
		}
		for p := range marking {
			if marking[p] < before[p] {
				t.Fatalf("%s: %v drains place %d", net.Name, a.Repeat, p)
			}
		}
	}
}

// A counter on a transition is unbounded exactly when that lies on a cycle.
func TestCountersOnRandomNets(t *testing.T) {
	proofs := 0
	for seed := range uint64(300) {
		net := testnet.Random(seed)
		chain := testnet.Explore(net)
		if len(net.Transitions) == 0 || chain.Status() != "ergodic" {
			continue
		}
		counted := int(seed) % len(net.Transitions)
		fires := slices.ContainsFunc(slices.Concat(chain.Moves...), func(m testnet.Move) bool { return m.Transition == counted })
		net.Transitions[counted].Outputs = slices.Concat(net.Transitions[counted].Outputs, testnet.Arcs(len(net.Places)))
		net.Places = append(net.Places, petri.Place{Name: "counter"})
		a, err := analyse(t, net, settings{})
		testnet.Must(t, err)
		if fires {
			expectPump(t, net, a)
			proofs++
		} else if a.Status != reach.Ergodic {
			t.Fatalf("seed %d: status %s, want ergodic", seed, a.Status)
		}
	}
	if proofs < 50 {
		t.Errorf("only %d nets were unbounded", proofs)
	}
}

func TestPumpsThatAWalkWouldMiss(t *testing.T) {
	gate := testnet.Parse(t, `
		place Low = 300
		place High, Heap
		transition up: Low -> High rate 1
		transition down: High -> Low rate 1
		transition fill: 300 High -> 300 High + Heap rate 1`)
	crowd := testnet.BuiltIn(t, "phil:200")
	last := &crowd.Transitions[len(crowd.Transitions)-1]
	last.Outputs = append(last.Outputs, petri.Arc{Place: len(crowd.Places), Weight: 1})
	crowd.Places = append(crowd.Places, petri.Place{Name: "Meals"})
	for _, net := range []*petri.Net{gate, crowd} {
		a, err := analyse(t, net, settings{})
		testnet.Must(t, err)
		expectPump(t, net, a)
	}
}

func TestDeadlockAmongManyPhilosophersHasAWitness(t *testing.T) {
	net := testnet.Parse(t, `
		for i in 0..199 {
			place Fork[i] = 1
			place Idle[i] = 1
			place Half[i], Eat[i]
			transition left[i]: Idle[i] + Fork[i] -> Half[i] rate 1
			transition right[i]: Half[i] + Fork[(i+1) % 200] -> Eat[i] rate 1
			transition drop[i]: Eat[i] -> Idle[i] + Fork[i] + Fork[(i+1) % 200] rate 1
		}`)
	a, err := analyse(t, net, settings{})
	testnet.Must(t, err)
	if end(t, net, a.Witness); a.Status != reach.Deadlock || len(a.Witness) != 200 {
		t.Errorf("%s after %d firings, want a deadlock after 200", a.Status, len(a.Witness))
	}
}

func TestBoundsFarAboveTheInitialMarkingAreDiscovered(t *testing.T) {
	a, err := analyse(t, testnet.Parse(t, `
		place A = 1
		place B, C, D
		transition ab: A -> 9 B rate 1
		transition bc: B -> 9 C rate 1
		transition cd: C -> 9 D rate 1
		transition lose: D -> 0 rate 1`), settings{})
	testnet.Must(t, err)
	if bounds := a.Reachable.Bounds(); a.Status != reach.Deadlock || !slices.Equal(bounds, []int32{1, 9, 81, 729}) {
		t.Errorf("%s with bounds %v", a.Status, bounds)
	}
}

func TestHugeTokenCountsNeedNoHugeArrays(t *testing.T) {
	a, err := analyse(t, testnet.Parse(t, `
		place A = 1000000000
		place B
		transition ab: 500000000 A -> 500000000 B rate 1
		transition ba: 500000000 B -> 500000000 A rate 1`), settings{Forest: mdd.Config{Memory: mdd.NewMemory(1 << 20)}})
	testnet.Must(t, err)
	if a.Status != reach.Ergodic || a.Reachable.Count().Int64() != 3 {
		t.Errorf("%s with %v markings", a.Status, a.Reachable.Count())
	}
}

// The tokens move to and fro and gain one each time, but only an empty place
// lets the direction change. So no sequence repeats.
const growsWithoutAPump = `
	place Right = 1
	place Left, A, B
	transition ab: Right + A -> Right + B rate 1
	transition turn: Right -> Left + B rate 1 when A == 0
	transition ba: Left + B -> Left + A rate 1
	transition back: Left -> Right rate 1 when B == 0`

func TestGrowthWithNoProofStopsAtTheLimit(t *testing.T) {
	_, err := analyse(t, testnet.Parse(t, growsWithoutAPump), settings{MaxTokens: 50})
	if !errors.As(err, new(*limit.Error)) || !strings.Contains(err.Error(), "beyond 50 tokens") {
		t.Errorf("got %v", err)
	}
}

func TestARateThatFallsToZeroIsRefused(t *testing.T) {
	for _, model := range []string{
		"place A = 3\nplace B\ntransition ab: A -> B rate 3 - degree\ntransition ba: B -> A rate 1",
		// With the zero taken for a positive rate, this one would be called unbounded.
		"place A = 1\ntransition split: A -> 2 A rate max(0, 3 - degree)\ntransition die: 2 A -> A rate 1",
	} {
		_, err := analyse(t, testnet.Parse(t, model), settings{MaxTokens: 100})
		if rate, ok := errors.AsType[*formulaError](err); !ok || rate.Where != "at enabling degree 3" {
			t.Errorf("got %v, want a fault at degree 3", err)
		}
	}
}

// breadthFirst returns the reachable markings of a bounded net with no immediate
// transition and no assignment, the plain way: one distance after another. It is far
// slower than saturation, and is here to check it. It may collect.
func (x *explorer) breadthFirst() mdd.Node {
	f, m := x.forest, x.newImager(x.system.Events, x.capped(petri.MaxTokens))
	reached := f.Singleton(x.system.Initial)
	for frontier := reached; frontier != mdd.Empty; {
		next := mdd.Empty
		for i := range x.system.Events {
			next = f.Unite(next, m.fired(i, frontier))
		}
		frontier = f.Apply(mdd.Difference, next, reached)
		reached = f.Unite(reached, frontier)
		if f.CollectionDue() {
			f.Collect(reached, frontier)
		}
	}
	return reached
}

func TestImmediateTransitionsAndGrowth(t *testing.T) {
	for model, want := range map[string]string{
		"place A, B\ntransition t: 0 -> A rate 1\ntransition u: A -> B immediate":                                            reach.Unbounded,
		"place A, B\ntransition t: 0 -> A rate 1\ntransition u: 50 A -> 0 immediate":                                         reach.Ergodic,
		"place A, B\ntransition t: 0 -> A rate 1\ntransition u: 0 -> 0 immediate when A + B > 70 reset A":                    reach.Ergodic,
		"place A, B\ntransition t: 0 -> A rate 1 when A + B < 90\ntransition u: A -> 0 rate 1":                               reach.Ergodic,
		"place A, B\ntransition t: 0 -> A rate max(0, 90 - A)\ntransition u: A -> 0 rate 1":                                  reach.Ergodic,
		"place A\ntransition u: 0 -> A immediate":                                                                            reach.Timeless,
		"place A = 1, B, C\ntransition u: A -> B + C immediate\ntransition v: B -> A immediate":                              reach.Timeless,
		"place A = 1, B, C\ntransition u: A -> A + C immediate\ntransition v: A -> B immediate\ntransition w: B -> A rate 1": reach.Unbounded,
	} {
		net := testnet.Parse(t, model)
		a, err := analyse(t, net, settings{})
		if testnet.Must(t, err); a.Status != want {
			t.Errorf("%q is %s, want %s", model, a.Status, want)
		} else if want == reach.Unbounded {
			expectPump(t, net, a)
		}
	}
}

func TestAFormulaWithNoValidValueIsNamedWithItsMarking(t *testing.T) {
	for clause, want := range map[string]string{
		"A -> B rate 1 / B":             `no finite value where "B" = 0`,
		"A -> B rate 1.5 - B":           `negative rate -0.5 where "B" = 2`,
		"A -> B immediate weight B - 1": `negative weight -1 where "B" = 0`,
		"A -> B rate 1 when 1 / B > 0":  `no finite value where "B" = 0`,
		"(A / 2) A -> (A / 2) B rate 1": `no whole number of tokens`,
	} {
		_, err := analyse(t, testnet.Parse(t, "place A = 3, B\ntransition back: B -> A rate 1\ntransition t: "+clause), settings{})
		if !errors.As(err, new(*formulaError)) || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", clause, err, want)
		}
	}
}

func TestAGuardOverManyPlacesStaysSymbolic(t *testing.T) {
	const n, most = 70, 12
	net, busy := &petri.Net{}, make([]*petri.Formula, n)
	for i := range n {
		net.Places, busy[i] = append(net.Places, petri.Place{Name: fmt.Sprint("Idle", i), Tokens: 1}, petri.Place{Name: fmt.Sprint("Busy", i)}), petri.TokensOf(2*i+1)
	}
	room := petri.Less.Of(petri.Add.Of(busy...), petri.NumberOf(most))
	for i := range n {
		net.Transitions = append(net.Transitions,
			petri.Transition{Name: fmt.Sprint("start", i), Inputs: testnet.Arcs(2 * i), Outputs: testnet.Arcs(2*i + 1), Rate: 1, Guard: room},
			petri.Transition{Name: fmt.Sprint("stop", i), Inputs: testnet.Arcs(2*i + 1), Outputs: testnet.Arcs(2 * i), Rate: 1},
		)
	}
	a, err := analyse(t, net, settings{})
	testnet.Must(t, err)
	want := new(big.Int)
	for k := range int64(most + 1) {
		want.Add(want, new(big.Int).Binomial(n, k))
	}
	if a.Status != reach.Ergodic || a.States.Cmp(want) != 0 {
		t.Errorf("%s with %v markings, want %v", a.Status, a.States, want)
	}
}
