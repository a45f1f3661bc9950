package exact

// Chains on which a small residual does not mean a small error.

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/method/internal/sparse"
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
			s, err := Solve(t.Context(), analyse(t, net), &measure.Request{Net: net, Distributions: [][]int{{0}}}, by(method))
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
func tangle(seed uint64, states, chords int, decades float64) [][]sparse.Arc {
	random := rand.New(rand.NewPCG(seed, 0))
	ring, into := random.Perm(states), make([][]sparse.Arc, states)
	for i := range states + chords {
		from, ahead := i, 1
		if i >= states {
			from, ahead = random.IntN(states), []int{1 + random.IntN(states-1), states - 1 - random.IntN(5)}[seed%2]
		}
		to := ring[(from+ahead)%states]
		into[to] = append(into[to], sparse.Arc{From: int32(ring[from]), Rate: math.Pow(10, decades*random.Float64())})
	}
	return into
}

func matrixOf(t *testing.T, m *meter, into [][]sparse.Arc) *sparse.Matrix {
	t.Helper()
	matrix, err := sparse.Build(t.Context(), len(into), 1, m.grant, func() sparse.Lister {
		return func(_ context.Context, first, end int, b *sparse.Builder) error {
			for state := first; state < end; state++ {
				var codes []sparse.Code
				for _, a := range into[state] {
					codes = append(codes, b.Code(int(a.From)-state, a.Rate))
				}
				b.AddRow(codes)
			}
			return nil
		}
	})
	testnet.Must(t, err)
	return matrix
}

// compareMethods reports whether the sweeps were enough.
func compareMethods(t *testing.T, name string, into [][]sparse.Arc) (swept bool) {
	t.Helper()
	m := &meter{ctx: t.Context(), workers: 1}
	matrix := matrixOf(t, m, into)
	var exactly Solution
	var direct []wide.Number
	for _, method := range methods {
		var s Solution
		var x []wide.Number
		if err := m.try(func() { x = s.balance(m, matrix, by(method)) }); err != nil {
			t.Fatalf("%s, %s: %v", name, method, err)
		}
		if method == Direct {
			exactly, direct = s, x
		}
		ratios := make([]float64, len(x))
		for j := range ratios {
			ratios[j] = direct[j].LooseOver(x[j]).Log()
		}
		if off := slices.Max(ratios) - slices.Min(ratios); !(off <= Agreement) || exactly.Residual > 1e-14 {
			t.Errorf("%s, %s: off by %g, with a direct residual of %g", name, method, off, exactly.Residual)
		}
		swept = swept || method == Iterative && !s.Multilevel
	}
	return swept
}

// The weaker the ties between the parts, the less a small change says of the error.
func TestSweepsAreKeptOnlyWhereTheyAreRight(t *testing.T) {
	const parts, size = 3, 60
	swept := map[bool]int{}
	for seed := range uint64(68) {
		tie := math.Pow(10, -float64(seed)/4)
		var into [][]sparse.Arc
		for part := range parts {
			for _, arcs := range tangle(2*(seed*parts+uint64(part)), size, 4*size, 1) {
				for i := range arcs {
					arcs[i].From += int32(part * size)
				}
				into = append(into, arcs)
			}
			into[part*size] = append(into[part*size], sparse.Arc{From: int32((part + 1) % parts * size), Rate: tie * float64(1+part)})
		}
		swept[compareMethods(t, fmt.Sprint("ties of ", tie), into)]++
	}
	if swept[true] < 4 || swept[false] < 30 {
		t.Errorf("the sweeps were kept %d times, and given up %d times", swept[true], swept[false])
	}
}

func TestSweepsFollowTailsBeyondTheFloats(t *testing.T) {
	// Two independent queues, whose last marking has a probability of about 1e-900.
	net := testnet.Parse(t, `place A capacity 100, B capacity 100
		transition a: 0 -> A rate 1e-4
		transition b: 0 -> B rate 1e5
		transition c: A -> 0 rate 1
		transition d: B -> 0 rate 1`)
	s := mustSolve(t, net, Iterative)
	c := s.space.NewCursor()
	var errors []float64
	for rank, mass := range s.mass {
		c.Seek(rank)
		errors = append(errors, mass.Log()-math.Ln10*float64(5*c.Marking[1]-4*c.Marking[0]))
	}
	if off := slices.Max(errors) - slices.Min(errors); s.Multilevel || !(off <= Agreement) {
		t.Errorf("off by %g, after %d iterations (multilevel: %v)", off, s.Iterations, s.Multilevel)
	}
}

func TestWorkersChangeNoBit(t *testing.T) {
	for _, spec := range []string{"loop:6,18", "iphil:11"} {
		net := testnet.BuiltIn(t, spec)
		a, request := analyse(t, net), &measure.Request{Net: net, Distributions: [][]int{{1}}}
		one, err := Solve(t.Context(), a, request, Options{Method: Iterative})
		testnet.Must(t, err)
		several, err := Solve(t.Context(), a, request, Options{Method: Iterative, Workers: 3})
		testnet.Must(t, err)
		if !reflect.DeepEqual(one.Means, several.Means) || !slices.Equal(one.mass, several.mass) || one.Residual != several.Residual {
			t.Errorf("%s: the results differ", spec)
		}
		if one.Multilevel || len(one.mass) < 4*sparse.BlockRows {
			t.Errorf("%s has %d markings, and shows nothing of parallel sweeps", spec, len(one.mass))
		}
	}
}

func TestTheMethodsAgreeOnStiffAndPeriodicChains(t *testing.T) {
	for seed := range uint64(48) {
		compareMethods(t, fmt.Sprint("seed ", seed), tangle(seed, 300, []int{0, 10, 200, 600}[seed/2%4], []float64{0, 6, 30}[seed%3]))
	}
}

// On this chain both runs come to rest at one wrong vector, where the steps of a cycle
// cancel. Only the imbalance shows it.
func TestARestingCycleIsNotTakenForBalance(t *testing.T) {
	compareMethods(t, "seed 418", tangle(418, 500, 62, 6))
}

func TestRunsThatDisagreeAreRefused(t *testing.T) {
	// Two rings with no arc between them stand for a chain too slow for any cycle: each
	// split of the mass has no residual at all.
	m := &meter{ctx: t.Context()}
	into := make([][]sparse.Arc, 200)
	for j := range int32(200) {
		into[j] = []sparse.Arc{{From: j/100*100 + (j+1)%100, Rate: 1}}
	}
	err := m.try(func() { new(Solution).balance(m, matrixOf(t, m, into), by(Iterative)) })
	if err == nil || !strings.Contains(err.Error(), "did not converge") {
		t.Errorf("got %v", err)
	}
}

func TestResidualIsTheShareOfUnbalancedFlow(t *testing.T) {
	m := &meter{ctx: t.Context()}
	c := &chain{first: []int{0, 1, 2}, arcs: []arc{newArc(1, wide.Of(3)), newArc(0, wide.One)}, exit: []wide.Number{wide.One, wide.Of(3)}}
	near(t, "residuals", []float64{c.residual(m, []wide.Number{wide.Of(3), wide.One}), c.residual(m, []wide.Number{wide.Of(2), wide.One})}, []float64{0, 2. / 5}, 0)
}
