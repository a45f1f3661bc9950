package coalesce_test

// Coverage on generated dependability models, against their numerical solutions.

import (
	"math"
	"os"
	"slices"
	"testing"

	"github.com/coalesce-spn/coalesce"
	"github.com/coalesce-spn/coalesce/internal/testnet"
)

// coverage counts intervals.
type coverage struct{ all, trusted, covered, farOff int }

func (c *coverage) add(other coverage) {
	c.all += other.all
	c.trusted += other.trusted
	c.covered += other.covered
	c.farOff += other.farOff
}

// compare leaves out the quantities that are known to be constant, since they cannot miss. An
// interval is far off if the exact value lies beyond it by more than its width.
func compare(t *testing.T, estimated, exact *coalesce.Results) (c coverage) {
	lists := func(r *coalesce.Results) [][]coalesce.Value {
		return [][]coalesce.Value{r.MeanTokens, r.Throughput, r.Utilisation, r.WaitingTime, r.Measures}
	}
	for kind, values := range lists(estimated) {
		for _, v := range values {
			want := named(t, lists(exact)[kind], v.Name).Value
			beyond := max(v.Low-want, want-v.High) - 1e-12*math.Abs(want)
			if v.Low == v.High && beyond <= 0 {
				continue
			}
			c.all++
			if v.Doubt != "" {
				continue
			}
			c.trusted++
			if beyond <= 0 {
				c.covered++
			} else if beyond > v.High-v.Low {
				c.farOff++
				t.Logf("kind %d: %v is far from %v", kind, v, want)
			}
		}
	}
	return c
}

// The default takes a few nets with short runs in mind. COALESCE_STIFF=1 takes 300 of each range,
// in about half an hour.
func TestIntervalsOfStiffNetsCoverOrAreMarked(t *testing.T) {
	nets := uint64(8)
	if os.Getenv("COALESCE_STIFF") != "" {
		nets = 300
	}
	for name, rarity := range map[string][2]float64{"rare failures": {3, 7}, "rare double failures": {1.5, 3.5}} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			var total coverage
			var shares []float64
			for seed := range nets {
				net := testnet.Parse(t, testnet.Stiff(seed, rarity[0], rarity[1]))
				exact, err := coalesce.Solve(t.Context(), net, coalesce.SolveOptions{}, coalesce.Options{})
				testnet.Must(t, err)
				sampler, err := coalesce.NewSampler(t.Context(), net, coalesce.Options{Workers: 1})
				testnet.Must(t, err)
				e, err := sampler.Estimate(t.Context(), seed, coalesce.EstimateOptions{})
				testnet.Must(t, err)
				c := compare(t, &e.Results, &exact.Results)
				t.Logf("net %d: %d steps, %+v", seed, e.Steps, c)
				if c.farOff > 0 {
					t.Errorf("net %d: %d intervals are far off, and not marked", seed, c.farOff)
				}
				total.add(c)
				shares = append(shares, float64(c.covered)/float64(max(c.trusted, 1)))
			}
			slices.Sort(shares)
			t.Logf("%+v; the worst nets cover %.2f", total, shares[:5])
			if 100*total.covered < 93*total.trusted || 5*total.trusted < total.all {
				t.Errorf("of %d intervals, %d are not marked, and %d of those cover", total.all, total.trusted, total.covered)
			}
		})
	}
}
