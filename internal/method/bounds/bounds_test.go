package bounds

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/testnet"
	"github.com/coalesce-spn/coalesce/petri"
)

// steadyNets yields small random nets that have one steady state.
func steadyNets(count int, formulas bool, use func(seed uint64, net *petri.Net)) {
	for seed := uint64(10_000); count > 0; seed++ {
		net := testnet.RandomGSPN(seed, formulas)
		if chain := testnet.Explore(net); len(chain.Markings) <= 40 && chain.HasSteadyState() {
			use(seed, net)
			count--
		}
	}
}

func noticed(r *Result, words string) bool {
	return slices.ContainsFunc(r.Notices, func(n string) bool { return strings.Contains(n, words) })
}

func TestRatesOfVeryDifferentSizes(t *testing.T) {
	t.Parallel()
	steadyNets(150, true, func(seed uint64, net *petri.Net) {
		random := rand.New(rand.NewPCG(seed, 1))
		spread := func(decades float64) {
			for i := range net.Transitions {
				net.Transitions[i].Rate = math.Pow(10, decades*(2*random.Float64()-1))
			}
		}
		spread(2)
		checked(t, Request{Net: net})
		// No reference is accurate from here on, but the ends must still be in order.
		for _, decades := range []float64{9, 300} {
			spread(decades)
			r := compute(t, Request{Net: net})
			for _, i := range slices.Concat(r.Tokens, r.Throughput) {
				if !(i.Low.Value <= i.High.Value) {
					t.Errorf("%s over %v decades: %+v", net.Name, decades, i)
				}
			}
		}
	})
}

// Two transitions get an Erlang time, whose phase is kept while they are disabled.
func TestAnyDistributionCoversErlangTimes(t *testing.T) {
	t.Parallel()
	positive := 0
	steadyNets(200, false, func(_ uint64, net *petri.Net) {
		phased := &petri.Net{Places: slices.Clone(net.Places), Transitions: slices.Clone(net.Transitions)}
		for i, old := range net.Transitions {
			if old.Immediate || old.Servers > 1 || len(phased.Places) == len(net.Places)+2 {
				continue
			}
			phase := testnet.Arcs(len(phased.Places))
			phased.Places = append(phased.Places, petri.Place{Name: fmt.Sprint("phase", i)})
			phased.Transitions[i].Inputs, phased.Transitions[i].Rate = slices.Concat(old.Inputs, phase), 2*old.Rate
			phased.Transitions = append(phased.Transitions, petri.Transition{
				Inputs: old.Inputs, Outputs: slices.Concat(old.Inputs, phase), Inhibitors: slices.Concat(old.Inhibitors, phase), Rate: 2 * old.Rate,
			})
			net.Transitions[i].Delay = &petri.Delay{Law: petri.Erlang, Parameters: []float64{2, 2 * old.Rate}}
		}
		r := compute(t, Request{Net: net, AnyDistribution: true, AssumeResume: true})
		for _, a := range solve(t, phased, testnet.Explore(phased)) {
			expectEnclosed(t, net, r, averages{tokens: a.tokens[:len(net.Places)], throughput: a.throughput})
		}
		for _, i := range slices.Concat(r.Tokens, r.Throughput) {
			if slices.Contains(slices.Concat(i.Low.Assumes, i.High.Assumes), Exponential) {
				t.Errorf("%s: %+v", net.Name, i)
			}
		}
		if r.Throughput[0].Low.Value > 0 {
			positive++
		}
	})
	if positive < 50 {
		t.Errorf("only %d lower bounds were positive", positive)
	}
}

func TestTheMeanOfAServiceThatCanBeThrownAwayIsNotUsed(t *testing.T) {
	r := compute(t, Request{Net: testnet.Parse(t, `
		place p = 1, q
		transition quick: p -> q delay constant(1)
		transition slow:  p -> q delay constant(2)
		transition back:  q -> p delay uniform(0, 2)`)})
	if quick := named(t, r, "quick"); named(t, r, "slow").Low.Value != 0 || quick.Low.Value > 0.5 || !near(quick.High.Value, 1) || !noticed(r, "quick") || !r.AnyDistribution {
		t.Errorf("got %+v", r)
	}
}

