package exact

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/method/internal/ranked"
	"github.com/coalesce-spn/coalesce/internal/method/measure"
	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/internal/structure/reach"
	"github.com/coalesce-spn/coalesce/internal/testnet"
	"github.com/coalesce-spn/coalesce/petri"
	"github.com/coalesce-spn/coalesce/saturation"
)

// multilevel is Iterative with too few sweeps for those to succeed.
const multilevel = "multilevel"

var methods = []string{Direct, Iterative, multilevel}

func by(method string) Options {
	if method == multilevel {
		return Options{Method: Iterative, MaxSweeps: 1}
	}
	return Options{Method: method}
}

func analyse(t testing.TB, net *petri.Net) *reach.Facts {
	t.Helper()
	a, err := saturation.Analyse(t.Context(), net, saturation.Options{})
	testnet.Must(t, err)
	return (*reach.Handle)(a).Facts()
}

func solveNet(t testing.TB, net *petri.Net, options Options) (*Solution, error) {
	t.Helper()
	return Solve(t.Context(), analyse(t, net), &measure.Request{Net: net}, options)
}

func mustSolve(t testing.TB, net *petri.Net, method string) *Solution {
	t.Helper()
	s, err := solveNet(t, net, by(method))
	testnet.Must(t, err)
	return s
}

// near compares to nine digits, and allows an absolute error as well.
func near(t *testing.T, what string, got, want []float64, slack float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= 1e-9*math.Abs(b)+slack }) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

// listedMeans finds every mean by the tests' own solver.
func listedMeans(t *testing.T, c *testnet.Chain, request *measure.Request) *measure.Means {
	net, want := request.Net, request.NewMeans()
	law, err := c.Stationary()
	testnet.Must(t, err)
	want.Tokens, want.Throughput, err = c.Means(net)
	testnet.Must(t, err)
	for _, i := range c.Tangible(c.ClosedClasses()[0]) {
		marking := c.Markings[i]
		want.Measures[0] += law[i] * net.Measures[0].Formula.At(marking)
		want.AddMass(0, marking[0]+marking[1], law[i])
		for _, move := range c.Moves[i] {
			timed := &net.Transitions[move.Transition]
			want.Utilisation[move.Transition] += law[i] * measure.Busy(timed, timed.Degree(marking), marking)
		}
	}
	// With every marking taken as tangible, the law has the flows of immediate firings too.
	timed := *c
	timed.Vanishing = make([]bool, len(c.Markings))
	shares, err := timed.Stationary()
	testnet.Must(t, err)
	time := 0.0
	for _, i := range c.Tangible(c.ClosedClasses()[0]) {
		time += shares[i]
	}
	for i, moves := range c.Moves {
		for _, move := range moves {
			for p, after := range c.Markings[move.To] {
				want.Inflow[p] += shares[i] / time * move.Rate * float64(max(after-c.Markings[i][p], 0))
			}
		}
	}
	return want
}

func TestRandomNetsMatchTheListedChain(t *testing.T) {
	solved, swept, iterated, reduced := 0, 0, 0, 0
	for seed := range uint64(750) {
		net := []*petri.Net{testnet.Random(seed), testnet.RandomGSPN(seed, true), testnet.RandomWithFormulas(seed)}[seed%3]
		c := testnet.Explore(net)
		if len(c.Markings) > 250 || !c.HasSteadyState() {
			continue
		}
		net.Measures = []petri.Measure{{Name: "m", Formula: petri.Mul.Of(petri.TokensOf(0), petri.TokensOf(1))}}
		request := &measure.Request{Net: net, Distributions: [][]int{{0, 1}}}
		want, a := listedMeans(t, c, request), analyse(t, net)
		for _, method := range methods {
			got, err := Solve(t.Context(), a, request, by(method))
			if err != nil {
				t.Fatalf("%s, %s: %v", net.Name, method, err)
			}
			for i, list := range append(lists(got.Means), got.Distributions[0]) {
				near(t, fmt.Sprint(net.Name, ", ", method, ", list ", i), list, append(lists(want), want.Distributions[0])[i], 1e-11)
			}
			if class := c.ClosedClasses()[0]; got.Markings != len(c.Tangible(class)) || got.Markings+got.Vanishing != len(class) ||
				got.Method != by(method).Method || got.Residual > 1e-10 {
				t.Errorf("%s, %s: got %+v", net.Name, method, got)
			}
			solved++
			if got.Markings > coarsest && got.Multilevel {
				iterated++
			}
			if got.Iterations > 0 && !got.Multilevel {
				swept++
			}
			if got.Vanishing > 0 {
				reduced++
			}
		}
	}
	if solved < 500 || swept < 25 || iterated < 25 || reduced < 50 {
		t.Errorf("too few nets: %d solved, %d by sweeps, %d with levels, %d with vanishing markings", solved, swept, iterated, reduced)
	}
}

func TestLoopsAmongImmediates(t *testing.T) {
	// The token goes round B and C a million million times before it leaves.
	net := testnet.Parse(t, `place A = 1, B, C
		transition in: A -> B rate 2
		transition on: B -> C immediate
		transition idle: B -> B immediate weight 3
		transition back: C -> B immediate weight 1e12
		transition out: C -> A immediate`)
	for _, method := range methods {
		near(t, method, mustSolve(t, net, method).Throughput, []float64{2, 2e12 + 2, 6e12 + 6, 2e12, 2}, 0)
	}
}

