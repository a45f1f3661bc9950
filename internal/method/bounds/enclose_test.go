package bounds

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/testnet"
	"github.com/coalesce-spn/coalesce/petri"
)

func compute(t testing.TB, r Request) *Result {
	t.Helper()
	result, err := Compute(t.Context(), r)
	testnet.Must(t, err)
	return result
}

// averages has the exact means in one closed class.
type averages struct {
	tokens, throughput []float64
	live               bool
}

// solve returns those of every closed class in which time passes.
func solve(t testing.TB, net *petri.Net, chain *testnet.Chain) (all []averages) {
	t.Helper()
	for _, class := range chain.ClosedClasses() {
		if len(chain.Tangible(class)) == 0 {
			continue
		}
		there := *net
		there.Places = slices.Clone(net.Places)
		for p, tokens := range chain.Markings[class[0]] {
			there.Places[p].Tokens = tokens
		}
		tokens, throughput, err := testnet.Explore(&there).Means(&there)
		testnet.Must(t, err)
		all = append(all, averages{tokens, throughput, len(throughput) > 0 && slices.Min(throughput) > 1e-12})
	}
	return all
}

func expectEnclosed(t testing.TB, net *petri.Net, r *Result, exact averages) {
	t.Helper()
	values := slices.Concat(exact.tokens, exact.throughput)
	for k, i := range slices.Concat(r.Tokens, r.Throughput) {
		if room := 1e-9 * (1e-2 + math.Abs(values[k])); !(i.Low.Value <= values[k]+room && values[k]-room <= i.High.Value) {
			t.Errorf("%s: %v is outside %+v", net.Name, values[k], i)
		}
	}
}

