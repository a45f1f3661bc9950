package coalesce_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/coalesce-spn/coalesce"
	"github.com/coalesce-spn/coalesce/internal/testnet"
	"github.com/coalesce-spn/coalesce/petri"
)

func ExampleBounds() {
	net, err := coalesce.Load("loop:3,2", coalesce.LoadOptions{Rates: map[string]float64{"T0": 1, "T1": 2, "T2": 3}})
	if err != nil {
		panic(err)
	}
	b, err := coalesce.Bounds(context.Background(), net, coalesce.BoundOptions{Only: []string{"T0"}, AnyDistribution: true}, coalesce.Options{})
	if err != nil {
		panic(err)
	}
	t0 := b.Throughput[0]
	fmt.Printf("%.3f to %.3f, limited by %v\n", t0.Low.Value, t0.High.Value, b.Bottlenecks[0].Transitions)
	// Output: 0.545 to 1.000, limited by [T0]
}

func TestBoundsEncloseEveryExactValueOfTheRealNets(t *testing.T) {
	var tokens, throughputs []float64
	for _, want := range readJSON[[]expectation](t, "nets/expected.json") {
		if want.MeanTokens == nil {
			continue
		}
		net, err := coalesce.Load(testnet.Shared(t, "nets/"+want.File), coalesce.LoadOptions{Net: want.Net, Set: want.Params, IDs: true})
		testnet.Must(t, err)
		b, err := coalesce.Bounds(t.Context(), net, coalesce.BoundOptions{}, coalesce.Options{})
		testnet.Must(t, err)
		widths := func(list []coalesce.Enclosure, exact map[string]float64) (shares []float64) {
			for name, value := range exact {
				i := slices.IndexFunc(list, func(e coalesce.Enclosure) bool { return e.Name == name })
				if i < 0 {
					t.Fatalf("%s has no bounds for %s", want.File, name)
				}
				// The exact values have ten digits, and some come from an iteration.
				e, room := list[i], 1e-8*value+1e-12
				if !(e.Low.Value <= value+room && value-room <= e.High.Value) {
					t.Errorf("%s %s: %v is outside %+v", want.File, want.Net, value, e)
				}
				if value > 1e-12 {
					shares = append(shares, (e.High.Value-e.Low.Value)/value)
				}
			}
			return shares
		}
		a, x := median(widths(b.MeanTokens, want.MeanTokens)), median(widths(b.Throughput, want.Throughput))
		t.Logf("%s %s: tokens %.3f, throughput %.3f %q", want.File, want.Net, a, x, b.Notices)
		tokens, throughputs = append(tokens, a), append(throughputs, x)
	}
	t.Logf("median over %d nets of the median width over value: tokens %.3f, throughput %.3f", len(tokens), median(tokens), median(throughputs))
	if median(tokens) > 1 || median(throughputs) > 1 {
		t.Error("the intervals are too wide")
	}
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

func TestBoundsRefuseWithTheRightKindOfError(t *testing.T) {
	ring := testnet.BuiltIn(t, "loop:3,2")
	timeless := testnet.Parse(t, "place a = 1, b\ntransition s: a -> b immediate\ntransition t: b -> a immediate")
	growing := testnet.Parse(t, "place a = 1, q\ntransition in: a -> a + q rate 2\ntransition out: q -> 0 rate 1")
	for _, c := range []struct {
		net     *petri.Net
		options coalesce.BoundOptions
		want    error
	}{
		{nil, coalesce.BoundOptions{}, coalesce.ErrInvalid},
		{ring, coalesce.BoundOptions{Only: []string{"T7"}}, coalesce.ErrInvalid},
		{ring, coalesce.BoundOptions{Assume: []coalesce.Assumption{"nice"}}, coalesce.ErrInvalid},
		{timeless, coalesce.BoundOptions{}, coalesce.ErrNotApplicable},
		{growing, coalesce.BoundOptions{Assume: []coalesce.Assumption{coalesce.AssumeStable}}, coalesce.ErrNotApplicable},
	} {
		if _, err := coalesce.Bounds(t.Context(), c.net, c.options, coalesce.Options{}); !errors.Is(err, c.want) {
			t.Errorf("%+v: got %v, want %v", c.options, err, c.want)
		}
	}
	if _, err := coalesce.Bounds(t.Context(), ring, coalesce.BoundOptions{}, coalesce.Options{Memory: 100}); !errors.Is(err, coalesce.ErrLimit) {
		t.Errorf("with no memory: got %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := coalesce.Bounds(ctx, ring, coalesce.BoundOptions{}, coalesce.Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
}

// BenchmarkBoundsAgainstSamples has one throughput's bounds beside 1,000 samples on all cores.
func BenchmarkBoundsAgainstSamples(b *testing.B) {
	net := testnet.BuiltIn(b, "phil:500")
	b.Run("bounds", func(b *testing.B) {
		b.ReportAllocs()
		for b.Loop() {
			found, err := coalesce.Bounds(b.Context(), net, coalesce.BoundOptions{Only: []string{"take0"}}, coalesce.Options{Memory: 1 << 30})
			if testnet.Must(b, err); math.IsInf(found.Throughput[0].High.Value, 0) {
				b.Fatal("no bound")
			}
		}
	})
	b.Run("samples", func(b *testing.B) {
		for b.Loop() {
			sampler, err := coalesce.NewSampler(b.Context(), net, coalesce.Options{})
			testnet.Must(b, err)
			for _, err := range sampler.Samples(b.Context(), 1, 1000) {
				testnet.Must(b, err)
			}
		}
	})
}

func BenchmarkBoundsOnKanban(b *testing.B) {
	net, err := coalesce.Load(testnet.Shared(b, "nets/pnml-mcc/Kanban-PT-00005.pnml"), coalesce.LoadOptions{})
	testnet.Must(b, err)
	for _, cards := range []int{5, 100, 10_000, 1_000_000} {
		for p := range net.Places {
			net.Places[p].Tokens = min(net.Places[p].Tokens, 1) * cards
		}
		b.Run(fmt.Sprint(cards), func(b *testing.B) {
			for b.Loop() {
				_, err := coalesce.Bounds(b.Context(), net, coalesce.BoundOptions{}, coalesce.Options{})
				testnet.Must(b, err)
			}
		})
	}
}

func TestAPreselectedChoiceIsNotTakenForARace(t *testing.T) {
	// A round takes (3×1 + 1×9)/4 + 1 = 4. In a race the quick one would win nine times in ten.
	net := testnet.Parse(t, `
		place A = 1, B
		transition quick: A -> B delay constant(1) route 3
		transition slow: A -> B delay constant(9) route 1
		transition back: B -> A delay constant(1)`)
	b, err := coalesce.Bounds(t.Context(), net, coalesce.BoundOptions{Assume: []coalesce.Assumption{coalesce.AssumeResume}}, coalesce.Options{})
	testnet.Must(t, err)
	for i, want := range []float64{3. / 16, 1. / 16, 1. / 4} {
		if e := b.Throughput[i]; e.Low.Value > want || e.High.Value < want {
			t.Errorf("got %v, want %v within", e, want)
		}
	}
}

func TestCheckCallsANetWithDelaysLiveOnlyIfAllOfItFires(t *testing.T) {
	const ring = "place A = 1, B\ntransition go: A -> B delay uniform(1, 2)\ntransition back: B -> A immediate\n"
	for extra, live := range map[string]bool{"": true, "transition late: B -> A rate 1": false, "transition off: A -> B rate 0": false} {
		v, err := coalesce.Check(t.Context(), testnet.Parse(t, ring+extra), coalesce.Options{})
		testnet.Must(t, err)
		if strings.Contains(v.Explanation(), "is live") != live || strings.Contains(v.Explanation(), "never fire") == live {
			t.Errorf("with %q: %s", extra, v.Explanation())
		}
	}
}
