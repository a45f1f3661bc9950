package product_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/method/measure"
	"github.com/coalesce-spn/coalesce/internal/method/product"
	"github.com/coalesce-spn/coalesce/internal/plan"
	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/internal/structure/reach"
	"github.com/coalesce-spn/coalesce/internal/testnet"
	"github.com/coalesce-spn/coalesce/petri"
	"github.com/coalesce-spn/coalesce/update"
)

func TestALargeRingMatchesMeanValueAnalysis(t *testing.T) {
	net := testnet.BuiltIn(t, "loop:100,100")
	lengths, throughput := make([]float64, 100), 0.0
	for customers := 1.0; customers <= 100; customers++ {
		round := 0.0
		for p := range lengths {
			lengths[p] = (1 + lengths[p]) / net.Transitions[p].Rate
			round += lengths[p]
		}
		throughput = customers / round
		for p := range lengths {
			lengths[p] *= throughput
		}
	}
	_, means := solve(t, net, nil)
	near(t, "tokens", means.Tokens, lengths...)
	for i, tr := range net.Transitions {
		near(t, tr.Name, []float64{means.Throughput[i], means.Utilisation[i]}, throughput, throughput/tr.Rate)
	}
}

func TestNothingOverflowsOrUnderflows(t *testing.T) {
	// 2^1200 markings, and a constant of (1 + 1e6)^1200 or its like.
	net := testnet.Parse(t, "for i in 0..1199 {\nplace on[i] = 1\nplace off[i]\n"+
		"transition stop[i]: on[i] -> off[i] rate 1e6\ntransition start[i]: off[i] -> on[i] rate 1\n}")
	law, means := solve(t, net, nil, "on[0] * on[600] * on[1199]")
	on := 1 / (1 + 1e6)
	near(t, "switches", []float64{means.Tokens[0], means.Measures[0], law.LogWeight(net.InitialMarking()) - law.LogConstant()}, on, on*on*on, 1200*math.Log(on))

	_, means = solve(t, reactions(t, "a = 20000, b", "a -> b rate 3; b -> a rate 1", "massaction"), nil, "(a - 5000)^2")
	near(t, "binomial", []float64{means.Tokens[0], means.Throughput[0], means.Measures[0]}, 5000, 15000, 3750)

	_, means = solve(t, reactions(t, "a = 5000, b", "a -> b rate 1e150; b -> a rate 1e-150", ""), nil)
	near(t, "far rates", append(means.Throughput, means.Tokens...), 1e-150, 1e-150, 1e-300, 5000)

	_, means = solve(t, reactions(t, "a = 1000000000, b", "1000000000 a -> b rate 1; b -> 1000000000 a rate 3", ""), nil)
	near(t, "heavy arcs", means.Tokens, 0.75e9, 0.25)
}

// network joins open queues by reversible arcs whose rates span 24 orders of magnitude, so that
// each queue's load is known.
func network(queues int, neighbours func(q int) []int) (net *petri.Net, loads []float64) {
	random := rand.New(rand.NewPCG(1, 2))
	net = &petri.Net{}
	for q := range queues {
		net.Places, loads = append(net.Places, petri.Place{Name: fmt.Sprint("q", q)}), append(loads, 0.9*math.Pow(10, -12*random.Float64()))
	}
	add := func(from, to []petri.Arc, rate float64) {
		net.Transitions = append(net.Transitions, petri.Transition{Name: fmt.Sprint("t", len(net.Transitions)), Inputs: from, Outputs: to, Rate: rate})
	}
	add(nil, testnet.Arcs(0), loads[0])
	add(testnet.Arcs(0), nil, 1)
	for q := range queues {
		for _, other := range neighbours(q) {
			flow := math.Pow(10, -12*random.Float64())
			add(testnet.Arcs(q), testnet.Arcs(other), flow/loads[q])
			add(testnet.Arcs(other), testnet.Arcs(q), flow/loads[other])
		}
	}
	return net, loads
}

func TestTenThousandComplexesWithRatesFarApart(t *testing.T) {
	const side = 100
	net, loads := network(side*side, func(q int) (next []int) {
		if q%side > 0 {
			next = append(next, q-1)
		}
		if q >= side {
			next = append(next, q-side)
		}
		return next
	})
	_, means := solve(t, net, nil)
	for q, load := range loads {
		near(t, net.Places[q].Name, means.Tokens[q:q+1], load/(1-load))
	}
}

