package coalesce_test

// Estimates that rest on rare events either cover, or say that they may not.

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/coalesce-spn/coalesce"
	"github.com/coalesce-spn/coalesce/heaps"
	"github.com/coalesce-spn/coalesce/internal/testnet"
	"github.com/coalesce-spn/coalesce/petri"
)

// breakdowns is a queue whose server stops for about 500 services at a time.
func breakdowns(t *testing.T, failure float64) *petri.Net {
	return testnet.Parse(t, fmt.Sprintf(`
		place Works = 1, Broken, Jobs capacity 60, Day = 1, Night
		transition break: Works -> Broken rate %g
		transition mend: Broken -> Works rate 0.004
		transition come: 0 -> Jobs rate 1
		transition go: Jobs + Works -> Works rate 2
		transition dusk: Day -> Night rate 0.1
		transition dawn: Night -> Day rate 0.1`, failure))
}

func solution(t *testing.T, net *petri.Net) *coalesce.Solution {
	t.Helper()
	s, err := coalesce.Solve(t.Context(), net, coalesce.SolveOptions{}, coalesce.Options{})
	testnet.Must(t, err)
	return s
}

// near allows twice the interval, which a reliable estimate leaves about once in 10,000 times.
func near(v coalesce.Value, exact float64) bool {
	return v.Doubt == "" && 2*v.Low-v.Value <= exact && exact <= 2*v.High-v.Value
}

func TestRunsGrowUntilBreakdownsAreSeen(t *testing.T) {
	t.Parallel()
	net := breakdowns(t, 4e-5)
	e := estimates(t, net, coalesce.Options{}, coalesce.EstimateOptions{})
	want := named(t, solution(t, net).MeanTokens, "Jobs").Value
	if got := named(t, e.MeanTokens, "Jobs"); !near(got, want) || e.Duration*100*4e-5 < 30 {
		t.Errorf("in runs of %v, got %v, want %v", e.Duration, got, want)
	}
}

func TestAnUnseenBreakdownTaintsOnlyWhatIsBehindIt(t *testing.T) {
	t.Parallel()
	e := estimates(t, breakdowns(t, 1e-7), coalesce.Options{}, coalesce.EstimateOptions{Distributions: []string{"Jobs"}})
	if broken := named(t, e.MeanTokens, "Broken"); broken.Doubt == "" {
		t.Errorf("got %v", broken)
	}
	if day := named(t, e.MeanTokens, "Day"); !near(day, 0.5) {
		t.Errorf("got %v", day)
	}
	// The queue would be full for 2.5e-5 of the time, which is too little to show in a short run.
	if jobs := named(t, e.MeanTokens, "Jobs"); !near(jobs, 1.0017) || !strings.Contains(e.Advice, "solve") {
		t.Errorf("got %v, and the advice %q", jobs, e.Advice)
	}
	// Here a repair takes a million times as long as a service.
	net := breakdowns(t, 1e-9)
	net.Transitions[1].Rate = 2e-6
	e = estimates(t, net, coalesce.Options{Engine: "explicit"}, coalesce.EstimateOptions{Replications: 2, Distributions: []string{"Jobs"}})
	for _, v := range []coalesce.Value{named(t, e.MeanTokens, "Jobs"), named(t, e.WaitingTime, "Jobs"), e.Distributions[0].Probability[1]} {
		if !strings.Contains(v.Doubt, `"break"`) && !strings.Contains(v.Doubt, `"mend"`) {
			t.Errorf("got %v", v)
		}
	}
}

