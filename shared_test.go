package coalesce_test

// Tests against outside files. They skip unless COALESCE_SHARED names their folder.

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/coalesce-spn/coalesce"
	"github.com/coalesce-spn/coalesce/internal/method/measure"
	"github.com/coalesce-spn/coalesce/internal/testnet"
	"github.com/coalesce-spn/coalesce/petri"
)

func readJSON[T any](t *testing.T, name string) (value T) {
	data, err := os.ReadFile(testnet.Shared(t, name))
	testnet.Must(t, err)
	testnet.Must(t, json.Unmarshal(data, &value))
	return value
}

func TestEveryDigestOfThePeer(t *testing.T) {
	runs := readJSON[struct {
		Runs []struct {
			Net, Digest string
			Seed        uint64
			Samples     int
		}
	}](t, "peers/digests.json").Runs
	if len(runs) == 0 {
		t.Fatal("no digests")
	}
	for _, run := range runs {
		expectDigest(t, run.Net, run.Seed, run.Samples, run.Digest)
	}
}

type expectation struct {
	File, Net, Status string
	Params            map[string]float64
	States, Vanishing *string
	Recurrent         string             `json:"recurrent_states"`
	MeanTokens        map[string]float64 `json:"mean_tokens"`
	Throughput        map[string]float64
}

// forRealNets runs a test on each entry of expected.json that can be read.
func forRealNets(t *testing.T, test func(*testing.T, *petri.Net, expectation)) {
	for _, want := range readJSON[[]expectation](t, "nets/expected.json") {
		t.Run(fmt.Sprint(want.File, " ", want.Net, want.Params), func(t *testing.T) {
			t.Parallel()
			options := coalesce.LoadOptions{Net: want.Net, Set: want.Params, IDs: true, AnyTiming: want.MeanTokens == nil}
			net, err := coalesce.Load(testnet.Shared(t, "nets/"+want.File), options)
			if want.Status == "unknown" && errors.Is(err, coalesce.ErrInvalid) {
				t.Log(err)
				return
			}
			testnet.Must(t, err)
			test(t, net, want)
		})
	}
}

func TestRealNets(t *testing.T) {
	forRealNets(t, func(t *testing.T, net *petri.Net, want expectation) {
		if want.Status != "ergodic" && want.Status != "transient+one class" {
			net.StandInRates = false // any rates will do for a refusal
			_, err := coalesce.NewSampler(t.Context(), net, coalesce.Options{})
			if t.Log(err); !errors.Is(err, coalesce.ErrNotApplicable) {
				t.Fatal("it is not refused")
			}
		}
		if want.Status == "unknown" && want.States == nil {
			return
		}
		v, err := coalesce.Check(t.Context(), net, coalesce.Options{})
		testnet.Must(t, err)
		status := strings.NewReplacer("+one class", "", "unknown", "timeless").Replace(want.Status)
		if string(v.Status) != status || (v.States == nil) != (want.States == nil) ||
			v.States != nil && (v.States.String() != *want.States || v.Vanishing.String() != *want.Vanishing) ||
			v.Status == coalesce.Transient && v.Recurrent.String() != want.Recurrent {
			t.Fatalf("%s with %v markings, %v vanishing, %v recurrent; want %s", v.Status, v.States, v.Vanishing, v.Recurrent, want.Status)
		}
		if want.MeanTokens != nil {
			expectMeans(t, net, v.Bounds, want.MeanTokens)
		}
	})
}

// expectMeans uses Bernstein's inequality, with the greatest variance that a
// place's mean and bound allow.
func expectMeans(t *testing.T, net *petri.Net, bounds []int, want map[string]float64) {
	const n, falseAlarm = 1000, 1e-7
	samples, compared := draw(t, net, coalesce.Options{Engine: "mdd"}, 1, n), 0
	for _, place := range measure.Places(net) {
		mean, listed := want[place.Name]
		if !listed {
			continue
		}
		sum, bound := 0, 0.0
		for _, p := range place.Members {
			for _, marking := range samples {
				sum += marking[p]
			}
			bound += float64(bounds[p])
		}
		l := math.Log(2/falseAlarm) / n
		if got := float64(sum) / n; math.Abs(got-mean) > math.Sqrt(2*l*max(mean*(bound-mean), 0))+2*l*bound/3 {
			t.Errorf("%s has mean %v, want %v", place.Name, got, mean)
		}
		compared++
	}
	if compared != len(want) {
		t.Errorf("the net has %d of the %d places", compared, len(want))
	}
}

func TestSolutionsOfRealNets(t *testing.T) {
	forRealNets(t, func(t *testing.T, net *petri.Net, want expectation) {
		if want.MeanTokens == nil {
			return
		}
		s, err := coalesce.Solve(t.Context(), net, coalesce.SolveOptions{}, coalesce.Options{})
		testnet.Must(t, err)
		for i, exact := range []map[string]float64{want.MeanTokens, want.Throughput} {
			for name, value := range exact {
				if got := named(t, [][]coalesce.Value{s.MeanTokens, s.Throughput}[i], name); math.Abs(got.Value-value) > 1e-7*max(1, value) {
					t.Errorf("%s: got %v, want %v", s.Method, got, value)
				}
			}
		}
	})
}

func TestFewEstimatesOfRealNetsAreMarked(t *testing.T) {
	testnet.Shared(t, "nets")
	var large, marked atomic.Int64
	t.Run("nets", func(t *testing.T) {
		forRealNets(t, func(t *testing.T, net *petri.Net, want expectation) {
			if want.MeanTokens == nil {
				return
			}
			for _, v := range estimates(t, net, coalesce.Options{}, coalesce.EstimateOptions{}).MeanTokens {
				if want.MeanTokens[v.Name] > 1e-3 {
					large.Add(1)
					if v.Doubt != "" {
						marked.Add(1)
					}
				}
			}
		})
	})
	if large.Load() == 0 || 10*marked.Load() > large.Load() {
		t.Errorf("%d of %d means are marked", marked.Load(), large.Load())
	}
}
