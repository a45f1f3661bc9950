package coalesce_test

// Rare events on generated nets, against their exact probabilities.

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"testing"
	"time"

	"github.com/coalesce-spn/coalesce"
	"github.com/coalesce-spn/coalesce/internal/testnet"
	"github.com/coalesce-spn/coalesce/petri"
)

// rareOutcome counts nets.
type rareOutcome struct {
	coverage
	precise int // reached 10%, unmarked
}

// rareNets visits so many nets from a first seed on. It takes those whose probability is from 1e-15 to 1e-6.
func rareNets(t testing.TB, first uint64, count int, visit func(seed uint64, model string, exact float64)) {
	for seed := first; count > 0; seed++ {
		model, twin := testnet.Rare(seed)
		s, err := coalesce.Solve(t.Context(), testnet.Parse(t, twin), coalesce.SolveOptions{}, coalesce.Options{})
		testnet.Must(t, err)
		if exact := s.Measures[0].Value; 1e-15 <= exact && exact <= 1e-6 {
			visit(seed, model, exact)
			count--
		}
	}
}

// estimateRare takes at most so many replications, unless that is 0. It returns nothing if it has no value in time.
func estimateRare(ctx context.Context, t testing.TB, seed uint64, model string, most int) (v *coalesce.Value, precise bool) {
	sampler, err := coalesce.NewSampler(ctx, testnet.Parse(t, model), coalesce.Options{Workers: 1})
	var e *coalesce.Estimates
	if err == nil {
		e, err = sampler.Estimate(ctx, seed, coalesce.EstimateOptions{Precision: 0.1, Precise: []string{"rare"}, Replications: most})
	}
	if ctx.Err() == nil && !errors.Is(err, coalesce.ErrLimit) {
		testnet.Must(t, err)
	}
	if e == nil {
		return nil, false
	}
	return &e.Measures[0], err == nil
}

func (o *rareOutcome) count(v *coalesce.Value, precise bool, exact float64) {
	o.all++
	if precise {
		o.precise++
	}
	if v == nil || v.Doubt != "" {
		return
	}
	o.trusted++
	if beyond := max(v.Low-exact, exact-v.High); beyond <= 0 {
		o.covered++
	} else if beyond > v.High-v.Low {
		o.farOff++
	}
}

func TestRareEventsAreCovered(t *testing.T) {
	t.Parallel()
	var total rareOutcome
	rareNets(t, 0, 30, func(seed uint64, model string, exact float64) {
		const quickKinds = 3
		if seed%uint64(len(testnet.RareKinds)) < quickKinds {
			v, precise := estimateRare(t.Context(), t, seed, model, 1000)
			total.count(v, precise, exact)
		}
	})
	// Of 95% intervals, more than a quarter of a dozen miss about once in 500 times.
	if total.all < 12 || total.precise < total.all || 4*total.covered < 3*total.all || total.farOff > 0 {
		t.Errorf("got %+v", total)
	}
}

func TestEveryKindOfQuantityCanBeRare(t *testing.T) {
	t.Parallel()
	net := testnet.Parse(t, `place Up = 3, Fault, Down, Lost
		transition fail: Up -> Fault rate 1e-4 servers inf
		transition cover: Fault -> Down immediate weight 1
		transition miss: Fault -> Lost immediate weight 1e-6
		transition mend: Down -> Up rate 1
		transition replace: Lost -> Up rate 0.1
		transition alarm: 3 Down -> 3 Down rate 5
		measure available = Up > 1`)
	exact := solution(t, net)
	sampler, err := coalesce.NewSampler(t.Context(), net, coalesce.Options{})
	testnet.Must(t, err)
	o := coalesce.EstimateOptions{Precision: 0.02, Precise: []string{"Lost", "miss", "alarm", "available"}, Confidence: 0.9999}
	e, err := sampler.Estimate(t.Context(), 1, o)
	testnet.Must(t, err)
	want := slices.Concat(exact.MeanTokens, exact.Throughput, exact.Measures)
	for _, name := range o.Precise {
		v, right := named(t, slices.Concat(e.MeanTokens, e.Throughput, e.Measures), name), named(t, want, name).Value
		if v.Doubt != "" || right < v.Low || right > v.High || v.High-v.Low > min(right, 1-right)/2 {
			t.Errorf("got %+v, want %v", v, right)
		}
	}
	// A waiting time comes from the plain runs, which saw nothing.
	if i := slices.IndexFunc(e.WaitingTime, func(v coalesce.Value) bool { return v.Name == "Lost" }); i >= 0 && e.WaitingTime[i].Doubt == "" {
		t.Errorf("got %+v", e.WaitingTime[i])
	}
}