func TestOpenNets(t *testing.T) {
	queue := func(arrivals float64) *petri.Net {
		return testnet.Parse(t, fmt.Sprintf("place q\ntransition in: 0 -> q rate %v\ntransition out: q -> 0 rate 2", arrivals))
	}
	r := compute(t, Request{Net: queue(3)})
	expectEnd(t, named(t, r, "in").Low, 3, "")
	expectEnd(t, named(t, r, "out").High, 2, "bottleneck")
	if q := named(t, r, "q"); q.High.Value != inf || q.High.Result != "" || r.Facts.Bounded || !noticed(r, "--assume stable") {
		t.Errorf("got %+v", r)
	}
	r = compute(t, Request{Net: queue(1.5), AssumeStable: true})
	expectEnd(t, named(t, r, "out").Low, 1.5, "linear program", Stable)
	expectEnd(t, named(t, r, "q").Low, 3, "second moments", Exponential, Stable)
	expectEnd(t, named(t, r, "q").High, 3, "second moments", Exponential, Stable)
}

func TestLivenessIsAssumedOnlyOnRequest(t *testing.T) {
	// Each side takes one lock and then the other.
	deadlocks := testnet.Parse(t, `
		place a = 1, b = 1, x = 1, y = 1, xa, yb
		transition t1: x + a -> xa rate 1
		transition t2: xa + b -> x + a + b rate 1
		transition t3: y + b -> yb rate 1
		transition t4: yb + a -> y + a + b rate 1`)
	if r, _ := checked(t, Request{Net: deadlocks}); r.Facts.DeadlockFree || !noticed(r, "--assume live") {
		t.Errorf("got %+v", r)
	}
	// The guard always holds, but no interval shows it.
	hidden := testnet.Parse(t, "place a = 3, b\ntransition s: a -> b rate 1 when (a + b) % 3 == 0\ntransition t: b -> a rate 1")
	r, _ := checked(t, Request{Net: hidden})
	expectEnd(t, r.Throughput[0].Low, 0, "not negative")
	r, _ = checked(t, Request{Net: hidden, AssumeLive: true, firstMomentsOnly: true})
	expectEnd(t, r.Throughput[0].Low, 0.5, "sequential cycle", Exponential, Live)
}

func TestMeasures(t *testing.T) {
	r := compute(t, Request{Net: testnet.Parse(t, `
		place a = 4, b
		transition s: a -> b rate 1 servers inf
		transition t: b -> a rate 3 massaction
		measure cost = 10 - (2 * a + b) / 4
		measure fixed = 7
		measure busy = b > 0`)})
	expectEnd(t, named(t, r, "cost").Low, 8.25, "")
	expectEnd(t, named(t, r, "cost").High, 8.25, "")
	expectEnd(t, named(t, r, "fixed").High, 7, "constant")
	if !slices.Equal(r.NotLinear, []string{"busy"}) {
		t.Errorf("not linear: %v", r.NotLinear)
	}
}

// Many small nets side by side make a large one whose exact values are known.
func TestALargeNetIsBoundedInParts(t *testing.T) {
	t.Parallel()
	large, exact := &petri.Net{Name: "union"}, averages{}
	steadyNets(120, false, func(seed uint64, net *petri.Net) {
		a := solve(t, net, testnet.Explore(net))[0]
		exact.tokens, exact.throughput = append(exact.tokens, a.tokens...), append(exact.throughput, a.throughput...)
		for _, transition := range net.Transitions {
			for _, arcs := range []*[]petri.Arc{&transition.Inputs, &transition.Outputs, &transition.Inhibitors} {
				*arcs = slices.Clone(*arcs)
				for i := range *arcs {
					(*arcs)[i].Place += len(large.Places)
				}
			}
			transition.Name = fmt.Sprint(seed, transition.Name)
			large.Transitions = append(large.Transitions, transition)
		}
		for _, place := range net.Places {
			large.Places = append(large.Places, petri.Place{Name: fmt.Sprint(seed, place.Name), Tokens: place.Tokens})
		}
	})
	r := compute(t, Request{Net: large})
	expectEnclosed(t, large, r, exact)
	if width := median(widths(r.Throughput, exact.throughput)); width > 2 || r.Size.Constraints <= maxStagedRows || !noticed(r, "second moments are skipped") {
		t.Errorf("median width %v with %+v, and notices %q", width, r.Size, r.Notices)
	}
}