func TestDrawsAgreeInLawWithCouplingAndTheChain(t *testing.T) {
	const n = 8000
	ring := testnet.BuiltIn(t, "loop:3,5")
	for i := range ring.Transitions {
		ring.Transitions[i].Servers = petri.Infinite
	}
	for _, net := range []*petri.Net{ring, reactions(t, sharePlaces, fmt.Sprintf(share, "", ""), "massaction")} {
		planner, chain := &plan.Planner{Net: net}, testnet.Explore(net)
		direct, err := planner.Sampler(t.Context(), plan.Product, plan.Wish{})
		testnet.Must(t, err)
		coupler, err := planner.Engine(t.Context(), plan.MDD)
		testnet.Must(t, err)
		law, _ := solve(t, net, nil)
		stationary, err := chain.Stationary()
		testnet.Must(t, err)
		drawn, coupled, chances := make([]float64, len(stationary)), make([]float64, len(stationary)), make([]float64, len(stationary))
		for marking, err := range direct.Samples(t.Context(), 1, 10*n, 2) {
			testnet.Must(t, err)
			drawn[chain.Index(marking)]++
		}
		for outcome, err := range coupler.Samples(t.Context(), 1, n, 2) {
			testnet.Must(t, err)
			coupled[chain.Index(outcome.Markings[0])]++
		}
		for m, marking := range chain.Markings {
			chances[m] = chance(law, marking...)
		}
		if p, q := testnet.ChiSquare(drawn, stationary), testnet.ChiSquare(coupled, chances); min(p, q) < testnet.FalseAlarm {
			t.Errorf("%s: p = %v for product against the chain, and %v for mdd against product", net.Name, p, q)
		}
	}
}

func TestLimitsAndUndefinedMeasures(t *testing.T) {
	net := testnet.BuiltIn(t, "loop:5,40")
	analyse := func(context.Context, *petri.Net) (*reach.Facts, error) {
		return (&plan.Planner{Net: net}).Analysis(t.Context())
	}
	memory := limit.NewMemory(10_000)
	if _, err := product.New(t.Context(), net, analyse, memory); !errors.As(err, new(*limit.Error)) {
		t.Errorf("with little memory: %v", err)
	}
	if account := memory.Open(""); account.Room() != 10_000 {
		t.Errorf("a failure left %d bytes", account.Room())
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := product.New(ctx, net, analyse, nil); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
	// The marking without a value has a chance of 1e-3000.
	net = reactions(t, "a = 1000, b", "a -> b rate 1; b -> a rate 1000", "")
	law, _ := solve(t, net, nil)
	if _, err := law.Means(t.Context(), request(t, net, nil, "b + 1 / a")); !errors.As(err, new(*measure.Undefined)) {
		t.Errorf("1 / a: %v", err)
	}
}

// BenchmarkAgainstCoupling times one sample of loop:10,50 with infinite servers, after set-up.
func BenchmarkAgainstCoupling(b *testing.B) {
	planner := &plan.Planner{Net: testnet.BuiltIn(b, "loop:10,50")}
	for i := range planner.Net.Transitions {
		planner.Net.Transitions[i].Servers = petri.Infinite
	}
	b.Run(plan.Product, func(b *testing.B) {
		direct, err := planner.Sampler(b.Context(), plan.Product, plan.Wish{})
		testnet.Must(b, err)
		b.ResetTimer()
		for _, err := range direct.Samples(b.Context(), 1, b.N, 1) {
			testnet.Must(b, err)
		}
	})
	b.Run(plan.MDD, func(b *testing.B) {
		coupler, err := planner.Engine(b.Context(), plan.MDD)
		testnet.Must(b, err)
		b.ResetTimer()
		for _, err := range coupler.Samples(b.Context(), 1, b.N, 1) {
			testnet.Must(b, err)
		}
	})
}

// BenchmarkRandomRouting solves 10,000 queues that are joined at random, the worst case for fill.
func BenchmarkRandomRouting(b *testing.B) {
	const queues = 10_000
	random := rand.New(rand.NewPCG(3, 4))
	net, _ := network(queues, func(q int) []int { return []int{(q + 1) % queues, random.IntN(queues)}[:1+q%2] })
	for b.Loop() {
		law, _ := solve(b, net, nil)
		law.Draw(update.NewStream(1, 0))
	}
}
