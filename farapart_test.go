package coalesce_test

// Every method is either right on rates that lie 10^20 apart, or refuses them with the reason.

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/coalesce-spn/coalesce"
	"github.com/coalesce-spn/coalesce/internal/testnet"
	"github.com/coalesce-spn/coalesce/petri"
)

// Two rings of one token each, in which the first place has the probabilities 3/4 and 1/3.
const farApart = `
	place Slow = 1, Slower, Fast = 1, Faster
	transition a: Slow -> Slower rate 1e-10
	transition b: Slower -> Slow rate 3e-10
	transition c: Fast -> Faster rate 2e10
	transition d: Faster -> Fast rate 1e10`

// expectShare draws samples, and wants a place to be marked in a share of them, within 5 deviations.
func expectShare(t *testing.T, net *petri.Net, engine string, place int, want float64) {
	t.Helper()
	const n = 2000
	sampler, err := coalesce.NewSampler(t.Context(), net, coalesce.Options{Engine: engine})
	testnet.Must(t, err)
	marked := 0.0
	for sample, err := range sampler.Samples(t.Context(), 1, n) {
		testnet.Must(t, err)
		marked += float64(sample[place])
	}
	if math.Abs(marked/n-want) > 5*math.Sqrt(want*(1-want)/n) {
		t.Errorf("%s: %s is marked in a share of %v, want %v", engine, net.Places[place].Name, marked/n, want)
	}
}

func TestExactMethodsTakeRatesFarApart(t *testing.T) {
	for _, method := range exactMethods {
		s := solveBy(t, method, farApart)
		expectDigits(t, method, s.MeanTokens, "Slow", 0.75)
		expectDigits(t, method, s.MeanTokens, "Fast", 1.0/3)
		expectDigits(t, method, s.Throughput, "a", 0.75e-10)
		expectDigits(t, method, s.WaitingTime, "Faster", 1e-10)
	}
	// A fast queue of 40 with the load 1/2 or 2, as a slow switch stands. It has no product form.
	const switched = `
		place Calm = 1, Rush, Q capacity 40
		transition rush: Calm -> Rush rate 1e-10
		transition calm: Rush -> Calm rate 3e-10
		transition in:   0 -> Q rate if(Rush, 4e10, 1e10)
		transition out:  Q -> 0 rate 2e10`
	const short = 1 - 41/(0x1p41-1)
	for _, method := range numericalMethods {
		expectDigits(t, method, solveBy(t, method, switched).MeanTokens, "Q", 0.75*short+0.25*(40-short))
	}
	expectShare(t, testnet.Parse(t, farApart), "product", 0, 0.75)
	expectShare(t, testnet.Parse(t, farApart), "product", 2, 1.0/3)
}

func TestCouplingRefusesRatesThatItCannotResolveWhereTheyMatter(t *testing.T) {
	const ring = `
		place A = 1, B, C
		transition a: A -> B rate 1e-10
		transition b: B -> C rate 1e10
		transition c: C -> A rate %v`
	for _, engine := range []string{"mdd", "mxd", "bdd", "explicit", "blocking"} {
		_, err := coalesce.NewSampler(t.Context(), testnet.Parse(t, fmt.Sprintf(ring, 3e-10)), coalesce.Options{Engine: engine})
		if !errors.Is(err, coalesce.ErrLimit) || !strings.Contains(err.Error(), "(a, c)") || !strings.Contains(err.Error(), "coalesce solve") {
			t.Errorf("%s: got %v", engine, err)
		}
		expectShare(t, testnet.Parse(t, fmt.Sprintf(ring, 3e10)), engine, 0, 1)
	}
	// The rare failure is repaired at once, so it leaves the law of the rest as it is.
	net := testnet.Parse(t, `
		place Idle = 1, Busy, Down
		transition start: Idle -> Busy rate 2
		transition fail:  Busy -> Down rate 1e-20
		transition stop:  Busy -> Idle rate 1
		transition mend:  Down -> Idle rate 1`)
	expectShare(t, net, "mdd", 0, 1.0/3)
}

func TestTheMaxPlusClockRefusesTimesFarApart(t *testing.T) {
	net := testnet.Parse(t, "place A = 1, B\ntransition a: A -> B delay constant(1e10)\ntransition b: B -> A rate 1e10")
	if _, err := coalesce.NewSampler(t.Context(), net, coalesce.Options{}); !errors.Is(err, coalesce.ErrLimit) || !strings.Contains(err.Error(), "cannot resolve") {
		t.Errorf("got %v", err)
	}
}