// widths are those of the intervals around positive values, as a share of the value.
func widths(intervals []Interval, exact []float64) (shares []float64) {
	for k, i := range intervals {
		if exact[k] > 1e-9 {
			shares = append(shares, (i.High.Value-i.Low.Value)/exact[k])
		}
	}
	return shares
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

func expectFacts(t *testing.T, net *petri.Net, chain *testnet.Chain, r *Result, exact []averages) {
	t.Helper()
	deadlock := slices.ContainsFunc(chain.Moves, func(moves []testnet.Move) bool { return len(moves) == 0 })
	if r.Facts.DeadlockFree && deadlock || r.Facts.TimePasses && chain.Status() == "timeless" ||
		r.Facts.Live && slices.ContainsFunc(exact, func(a averages) bool { return !a.live }) {
		t.Errorf("%s is %s, but it was proved %+v", net.Name, chain.Status(), r.Facts)
	}
	for m, marking := range chain.Markings {
		for p, tokens := range marking {
			if !chain.Vanishing[m] && float64(tokens) > r.Tokens[p].Most {
				t.Fatalf("%s reaches %v, beyond %+v", net.Name, marking, r.Tokens[p])
			}
		}
	}
}

// The nets come as they are drawn, with every status, until 1,000 have had one steady state.
func TestRandomGSPNsAreEnclosed(t *testing.T) {
	t.Parallel()
	var tokenWidths, throughputWidths []float64
	steady, others, failures := 0, 0, 0
	for seed := uint64(0); steady < 1000; seed++ {
		net := testnet.RandomGSPN(seed, seed%2 == 1)
		chain := testnet.Explore(net)
		if len(chain.Markings) > 300 {
			continue
		}
		exact := solve(t, net, chain)
		r, err := Compute(t.Context(), Request{Net: net})
		if errors.As(err, new(NoAverages)) && exact == nil {
			continue
		}
		if err != nil {
			t.Fatal(net.Name, err)
		}
		expectFacts(t, net, chain, r, exact)
		for _, a := range exact {
			expectEnclosed(t, net, r, a)
		}
		if slices.ContainsFunc(r.Notices, func(n string) bool { return strings.Contains(n, "solver") }) {
			failures++
		}
		if !chain.HasSteadyState() {
			others++
			continue
		}
		steady++
		tokenWidths, throughputWidths = append(tokenWidths, widths(r.Tokens, exact[0].tokens)...), append(throughputWidths, widths(r.Throughput, exact[0].throughput)...)
		if seed%3 == 0 {
			expectEnclosed(t, net, compute(t, Request{Net: net, AnyDistribution: true, AssumeResume: seed%2 == 0, AssumeLive: exact[0].live, AssumeStable: true}), exact[0])
		}
	}
	t.Logf("%d nets with a steady state and %d without; the solver fell short on %d; median width over value: tokens %.3f, throughput %.3f",
		steady, others, failures, median(tokenWidths), median(throughputWidths))
	if median(tokenWidths) > 0.5 || median(throughputWidths) > 0.5 || failures > 10 {
		t.Error("the intervals are too wide")
	}
}

func TestRatesByDegreeAreEnclosed(t *testing.T) {
	t.Parallel()
	for seed, tried := uint64(0), 0; tried < 100; seed++ {
		net := testnet.Random(seed)
		chain := testnet.Explore(net)
		if len(chain.Markings) > 100 || !slices.ContainsFunc(net.Transitions, func(t petri.Transition) bool { return t.RateByDegree != nil }) {
			continue
		}
		r := compute(t, Request{Net: net})
		for _, a := range solve(t, net, chain) {
			expectEnclosed(t, net, r, a)
		}
		tried++
	}
}

// freeChoiceNet refines a circuit by sequences, forks and choices, which keeps it live, or
// takes an event graph. Then it draws tokens, servers and immediate transitions.
func freeChoiceNet(seed uint64) *petri.Net {
	random, net := rand.New(rand.NewPCG(seed, 17)), &petri.Net{}
	place := func() int {
		net.Places = append(net.Places, petri.Place{Name: fmt.Sprint("p", len(net.Places))})
		return len(net.Places) - 1
	}
	add := func(in, out []int) {
		name := fmt.Sprint("t", len(net.Transitions))
		net.Transitions = append(net.Transitions, petri.Transition{Name: name, Inputs: testnet.Arcs(in...), Outputs: testnet.Arcs(out...), Rate: 0.3 + 3*random.Float64()})
	}
	var build func(from, to, size int)
	build = func(from, to, size int) {
		switch kind := random.IntN(3 + int(seed%2)); {
		case size <= 1:
			add([]int{from}, []int{to})
		case kind == 0:
			middle := place()
			build(from, middle, size/2)
			build(middle, to, size-size/2)
		case kind == 3:
			build(from, to, size/2)
			build(from, to, size-size/2)
		default:
			a, b, c, d := place(), place(), place(), place()
			add([]int{from}, []int{a, b})
			build(a, c, size/2)
			build(b, d, size-size/2)
			add([]int{c, d}, []int{to})
		}
	}
	if seed%5 == 4 {
		net = testnet.EventGraph(seed)
	} else {
		home := place()
		build(home, home, 2+random.IntN(3))
		net.Places[home].Tokens = 1 + random.IntN(3)
		net.Places[random.IntN(len(net.Places))].Tokens += random.IntN(3) / 2
	}
	net.Name = fmt.Sprint("free choice ", seed)
	for i := range net.Transitions {
		t := &net.Transitions[i]
		if t.Servers = []int{1, 2, petri.Infinite, petri.Infinite}[random.IntN(4)]; len(t.Inputs)+len(t.Outputs) > 2 && random.IntN(3) > 0 {
			t.Immediate, t.Servers = true, 0
		}
	}
	return net
}

// Second moments are left out, since they would hide the results that are on trial.
func TestCyclesReductionsAndEmbeddedNetworksHoldOnFreeChoiceNets(t *testing.T) {
	t.Parallel()
	decided := map[string]int{}
	for seed := range uint64(400) {
		net := freeChoiceNet(seed)
		chain := testnet.Explore(net)
		if len(chain.Markings) > 300 || chain.Status() == "timeless" {
			continue
		}
		r, exact := compute(t, Request{Net: net, firstMomentsOnly: true}), solve(t, net, chain)
		expectFacts(t, net, chain, r, exact)
		for _, a := range exact {
			expectEnclosed(t, net, r, a)
		}
		decided[r.Throughput[0].Low.Result]++
		decided[r.Throughput[0].High.Result]++
	}
	t.Log(decided)
	for _, name := range []string{"reduction", "embedded network", "event-graph cycle", "free-choice cycle", "sequential cycle", "bottleneck"} {
		if decided[name] < 3 {
			t.Errorf("%s gave only %d ends", name, decided[name])
		}
	}
}

// Each net has a cycle that goes on for ever, and a transition that something keeps from firing.
func TestANetWithATransitionThatNeverFiresIsNotLive(t *testing.T) {
	const cycle = "place Free = 1, Held capacity 1\ntransition take: Free -> Held rate 2\ntransition give: Held -> Free rate 3\n"
	if r := compute(t, Request{Net: testnet.Parse(t, cycle)}); !r.Facts.Live {
		t.Error("the cycle alone is not proved live")
	}
	for _, dead := range []string{
		"transition t: Free -> 2 Held rate 1",
		"transition t: Free -> Held rate 0",
		"transition t: Free -> Held rate Held",
		"transition t: Free -> Held rate 1 when 1 > 2",
		"transition t: Free -> Held rate 1 when Free < 1",
		"transition t: Free -> Held rate 1 when Free * Held > 0",
		"transition t: Free -> Held rate 1 read Held",
		"transition t: (Free + 1) Free -> Held rate 1",
		"transition t: Free -> Held immediate weight 0",
		"place Step\ntransition u: Free -> Step rate 1\ntransition v: Step -> Held immediate\ntransition t: Step -> Held rate 1",
		"place Step\ntransition u: Free -> Step rate 1\ntransition v: Step -> Held immediate priority 2\ntransition t: Step -> Held immediate",
		"place Once = 1\ntransition t: Once -> 0 rate 1",
	} {
		net := testnet.Parse(t, cycle+dead)
		net.Name = dead
		exact, r := solve(t, net, testnet.Explore(net))[0], compute(t, Request{Net: net})
		if exact.live || r.Facts.Live {
			t.Errorf("%s: the chain is live: %v; proved %+v", dead, exact.live, r.Facts)
		}
		expectEnclosed(t, net, r, exact)
	}
}

// Disabling a transition may leave the others live, and the bounds on those must still hold.
func TestRandomNetsWithADisabledTransitionAreEnclosed(t *testing.T) {
	t.Parallel()
	for seed := range uint64(120) {
		net := testnet.FreeChoice(seed)
		if seed%2 == 1 {
			net = testnet.RandomGSPN(seed, seed%4 == 1)
		}
		net.Transitions[int(seed/2)%len(net.Transitions)].Disabled = true
		chain := testnet.Explore(net)
		if len(chain.Markings) > 200 || chain.Status() == "timeless" || slices.ContainsFunc(net.Transitions, func(t petri.Transition) bool { return t.Delay != nil }) {
			continue
		}
		exact, r := solve(t, net, chain), compute(t, Request{Net: net})
		expectFacts(t, net, chain, r, exact)
		for _, a := range exact {
			expectEnclosed(t, net, r, a)
		}
	}
}