// No transition and no count of tokens is rare here, but both servers are seldom down at once.
func TestAHiddenDoubleFailureIsFound(t *testing.T) {
	t.Parallel()
	net := testnet.Parse(t, `
		place OffA capacity 1, OffB capacity 1, Jobs capacity 80
		transition stopA: 0 -> OffA rate 4e-5
		transition stopB: 0 -> OffB rate 4e-5
		transition startA: OffA -> 0 rate 4e-3
		transition startB: OffB -> 0 rate 4e-3
		transition come: 0 -> Jobs rate 1
		transition go: Jobs -> 0 rate 4 when OffA + OffB < 2`)
	want := named(t, solution(t, net).MeanTokens, "Jobs").Value
	if got := named(t, estimates(t, net, coalesce.Options{}, coalesce.EstimateOptions{}).MeanTokens, "Jobs"); got.Doubt == "" && !near(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestAnOverflowThatNeverHappensTaintsNoShortQueue(t *testing.T) {
	net := testnet.Parse(t, `
		place Jobs
		transition come: 0 -> Jobs rate 1
		transition go: Jobs -> 0 rate 3
		transition spill: 21 Jobs -> 20 Jobs immediate`)
	e := estimates(t, net, coalesce.Options{}, coalesce.EstimateOptions{})
	if jobs, spill := e.MeanTokens[0], named(t, e.Throughput, "spill"); !near(jobs, 0.5) || spill.Doubt == "" {
		t.Errorf("got %v and %v", jobs, spill)
	}
}

func TestTailProbabilitiesAreCovered(t *testing.T) {
	t.Parallel()
	net := testnet.Parse(t, `
		place Jobs
		transition come: 0 -> Jobs rate 1
		transition go: Jobs -> 0 rate 3`)
	sampler, err := coalesce.NewSampler(t.Context(), net, coalesce.Options{Workers: 1})
	testnet.Must(t, err)
	var c coverage
	for seed := range uint64(150) {
		e, err := sampler.Estimate(t.Context(), seed, coalesce.EstimateOptions{Distributions: []string{"Jobs"}})
		testnet.Must(t, err)
		for count, v := range e.Distributions[0].Probability {
			if count >= 5 && v.Doubt == "" {
				c.trusted++
				if covers(v, 2/math.Pow(3, float64(count+1))) {
					c.covered++
				}
			}
		}
	}
	if c.trusted < 300 || 100*c.covered < 93*c.trusted {
		t.Errorf("got %+v", c)
	}
}

func TestNoSojournIsLostToRounding(t *testing.T) {
	// The short run is taken firing by firing, and the long one on the graph of its markings.
	for _, precision := range []float64{0, 0.05} {
		net := testnet.Parse(t, `
			place A = 1, B, C, D
			transition slow: A -> B rate 1e-10
			transition instant: B -> C rate 1e10
			transition back: C -> A rate 1e-3
			transition aside: C -> D rate 1e-7
			transition home: D -> A rate 1`)
		e := estimates(t, net, coalesce.Options{}, coalesce.EstimateOptions{Precision: precision})
		if b, instant := named(t, e.MeanTokens, "B"), named(t, e.Throughput, "instant"); !near(b, 1e-20) || !near(instant, 1e-10) {
			t.Errorf("got %v and %v", b, instant)
		}
	}
}

// A twentieth of the time is spent in bursts of a billion firings each.
func TestABurstOfFiringsBoundsTheLength(t *testing.T) {
	t.Parallel()
	net := testnet.Parse(t, `
		place Rest = 1, Check, In, Out
		transition check: Rest -> Check rate 0.02
		transition checked: Check -> Rest rate 0.02
		transition wake: Rest -> In rate 1e-6
		transition out: In -> Out rate 5e3
		transition in: Out -> In rate 5e3
		transition sleep: In -> Rest rate 2e-5`)
	sampler, err := coalesce.NewSampler(t.Context(), net, coalesce.Options{})
	testnet.Must(t, err)
	for seed := range uint64(5) {
		e, err := sampler.Estimate(t.Context(), seed, coalesce.EstimateOptions{Replications: 5})
		testnet.Must(t, err)
		if steps := 5e3 * e.Duration; steps > 1<<22 {
			t.Errorf("a replication in a burst takes %g steps", steps)
		}
	}
}

func TestAPrecisionNeedsReliableQuantities(t *testing.T) {
	net := testnet.Parse(t, `
		place A = 2, B, Never, Jobs capacity 90
		transition ab: A -> B rate 1
		transition ba: B -> A rate 1
		transition dead: 3 A -> Never rate 1
		transition come: 0 -> Jobs rate 1
		transition go: Jobs -> 0 rate if(Jobs < 9, 5, 500)
		measure total = A + B
		measure fewer = A * B < 2
		measure flood = Jobs > 80`)
	sampler, err := coalesce.NewSampler(t.Context(), net, coalesce.Options{})
	testnet.Must(t, err)
	o := coalesce.EstimateOptions{Precision: 0.05, Precise: []string{"total", "fewer", "Never", "dead", "come", "Jobs"}}
	e, err := sampler.Estimate(t.Context(), 1, o)
	testnet.Must(t, err)
	if want := []coalesce.Value{{Name: "total", Value: 2, Low: 2, High: 2}, {Name: "fewer", Value: 1, Low: 1, High: 1}}; !slices.Equal(e.Measures[:2], want) {
		t.Errorf("got %v", e.Measures)
	}
	o.Precise, o.Replications = []string{"flood"}, 150 // at 1e-200, it is beyond steered runs too
	if _, err = sampler.Estimate(t.Context(), 1, o); !errors.Is(err, coalesce.ErrLimit) || !strings.Contains(err.Error(), `"flood" is not reliable`) {
		t.Errorf("got %v", err)
	}
}

func TestARareTallPieceIsNotOverlooked(t *testing.T) {
	piece := func(name string, weight, height float64) heaps.Piece {
		return heaps.Piece{Name: name, Weight: weight, Delay: &petri.Delay{Law: petri.Exponential, Parameters: []float64{1 / height}}, Cells: []heaps.Cell{{}}}
	}
	heap := &heaps.Heap{Columns: []string{"c"}, Pieces: []heaps.Piece{piece("usual", 1, 1), piece("tall", 1e-8, 1e7)}}
	sampler, err := coalesce.NewHeapSampler(heap, coalesce.Options{})
	testnet.Must(t, err)
	g, err := sampler.Growth(t.Context(), 1, coalesce.EstimateOptions{Replications: 3})
	testnet.Must(t, err)
	if !strings.Contains(g.Rate.Doubt, `"tall"`) {
		t.Errorf("got %v", g.Rate)
	}
}

// In each net something rare decides a quantity, and no transition that hardly fires gives it away.
func TestHiddenRareEventsAreMarked(t *testing.T) {
	t.Parallel()
	cost := func(e *coalesce.Estimates) coalesce.Value { return e.Measures[0] }
	first := func(e *coalesce.Estimates) coalesce.Value { return e.MeanTokens[0] }
	for name, c := range map[string]struct {
		model string
		value func(*coalesce.Estimates) coalesce.Value
	}{
		"a penalty far out in a tail": {`
			place Jobs
			transition come: 0 -> Jobs rate 1
			transition go: Jobs -> 0 rate 4
			measure cost = Jobs + 1e14 * max(Jobs - 22, 0)`, cost},
		"a second mode behind a valley": {`
			place Jobs, Free = 70
			transition come: Free -> Jobs rate 1
			transition go: Jobs -> Free rate if(degree > 15, 0.8, 3.4)`, first},
		"a rare branch during maintenance": {`
			place Ready = 1, Fork, Mild, Grave, Serviced capacity 1
			transition fault: Ready -> Fork rate 2
			transition usually: Fork -> Mild immediate weight 1
			transition seldom: Fork -> Grave immediate weight 1e-9
			transition recover: Mild -> Ready rate 9
			transition rebuild: Grave -> Ready rate 9
			transition begin: 0 -> Serviced rate 0.05
			transition end: Serviced -> 0 rate 4
			measure cost = Mild + 1e11 * Grave * Serviced`, cost},
		"a rare long delay": {`
			place Down, Up = 1
			transition fail: Up -> Down rate 0.02
			transition mend: Down -> Up delay hyperexponential(0.9999999, 1, 1e-7, 1e-6)`, first},
		"one count of a distribution": {`
			place Jobs capacity 12, On = 1, Off
			transition come: On -> On + Jobs rate 2
			transition go: Jobs -> 0 rate 1
			transition stop: On -> Off rate 1e-8
			transition start: Off -> On rate 1e-4`, func(e *coalesce.Estimates) coalesce.Value { return e.Distributions[0].Probability[0] }},
	} {
		net := testnet.Parse(t, c.model)
		e := estimates(t, net, coalesce.Options{}, coalesce.EstimateOptions{Replications: 30, Distributions: []string{net.Places[0].Name}})
		if got := c.value(e); !strings.Contains(got.Doubt, "it depends on") {
			t.Errorf("%s: got %v", name, got)
		}
	}
}

func TestConstantDelaysReachAPrecision(t *testing.T) {
	net := testnet.Parse(t, "place A = 1, B\ntransition t: A -> B delay constant(3)\ntransition u: B -> A delay constant(1)")
	if a := estimates(t, net, coalesce.Options{}, coalesce.EstimateOptions{Precision: 0.01}).MeanTokens[0]; !near(a, 0.75) {
		t.Errorf("got %v", a)
	}
}
