package coalesce_test

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"
	"testing"

	"github.com/coalesce-spn/coalesce"
	"github.com/coalesce-spn/coalesce/internal/run/splitmix"
	"github.com/coalesce-spn/coalesce/internal/testnet"
	"github.com/coalesce-spn/coalesce/petri"
)

func draw(t *testing.T, net *petri.Net, options coalesce.Options, seed uint64, n int) [][]int {
	t.Helper()
	sampler, err := coalesce.NewSampler(t.Context(), net, options)
	testnet.Must(t, err)
	var samples [][]int
	for marking, err := range sampler.Samples(t.Context(), seed, n) {
		testnet.Must(t, err)
		samples = append(samples, marking)
	}
	return samples
}

// expectDigest takes a net as the peer's digests name it, such as "loopinf 10 20".
func expectDigest(t *testing.T, name string, seed uint64, n int, want string) {
	t.Helper()
	fields := strings.Fields(name)
	family, infinite := strings.CutSuffix(fields[0], "inf")
	var options coalesce.LoadOptions
	if infinite {
		options.Servers = petri.Infinite
	}
	net, err := coalesce.Load(family+":"+strings.Join(fields[1:], ","), options)
	testnet.Must(t, err)
	var digest splitmix.Digest
	// The peer draws by the first event stream, which auto need not take.
	engine := "mdd"
	if fields[0] == "loop" {
		engine = "blocking"
	}
	for _, marking := range draw(t, net, coalesce.Options{Engine: engine}, seed, n) {
		digest.Add(marking)
	}
	if digest.String() != want {
		t.Errorf("%s: digest %s, want %s", name, digest, want)
	}
}

// These were drawn by the paper's Algorithm 5 on MEDDLY 0.18.2, with seed 1.
func TestMarkingsEqualThoseDrawnWithMEDDLY(t *testing.T) {
	expectDigest(t, "phil 500", 1, 2, "3b91f085eb8dbdb2")
	expectDigest(t, "rphil 50", 1, 3, "87e4fd8d82ca71f1")
	expectDigest(t, "slot 5", 1, 10, "88ae706edd90f3ea")
	expectDigest(t, "contention 10 10", 1, 20, "92f2e743ba93219e")
	expectDigest(t, "loop 10 50", 1, 3, "5209c8cf6cbc4811")
	expectDigest(t, "loopinf 10 20", 1, 5, "bd06fc19810b7c14")
	expectDigest(t, "loopinf 10 50", 1, 1, "f097829af01a4574") // large enough to be widened
}

func TestRingWithInfiniteServersHasItsCheckValues(t *testing.T) {
	net, err := coalesce.Load("loop:3,4", coalesce.LoadOptions{Servers: petri.Infinite})
	testnet.Must(t, err)
	if got := fmt.Sprint(draw(t, net, coalesce.Options{Engine: "explicit"}, 1, 5)); got != "[[1 1 2] [3 0 1] [4 0 0] [3 1 0] [2 1 1]]" {
		t.Error(got)
	}
}

func TestSizesAndCountsOfTableVI(t *testing.T) {
	for spec, want := range map[string]string{ // places, transitions, bound, markings
		"phil:10": "40 30 1 2.32e+04", "phil:20": "80 60 1 5.37e+08", "phil:50": "200 150 1 6.67e+21",
		"phil:100": "400 300 1 4.46e+43", "phil:200": "800 600 1 1.98e+87", "phil:500": "2000 1500 1 1.76e+218",
		"rphil:10": "60 70 2 4.68e+06", "rphil:20": "120 140 2 2.19e+13", "rphil:50": "300 350 2 2.25e+33",
		"rphil:100": "600 700 2 5.08e+66", "rphil:200": "1200 1400 2 2.58e+133",
		"slot:5": "50 50 1 1.72e+06", "slot:10": "100 100 1 8.49e+12",
		"contention:10,10": "31 30 10 2.62e+11", "contention:20,10": "61 60 10 1.29e+22",
		"contention:50,10": "151 150 10 5.45e+53", "contention:100,10": "301 300 10 1.27e+106",
		"loop:10,10": "10 10 10 9.24e+04", "loop:10,20": "10 10 20 1.00e+07", "loop:10,50": "10 10 50 1.26e+10",
		"loop:10,100": "10 10 100 4.26e+12", "loop:100,5": "100 100 5 9.20e+07", "loop:100,10": "100 100 10 4.26e+13",
		"bimodal:100": "12 14 100 2.06e+06",
	} {
		net := testnet.BuiltIn(t, spec)
		v, err := coalesce.Check(t.Context(), net, coalesce.Options{})
		testnet.Must(t, err)
		got := fmt.Sprintf("%d %d %d %.2e", len(net.Places), len(net.Transitions), slices.Max(v.Bounds), new(big.Float).SetInt(v.States))
		if got != want || v.Status != coalesce.Ergodic {
			t.Errorf("%s: %s and %s, want %s and ergodic", spec, got, v.Status, want)
		}
	}
}

