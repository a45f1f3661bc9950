package coalesce_test

// Coverage on generated dependability models, against their numerical solutions.

import (
	"math"
	"os"
	"testing"

	"github.com/coalesce-spn/coalesce"
	"github.com/coalesce-spn/coalesce/internal/testnet"
	"github.com/coalesce-spn/coalesce/petri"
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

// coverageOf estimates a net once for each of some seeds.
func coverageOf(t *testing.T, net *petri.Net, firstSeed, seeds uint64) (c coverage) {
	exact := solution(t, net)
	sampler, err := coalesce.NewSampler(t.Context(), net, coalesce.Options{Workers: 1})
	testnet.Must(t, err)
	for seed := range seeds {
		e, err := sampler.Estimate(t.Context(), firstSeed+seed, coalesce.EstimateOptions{})
		testnet.Must(t, err)
		c.add(compare(t, &e.Results, &exact.Results))
	}
	return c
}

// COALESCE_STIFF=1 takes 300 nets of each kind, in about a quarter of an hour.
func TestIntervalsOfStiffNetsCoverOrAreMarked(t *testing.T) {
	t.Parallel()
	nets := uint64(6)
	if os.Getenv("COALESCE_STIFF") != "" {
		nets = 300
	}
	for name, rarity := range map[string][2]float64{"rare failures": {3, 7}, "rare double failures": {1.5, 3.5}} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			var total coverage
			for seed := range nets {
				net := testnet.Parse(t, testnet.Stiff(seed, rarity[0], rarity[1]))
				c := coverageOf(t, net, seed, 1)
				total.add(c)
				if c.farOff > 0 {
					t.Errorf("net %d: %d intervals are far off, and not marked", seed, c.farOff)
				}
				// The quantities of one run miss together, so only more runs tell bad luck from a bad net.
				if 10*c.covered < 7*c.trusted {
					again := coverageOf(t, net, nets+seed, 20)
					t.Logf("net %d: %+v, and in 20 more runs %+v", seed, c, again)
					if again.farOff > 0 || 10*again.covered < 8*again.trusted {
						t.Errorf("net %d is badly missed", seed)
					}
				}
			}
			t.Logf("%+v", total)
			if 100*total.covered < 93*total.trusted || 2*total.trusted < total.all {
				t.Errorf("of %d intervals, %d are not marked, and %d of those cover", total.all, total.trusted, total.covered)
			}
		})
	}
}
