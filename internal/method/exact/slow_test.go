package exact

// Chains on which a small residual does not mean a small error.

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/method/internal/wide"
	"github.com/coalesce-spn/coalesce/internal/method/measure"
	"github.com/coalesce-spn/coalesce/internal/testnet"
)

func TestBimodalIsSymmetric(t *testing.T) {
	// With infinitely many servers, a crossing needs one marking of probability 2^-36.
	for _, servers := range []int{1, math.MaxInt} {
		net := testnet.BuiltIn(t, "bimodal:12")
		for i := range net.Transitions {
			net.Transitions[i].Servers = servers
		}
		s := mustSolve(t, net, Iterative)
		near(t, "tokens", s.Tokens[:6], s.Tokens[6:], 0)
		near(t, "crossings", s.Throughput[12:13], s.Throughput[13:], 0)
	}
}

func TestBirthAndDeath(t *testing.T) {
	const size = 2000
	for name, c := range map[string]struct{ low, high float64 }{
		"near saturation":            {0.999, 0.999},
		"a tail below 1e-600":        {0.5, 0.5},
		"a barrier of 1e-602":        {0.25, 4},
		"a peak far from either end": {2, 0.5},
	} {
		net := testnet.Parse(t, fmt.Sprintf(`place Q
			transition birth: 0 -> Q rate if(Q < %d, %g, %g) when Q < %d
			transition death: Q -> 0 rate 1`, size/2, c.low, c.high, size))
		want, sum := make([]float64, size+1), 0.0
		for q := range want {
			want[q] = float64(min(q, size/2))*math.Log(c.low) + float64(max(q-size/2, 0))*math.Log(c.high)
		}
		peak := slices.Max(want)
		for q := range want {
			want[q] = math.Exp(want[q] - peak)
			sum += want[q]
		}
		for q := range want {
			want[q] /= sum
		}
		for _, method := range methods {
			s, err := Solve(t.Context(), analyse(t, net), &measure.Request{Net: net, Distributions: [][]int{{0}}}, Options{Method: method})
			testnet.Must(t, err)
			near(t, name+", "+method, s.Distributions[0], want, 1e-300)
		}
	}
}

func TestClosedRingsMatchMeanValueAnalysis(t *testing.T) {
	for _, c := range []struct {
		tokens int
		rates  []float64
	}{
		{80, []float64{1, 1.01, 1.02}},
		{60, []float64{1e-3, 1e3, 1}},
		{8, []float64{1e6, 1, 1e6, 1.1, 1e-6, 2e-6}},
		{2, slices.Repeat([]float64{1, 2, 3}, 15)},
	} {
		net := testnet.BuiltIn(t, fmt.Sprintf("loop:%d,%d", len(c.rates), c.tokens))
		queue, throughput := make([]float64, len(c.rates)), 0.0
		for n := 1; n <= c.tokens; n++ {
			round := 0.0
			for i, rate := range c.rates {
				net.Transitions[i].Rate, queue[i] = rate, (1+queue[i])/rate
				round += queue[i]
			}
			throughput = float64(n) / round
			for i := range queue {
				queue[i] *= throughput
			}
		}
		for _, method := range methods {
			s := mustSolve(t, net, method)
			near(t, net.Name+", "+method, s.Tokens, queue, 0)
			near(t, net.Name+", "+method, s.Throughput, slices.Repeat([]float64{throughput}, len(queue)), 0)
		}
	}
}

// tangle returns a ring in a random order, on which sweeps alone would cycle, with
// chords. Its rates span that many powers of ten.
func tangle(m *meter, seed uint64, states, chords int, decades float64) *chain {
	random := rand.New(rand.NewPCG(seed, 0))
	ring, into := random.Perm(states), make([][]arc, states)
	for i := range states + chords {
		from, ahead := i, 1
		if i >= states {
			from, ahead = random.IntN(states), []int{1 + random.IntN(states-1), states - 1 - random.IntN(5)}[seed%2]
		}
		to := ring[(from+ahead)%states]
		into[to] = append(into[to], newArc(int32(ring[from]), wide.Of(math.Pow(10, decades*random.Float64()))))
	}
	c := newChain(m, states)
	c.arcs = make([]arc, states+chords)
	for j, arcs := range into {
		c.setRow(int32(j), arcs)
	}
	c.sumExits(m)
	return c
}

func compareMethods(t *testing.T, seed uint64, states, chords int, decades float64) {
	t.Helper()
	m := &meter{ctx: t.Context()}
	c := tangle(m, seed, states, chords, decades)
	var s Solution
	var direct, iterated []wide.Number
	if err := m.try(func() {
		direct, iterated = s.solve(m, c, Options{Method: Direct}), s.solve(m, c, Options{Method: Iterative})
	}); err != nil {
		t.Fatalf("seed %d: %v", seed, err)
	}
	ratios := make([]float64, states)
	for j := range ratios {
		ratios[j] = direct[j].LooseOver(iterated[j]).Log()
	}
	if off := slices.Max(ratios) - slices.Min(ratios); !(off <= Agreement) || c.residual(m, direct) > 1e-14 {
		t.Errorf("seed %d: off by %g, with a direct residual of %g", seed, off, c.residual(m, direct))
	}
}

func TestTheMethodsAgreeOnStiffAndPeriodicChains(t *testing.T) {
	for seed := range uint64(48) {
		compareMethods(t, seed, 300, []int{0, 10, 200, 600}[seed/2%4], []float64{0, 6, 30}[seed%3])
	}
}

// On this chain both runs come to rest at one wrong vector, where the steps of a cycle
// cancel. Only the imbalance shows it.
func TestARestingCycleIsNotTakenForBalance(t *testing.T) { compareMethods(t, 418, 500, 62, 6) }

func TestRunsThatDisagreeAreRefused(t *testing.T) {
	// Two rings with no arc between them stand for a chain too slow for any cycle: each
	// split of the mass has no residual at all.
	m := &meter{ctx: t.Context()}
	c := newChain(m, 200)
	c.arcs = make([]arc, 200)
	for j := range int32(200) {
		c.setRow(j, []arc{newArc(j/100*100+(j+1)%100, wide.One)})
	}
	c.sumExits(m)
	err := m.try(func() { iterate(m, c, make([]wide.Number, 200), DefaultMaxIterations) })
	if err == nil || !strings.Contains(err.Error(), "did not converge") {
		t.Errorf("got %v", err)
	}
}

func TestResidualIsTheShareOfUnbalancedFlow(t *testing.T) {
	m := &meter{ctx: t.Context()}
	c := &chain{first: []int{0, 1, 2}, arcs: []arc{newArc(1, wide.Of(3)), newArc(0, wide.One)}, exit: []wide.Number{wide.One, wide.Of(3)}}
	near(t, "residuals", []float64{c.residual(m, []wide.Number{wide.Of(3), wide.One}), c.residual(m, []wide.Number{wide.Of(2), wide.One})}, []float64{0, 2. / 5}, 0)
}