func TestWorkersAndTheListingOfPlacesDoNotChangeSamples(t *testing.T) {
	net := testnet.BuiltIn(t, "rphil:6")
	want := draw(t, net, coalesce.Options{Workers: 1}, 9, 200)
	shuffled, moved := testnet.Shuffled(net, 1)
	for i, got := range draw(t, shuffled, coalesce.Options{Workers: 5}, 9, 200) {
		for p := range got {
			if got[moved[p]] != want[i][p] {
				t.Fatalf("sample %d differs at %s", i, net.Places[p].Name)
			}
		}
	}
}

func TestCancellationLeavesAnUnbrokenPrefix(t *testing.T) {
	net := testnet.BuiltIn(t, "phil:10")
	sampler, err := coalesce.NewSampler(t.Context(), net, coalesce.Options{Workers: 3})
	testnet.Must(t, err)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var got [][]int
	var stopped error
	for marking, err := range sampler.Samples(ctx, 1, 1<<30) {
		if stopped = err; err == nil {
			got = append(got, marking)
		}
		if len(got) == 50 {
			cancel()
		}
	}
	if !errors.Is(stopped, context.Canceled) || !slices.EqualFunc(got, draw(t, net, coalesce.Options{}, 1, len(got)), slices.Equal) {
		t.Errorf("stopped by %v after %d samples", stopped, len(got))
	}
	if _, err := coalesce.NewSampler(ctx, net, coalesce.Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("NewSampler gave %v", err)
	}
}

func TestErrorsHaveKinds(t *testing.T) {
	good := testnet.BuiltIn(t, "loop:10,100")
	for name, c := range map[string]struct {
		net     *petri.Net
		options coalesce.Options
		want    error
	}{
		"nil net":  {nil, coalesce.Options{}, coalesce.ErrInvalid},
		"bad net":  {&petri.Net{}, coalesce.Options{}, coalesce.ErrInvalid},
		"engine":   {good, coalesce.Options{Engine: "steam"}, coalesce.ErrInvalid},
		"bad rate": {testnet.Parse(t, "place A = 2\ntransition t: A -> A rate 2 - degree"), coalesce.Options{}, coalesce.ErrInvalid},
		"memory":   {good, coalesce.Options{Engine: "mdd", Memory: 100_000}, coalesce.ErrLimit},
		"deadlock": {testnet.Parse(t, "place A"), coalesce.Options{}, coalesce.ErrNotApplicable},
	} {
		if _, err := coalesce.NewSampler(t.Context(), c.net, c.options); !errors.Is(err, c.want) {
			t.Errorf("%s: got %v, want %v", name, err, c.want)
		}
	}
}

func TestStandInRatesAreOnlyChecked(t *testing.T) {
	net := testnet.BuiltIn(t, "loop:3,4")
	net.StandInRates = true
	_, err := coalesce.Check(t.Context(), net, coalesce.Options{})
	testnet.Must(t, err)
	if _, err := coalesce.NewSampler(t.Context(), net, coalesce.Options{}); !errors.Is(err, coalesce.ErrInvalid) {
		t.Errorf("got %v", err)
	}
}

// Jobs come in pairs at the rate 1, and are served at the rate 4. By the formula for batch
// arrivals, the queue has the mean 3/2.
func TestAnUnboundedNetIsNotDeniedASteadyState(t *testing.T) {
	const pairs = "\ntransition in: 0 -> 2 Q rate 1\ntransition out: Q -> 0 rate 4"
	net := testnet.Parse(t, "place Q"+pairs)
	_, sampling := coalesce.NewSampler(t.Context(), net, coalesce.Options{})
	_, solving := coalesce.Solve(t.Context(), net, coalesce.SolveOptions{}, coalesce.Options{})
	_, diagnosing := coalesce.Modes(t.Context(), net, 1, coalesce.Options{})
	for _, err := range []error{sampling, solving, diagnosing} {
		refusal, ok := errors.AsType[*coalesce.SteadyStateError](err)
		if !ok || refusal.Verdict.Status != coalesce.Unbounded || strings.Contains(err.Error(), "no unique") ||
			!strings.Contains(err.Error(), "may still have a steady state") || !strings.Contains(err.Error(), "capacity") {
			t.Errorf("got %v", err)
		}
	}
	expectDigits(t, "with a capacity", solveBy(t, "auto", "place Q capacity 100"+pairs).MeanTokens, "Q", 1.5)
}
