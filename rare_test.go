package coalesce_test

// Rare events on generated nets, against their exact probabilities.

import (
	"context"
	"errors"
	"fmt"
	"os"
	"testing"
	"time"

	"github.com/coalesce-spn/coalesce"
	"github.com/coalesce-spn/coalesce/internal/testnet"
)

// rareOutcome counts nets.
type rareOutcome struct {
	coverage
	precise int // reached 10%, unmarked
}

// rareNets yields the seeds from some first one on whose probability is from 1e-15 to 1e-6, with that.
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

// estimateRare returns nothing if it has no value in time.
func estimateRare(ctx context.Context, t testing.TB, seed uint64, model string) (v *coalesce.Value, precise bool) {
	sampler, err := coalesce.NewSampler(ctx, testnet.Parse(t, model), coalesce.Options{Workers: 1})
	var e *coalesce.Estimates
	if err == nil {
		e, err = sampler.Estimate(ctx, seed, coalesce.EstimateOptions{Precision: 0.1, Precise: []string{"rare"}})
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
		v, precise := estimateRare(ctx, b, seed, model)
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