func TestVanishingMarkingsStayWhereTheyWouldFillTheChain(t *testing.T) {
	// Every tangible marking leads to every other, through one vanishing marking.
	net := testnet.Parse(t, `place Hub = 1
		for i in 1..60 {
		  place P[i]
		  transition go[i]: Hub -> P[i] immediate weight i
		  transition back[i]: P[i] -> Hub rate i
		}`)
	a, m := analyse(t, net), &meter{ctx: t.Context(), workers: 1}
	space := ranked.New(a.System, a.Passed)
	testnet.Must(t, space.Classify(t.Context(), 1))
	full, err := space.Matrix(t.Context(), 1, m.grant)
	testnet.Must(t, err)
	if r := withoutVanishing(m, full, space); r != nil {
		t.Errorf("%d arcs became %d", full.Arcs(), r.reduced.Arcs())
	}
	for _, method := range methods {
		near(t, method, mustSolve(t, net, method).Tokens, append([]float64{0}, slices.Repeat([]float64{1. / 60}, 60)...), 0)
	}
}

func TestMeasuresNeedValuesOnlyWhereTimePasses(t *testing.T) {
	const model = `place Start = 1, A, B, V
		transition s: Start -> A rate 1
		transition a: A -> V rate 1
		transition v: V -> B immediate
		transition b: B -> A rate 3
		measure fine = 1 / (A + 2 * B)
		`
	near(t, "fine", mustSolve(t, testnet.Parse(t, model), "").Measures, []float64{7. / 8}, 0)
	_, err := solveNet(t, testnet.Parse(t, model+"measure bad = 1 / A"), Options{})
	if undefined, ok := errors.AsType[*measure.Undefined](err); !ok || undefined.Measure != "bad" {
		t.Errorf("got %v", err)
	}
}

func TestLimitsPointToAnotherMethod(t *testing.T) {
	for _, c := range []struct {
		spec, cause string
		options     Options
	}{
		{"phil:50", "far too many", Options{}},
		{"loop:6,60", "memory budget", Options{Memory: limit.NewMemory(100 << 20)}},
		{"loop:5,12", "memory budget", Options{Memory: limit.NewMemory(1 << 20), Method: Direct}},
		{"loop:5,12", "did not converge", Options{MaxSweeps: 3, MaxCycles: 3, Method: Iterative}},
	} {
		_, err := solveNet(t, testnet.BuiltIn(t, c.spec), c.options)
		if spent, ok := errors.AsType[*limit.Error](err); !ok || !strings.Contains(spent.Cause, c.cause) || !spent.Elsewhere {
			t.Errorf("%s: got %v, want %q", c.spec, err, c.cause)
		}
	}
}

func TestOneMethodTakesOverFromTheOther(t *testing.T) {
	const budget = 1 << 20
	memory := limit.NewMemory(budget)
	for _, c := range []struct {
		spec, method string
		options      Options
	}{
		{"loop:5,12", Direct, Options{}},
		{"loop:5,12", Iterative, Options{Memory: memory}},
		{"loop:7,8", Iterative, Options{}},
		{"loop:7,8", Direct, Options{MaxSweeps: 1, MaxCycles: 1}},
	} {
		if s, err := solveNet(t, testnet.BuiltIn(t, c.spec), c.options); err != nil || s.Method != c.method {
			t.Errorf("%s: got %+v and %v, want %s", c.spec, s, err, c.method)
		}
	}
	if account := memory.Open(""); account.Room() != budget {
		t.Errorf("%d bytes are still held", budget-account.Room())
	}
}

func TestTightBudgetsGiveTheSameMeansOrNone(t *testing.T) {
	net := testnet.BuiltIn(t, "iphil:7")
	a, want, solved, refused := analyse(t, net), mustSolve(t, net, Direct), 0, 0
	for budget := int64(50_000); budget < 1_000_000; budget += budget / 8 {
		s, err := Solve(t.Context(), a, &measure.Request{Net: net}, Options{Memory: limit.NewMemory(budget)})
		if _, spent := errors.AsType[*limit.Error](err); spent {
			refused++
			continue
		}
		testnet.Must(t, err)
		near(t, fmt.Sprint(budget, " bytes"), s.Throughput, want.Throughput, 0)
		solved++
	}
	if solved == 0 || refused == 0 {
		t.Errorf("%d budgets sufficed and %d did not", solved, refused)
	}
}

func TestRefusals(t *testing.T) {
	net := testnet.BuiltIn(t, "loop:3,3")
	if _, err := solveNet(t, net, Options{Method: "guess"}); err == nil {
		t.Error("an unknown method was accepted")
	}
	if _, err := solveNet(t, testnet.Parse(t, "place A = 1\ntransition t: A -> 0 rate 1"), Options{}); !errors.Is(err, errNotClass) {
		t.Errorf("a deadlock gave %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Solve(ctx, analyse(t, net), &measure.Request{Net: net}, Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelling gave %v", err)
	}
}

func BenchmarkSolve(b *testing.B) {
	for _, spec := range []string{"loop:3,100", "loop:6,30", "bimodal:40", "iphil:12"} {
		b.Run(spec, func(b *testing.B) {
			net := testnet.BuiltIn(b, spec)
			a := analyse(b, net)
			for b.Loop() {
				s, err := Solve(b.Context(), a, &measure.Request{Net: net}, Options{})
				testnet.Must(b, err)
				b.ReportMetric(float64(s.Markings), "markings")
				b.ReportMetric(float64(s.Iterations), "iterations")
			}
		})
	}
}

func lists(m *measure.Means) [][]float64 {
	return [][]float64{m.Tokens, m.Inflow, m.Throughput, m.Utilisation, m.Measures}
}