// In each net a cause that is far rarer than the obvious one lasts so long, or costs so much, that it
// decides the mean.
func TestARarerCauseThatWeighsMoreIsFoundOrMarked(t *testing.T) {
	t.Parallel()
	const pair = `place Up = 2, Down, Lost
		transition fail: Up -> Down rate 1e-4 * if(Lost > 0, 1e4, 1) servers inf
		transition fix: Down -> Up rate 60 servers inf
		`
	for name, c := range map[string]struct {
		model   string
		mayMark bool
	}{
		"a long repair": {model: pair + `transition flood: 2 Up -> 2 Lost rate 1e-12
			transition rebuild: 2 Lost -> 2 Up rate 1/720
			measure rare = Up == 0`},
		"a bad mode that lasts": {mayMark: true, model: pair + `transition age: 0 -> Lost rate 1e-17 when Lost == 0
			transition renew: Lost -> 0 rate 1e-12
			measure rare = Up == 0`},
		"a large penalty": {model: `place Up = 500, Down
			transition fail: Up -> Down rate 1e-4
			transition fix: Down -> Up rate 1
			measure rare = (Down >= 2) + 1e30 * (Down >= 8)`},
	} {
		net := testnet.Parse(t, c.model)
		sampler, err := coalesce.NewSampler(t.Context(), net, coalesce.Options{})
		testnet.Must(t, err)
		e, _ := sampler.Estimate(t.Context(), 1, coalesce.EstimateOptions{Precision: 0.1, Precise: []string{"rare"}, Replications: 30})
		v, right := e.Measures[0], solution(t, net).Measures[0].Value
		if v.Doubt != "" && !c.mayMark || v.Doubt == "" && math.Abs(v.Value-right) > v.High-v.Low {
			t.Errorf("%s: got %+v, want %v", name, v, right)
		}
	}
}

// BenchmarkRareEvents gives each of 120 nets ten seconds on one core. COALESCE_FIRST_SEED chooses
// other nets.
func BenchmarkRareEvents(b *testing.B) {
	var first uint64
	_, _ = fmt.Sscan(os.Getenv("COALESCE_FIRST_SEED"), &first) // 0 unless it is set
	var total rareOutcome
	byKind := make([]rareOutcome, len(testnet.RareKinds))
	rareNets(b, first, 120, func(seed uint64, model string, exact float64) {
		ctx, cancel := context.WithTimeout(b.Context(), 10*time.Second)
		defer cancel()
		start, kind := time.Now(), seed%uint64(len(byKind))
		v, precise := estimateRare(ctx, b, seed, model, 0)
		total.count(v, precise, exact)
		byKind[kind].count(v, precise, exact)
		fmt.Printf("seed %d, %s: %.2f s, precise %v, exactly %.4g: %.4v\n", seed, testnet.RareKinds[kind], time.Since(start).Seconds(), precise, exact, v)
	})
	for kind, outcome := range byKind {
		fmt.Printf("%s: %+v\n", testnet.RareKinds[kind], outcome)
	}
	b.ReportMetric(100*float64(total.precise)/float64(total.all), "%precise")
	b.ReportMetric(100*float64(total.covered)/float64(total.trusted), "%covered")
}

// No formula has the rate of such a transition, only its degree.
func TestARareThroughputByDegreeIsRightOrMarked(t *testing.T) {
	t.Parallel()
	net := testnet.Parse(t, `place Q capacity 30
		transition in: 0 -> Q rate 1
		transition out: Q -> 0 rate 2
		transition alarm: 30 Q -> 30 Q rate 1`)
	net.Transitions[2].RateByDegree = petri.RateFunc(func(int) float64 { return 50 })
	sampler, err := coalesce.NewSampler(t.Context(), net, coalesce.Options{})
	testnet.Must(t, err)
	e, _ := sampler.Estimate(t.Context(), 1, coalesce.EstimateOptions{Precision: 0.1, Precise: []string{"alarm"}, Replications: 30})
	v, right := e.Throughput[2], solution(t, net).Throughput[2].Value
	if v.Doubt == "" && math.Abs(v.Value-right) > v.High-v.Low {
		t.Errorf("got %+v, want %v", v, right)
	}
}
