package coalesce_test

import (
	"bytes"
	"math"
	"testing"

	"github.com/coalesce-spn/coalesce"
	"github.com/coalesce-spn/coalesce/internal/testnet"
)

// Each kind of timing comes with the share of its servers at work, as the manual defines it.
var busyShares = []struct {
	work, share string
	product     bool
}{
	{"Jobs -> Idle rate 1 servers 4", "min(Jobs, 4) / 4", true},
	{"Jobs -> Idle rate 0.7 servers inf", "Jobs > 0", true},
	{"Jobs -> Idle rate 0.7 massaction", "Jobs > 0", true},
	{"Jobs -> Idle rate 2 * sqrt(degree)", "Jobs > 0", true},
	{"Jobs -> Idle rate 1 * min(Jobs, 4)", "Jobs > 0", true},
	{"Jobs -> Idle rate max(Jobs - 2, 0)", "Jobs > 2", false},
	{"Jobs -> Idle rate 2 * (Jobs > 1) servers 4", "(Jobs > 1) * min(Jobs, 4) / 4", false},
	{"(1 + (Jobs > 3)) Jobs -> (1 + (Jobs > 3)) Idle rate 1 servers 4", "min(floor(Jobs / (1 + (Jobs > 3))), 4) / 4", false},
	{"Jobs + (Jobs > 3) Jobs -> (1 + (Jobs > 3)) Idle rate 0.2 * Jobs servers 2", "min(floor(Jobs / (1 + (Jobs > 3))), 2) / 2", false},
	{"(1 + (Jobs > 3)) Jobs -> (1 + (Jobs > 3)) Idle rate 1 servers inf", "Jobs > 0", false},
}

func TestEveryMethodAgreesOnUtilisation(t *testing.T) {
	for _, c := range busyShares {
		model := "place Idle = 9, Jobs\ntransition work: " + c.work + "\ntransition ask: Idle -> Jobs rate 2"
		net := testnet.Parse(t, model)
		share, chain, want := testnet.Parse(t, model+"\nmeasure share = "+c.share).Measures[0].Formula, testnet.Explore(net), 0.0
		law, err := chain.Stationary()
		testnet.Must(t, err)
		for m, marking := range chain.Markings {
			want += law[m] * share.At(marking)
		}
		for _, method := range exactMethods {
			if method != "product" || c.product {
				expectDigits(t, method+", "+c.work, solveBy(t, method, model).Utilisation, "work", want)
			}
		}

		var converted bytes.Buffer
		testnet.Must(t, coalesce.Write(&converted, net, "spn", coalesce.WriteOptions{}))
		expectDigits(t, "converted, "+c.work, solveBy(t, "auto", converted.String()).Utilisation, "work", want)

		sampler, err := coalesce.NewSampler(t.Context(), net, coalesce.Options{})
		testnet.Must(t, err)
		e, err := sampler.Estimate(t.Context(), 1, coalesce.EstimateOptions{})
		testnet.Must(t, err)
		// Three half-widths of a 95% interval are missed once in 10^8.
		if u := e.Utilisation[0]; !(math.Abs(u.Value-want) <= 1.5*(u.High-u.Low)) || u.High-u.Low > 0.05 {
			t.Errorf("%s: the estimate is %+v, want %v", c.work, u, want)
		}

		b, err := coalesce.Bounds(t.Context(), net, coalesce.BoundOptions{}, coalesce.Options{})
		testnet.Must(t, err)
		_, throughput, err := chain.Means(net)
		testnet.Must(t, err)
		if x := b.Throughput[0]; x.Low.Value > throughput[0]+1e-9 || x.High.Value < throughput[0]-1e-9 {
			t.Errorf("%s: the throughput %v is outside %+v", c.work, throughput[0], x)
		}
	}
}