func TestAVeryLargeNetIsBoundedFromNearConstraintsAlone(t *testing.T) {
	t.Parallel()
	ring := func(spec string) *Result {
		net := testnet.BuiltIn(t, spec)
		for i := range net.Transitions {
			net.Transitions[i].Rate = 1
		}
		return compute(t, Request{Net: net, Only: []string{"take0"}, firstMomentsOnly: true})
	}
	small, large := ring("phil:20"), ring("phil:2000")
	expectEnd(t, large.Throughput[0].High, small.Throughput[0].High.Value, "")
	if low := large.Throughput[0].Low.Value; low <= 0 || low > small.Throughput[0].Low.Value+1e-6 || !noticed(large, "nearest") {
		t.Errorf("got %+v beside %+v", large, small)
	}
}

func TestTheProgramDoesNotGrowWithTheTokens(t *testing.T) {
	few, many := compute(t, Request{Net: testnet.BuiltIn(t, "loop:5,2000")}), compute(t, Request{Net: testnet.BuiltIn(t, "loop:5,1000000000")})
	if x := many.Throughput[0]; few.Size != many.Size || x.Low.Value > x.High.Value || x.Low.Value < x.High.Value/5 {
		t.Errorf("%+v and %+v, with %+v", few.Size, many.Size, x)
	}
}

func TestSpansAndConditionsAgreeWithFormulas(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	unary := []petri.Op{petri.Neg, petri.Not, petri.Floor, petri.Ceil, petri.Trunc, petri.Abs, petri.Sqrt, petri.Exp, petri.Log}
	binary := []petri.Op{
		petri.Sub, petri.Div, petri.Mod, petri.Rem, petri.Pow, petri.Binomial, petri.Less, petri.LessEq, petri.Greater, petri.GreaterEq,
		petri.Equal, petri.NotEqual, petri.Add, petri.Mul, petri.Min, petri.Max, petri.And, petri.Or,
	}
	var draw func(depth int) *petri.Formula
	draw = func(depth int) *petri.Formula {
		switch kind := random.IntN(10); {
		case depth == 0 && kind < 6:
			return petri.TokensOf(kind % 2)
		case depth == 0:
			return petri.NumberOf(float64(random.IntN(12)-4) / 2)
		case kind < 2:
			return unary[random.IntN(len(unary))].Of(draw(depth - 1))
		case kind == 2:
			return petri.If.Of(draw(depth-1), draw(depth-1), draw(0))
		}
		return binary[random.IntN(len(binary))].Of(draw(depth-1), draw(random.IntN(depth)))
	}
	for i := range 20_000 {
		f, low := draw(1+i%3), random.IntN(3)
		b := boxOf([]span{{float64(low), []float64{3, inf}[i%2]}, {0, 2}})
		s := b.formula(f)
		conditions, enough := b.conditions(f)
		for m := 3 * low; m < 12; m++ {
			value, at := f.At([]int{m / 3, m % 3}), boxOf([]span{point(float64(m / 3)), point(float64(m % 3))})
			hold := !slices.ContainsFunc(conditions, func(c condition) bool { return at.sum(c.terms).low < c.least })
			if !math.IsNaN(value) && (value < s.low || value > s.high || value != 0 && !hold || value == 0 && hold && enough) {
				t.Fatalf("%s is %v at %d, %d; got %v, %v, %v", appendFormula(nil, f), value, m/3, m%3, s, conditions, enough)
			}
		}
	}
}

func TestClosedNetworksAgreeWithTheChain(t *testing.T) {
	net := testnet.Parse(t, `
		place a = 6, b, c, d
		transition s: a -> b rate 1/2
		transition t: b -> c rate 1/3 servers 2
		transition u: c -> d rate 1/5 servers 3
		transition v: d -> a rate 1/4 servers inf`)
	want := solve(t, net, testnet.Explore(net))[0].throughput[0]
	if got := closedThroughput([]queue{{2, 1}, {3, 2}, {5, 3}, {4, inf}}, 6); math.Abs(got-want) > 1e-12 {
		t.Errorf("got %v, want %v", got, want)
	}
}
