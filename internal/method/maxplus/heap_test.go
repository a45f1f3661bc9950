package maxplus

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/coalesce-spn/coalesce/internal/engine"
	"github.com/coalesce-spn/coalesce/internal/format"
	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/internal/testnet"
)

func prepareHeap(t *testing.T, model string, budget Budget) (*Heap, error) {
	_, err := format.Read("test.spn", strings.NewReader(model), format.Options{})
	file, ok := errors.AsType[*format.HeapFile](err)
	if !ok {
		t.Fatal(err)
	}
	return NewHeap(file.Heap, budget)
}

// Between two pieces on both columns lie a geometric number of a and b, one on average each.
// The top rises by 1 + max(a, b) in those three steps, and E|a - b| = 2/√5.
func TestASmallHeapHasItsExactGrowthRateAndProfile(t *testing.T) {
	h, err := prepareHeap(t, "column L, R\npiece a: L delay 1\npiece b: R delay 1\npiece both: L, R delay 1", Budget{})
	testnet.Must(t, err)
	const gap = 0.8944271909999159
	growths, err := collect(h.Growths(t.Context(), 1, 20_000, 1, 2))
	testnet.Must(t, err)
	near(t, "the growth rate", growths, (2+gap/2)/3, 0)
	profiles, err := collect(h.Profiles(t.Context(), 1, 20_000, 1))
	testnet.Must(t, err)
	near(t, "the gap", each(profiles, slices.Max), gap, 0)
}

func TestRandomContoursAgreeWithALongSimulation(t *testing.T) {
	t.Parallel()
	h, err := prepareHeap(t, `column A, B, C
		piece a: A for 4, B for 1 weight 2
		piece b: B after uniform(0, 2), C for exponential(1) delay uniform(0, 1) weight 3
		piece c: A after 1 for 0.5, C for 2`, Budget{})
	testnet.Must(t, err)
	const batches, steps, samples = 40, 5000, 8000
	random, x := rand.New(rand.NewPCG(1, 1)), make([]float64, 3)
	var simulated [4][]float64 // the profile, and the growth
	for range batches + 1 {
		sums, before := [4]float64{}, slices.Max(x)
		for range steps {
			switch u := random.IntN(6); {
			case u < 2:
				base := max(x[0], x[1])
				x[0], x[1] = base+4, base+1
			case u < 5:
				after, delay := 2*random.Float64(), random.Float64()
				base := max(x[1]-after, x[2])
				x[1], x[2] = base+after+delay, base+delay+random.ExpFloat64()
			default:
				base := max(x[0]-1, x[2])
				x[0], x[2] = base+1.5, base+2
			}
			for i := range x {
				sums[i] += x[i] - slices.Min(x)
			}
		}
		sums[3] = slices.Max(x) - before
		for i, sum := range sums {
			simulated[i] = append(simulated[i], sum/steps)
		}
	}
	profiles, err := collect(h.Profiles(t.Context(), 1, samples, 2))
	testnet.Must(t, err)
	values, err := collect(h.Growths(t.Context(), 1, samples, 2, 3))
	testnet.Must(t, err)
	for i := 3; i >= 0; i-- {
		if i < 3 {
			values = each(profiles, func(p []float64) float64 { return p[i] })
		}
		mean, variance := stat.MeanVariance(values, nil)
		agree(t, fmt.Sprint("figure ", i), simulated[i][1:], mean, variance/samples)
	}
}

func TestHeapsWithoutOneProfileAreRefused(t *testing.T) {
	if _, err := prepareHeap(t, "column A, B, C\npiece a: A, B delay 1", Budget{}); !errors.As(err, new(*engine.Refusal)) || !strings.Contains(err.Error(), `"C"`) {
		t.Errorf("got %v", err)
	}
	h, err := prepareHeap(t, "column A, B, C\npiece a: A, B delay 1\npiece b: B, C delay 1 weight 1e-9", Budget{MaxSteps: 100})
	testnet.Must(t, err)
	if _, err := collect(h.Profiles(t.Context(), 1, 1, 1)); !errors.As(err, new(*limit.Error)) {
		t.Errorf("got %v", err)
	}
}
