package coalesce_test

// Tests against outside files. They skip unless COALESCE_SHARED names their folder.

import (
	"encoding/json"
	"errors"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/coalesce-spn/coalesce"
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
	States            *string
	Recurrent         string             `json:"recurrent_states"`
	MeanTokens        map[string]float64 `json:"mean_tokens"`
}

func TestRealNets(t *testing.T) {
	for _, want := range readJSON[[]expectation](t, "nets/expected.json") {
		t.Run(want.File+" "+want.Net, func(t *testing.T) {
			options := coalesce.LoadOptions{Net: want.Net, Set: want.Params, IDs: true}
			net, err := coalesce.Load(testnet.Shared(t, "nets/"+want.File), options)
			if errors.Is(err, coalesce.ErrInvalid) && !strings.HasPrefix(want.File, "pnml-mcc/") {
				t.Skip(err)
			}
			testnet.Must(t, err)
			v, err := coalesce.Check(t.Context(), net, coalesce.Options{})
			testnet.Must(t, err)
			if string(v.Status) != strings.TrimSuffix(want.Status, "+one class") || (v.States == nil) != (want.States == nil) ||
				v.States != nil && v.States.String() != *want.States || v.Status == coalesce.Transient && v.Recurrent.String() != want.Recurrent {
				t.Fatalf("%s with %v markings, %v recurrent; want %s", v.Status, v.States, v.Recurrent, want.Status)
			}
			if want.MeanTokens != nil {
				expectMeans(t, net, v.Bounds, want.MeanTokens)
			}
		})
	}
}

// expectMeans uses Bernstein's inequality, with the greatest variance that a
// place's mean and bound allow.
func expectMeans(t *testing.T, net *petri.Net, bounds []int, want map[string]float64) {
	const n, falseAlarm = 1000, 1e-7
	samples := draw(t, net, coalesce.Options{}, 1, n)
	for p, place := range net.Places {
		sum := 0
		for _, marking := range samples {
			sum += marking[p]
		}
		mean, bound, l := want[place.Name], float64(bounds[p]), math.Log(2/falseAlarm)/n
		if got := float64(sum) / n; math.Abs(got-mean) > math.Sqrt(2*l*max(mean*(bound-mean), 0))+2*l*bound/3 {
			t.Errorf("%s has mean %v, want %v", place.Name, got, mean)
		}
	}
}
