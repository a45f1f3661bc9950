package bounds

// The chapter's examples, and the nets on which its printed constraints fail.

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/testnet"
	"github.com/coalesce-spn/coalesce/petri"
)

func named(t *testing.T, r *Result, name string) Interval {
	t.Helper()
	all := slices.Concat(r.Tokens, r.Throughput, r.Measures)
	i := slices.IndexFunc(all, func(i Interval) bool { return i.Name == name })
	if i < 0 {
		t.Fatalf("there is no interval for %s", name)
	}
	return all[i]
}

func near(x, y float64) bool { return x == y || math.Abs(x-y) <= 1e-7*max(math.Abs(y), 1e-3) }

func expectEnd(t *testing.T, got End, value float64, result string, assumes ...string) {
	t.Helper()
	if !near(got.Value, value) || result != "" && (got.Result != result || !slices.Equal(got.Assumes, assumes)) {
		t.Errorf("got %+v, want %v by %q, assuming %v", got, value, result, assumes)
	}
}

// checked returns the bounds, once they are seen to enclose the exact values.
func checked(t *testing.T, r Request) (*Result, averages) {
	t.Helper()
	result, exact := compute(t, r), solve(t, r.Net, testnet.Explore(r.Net))[0]
	expectEnclosed(t, r.Net, result, exact)
	return result, exact
}

// multiprocessor is Figure 17.1, with each place and transition folded over its indices.
func multiprocessor(t testing.TB, n int) *petri.Net {
	net := testnet.Parse(t, fmt.Sprintf(`
		param N = %d
		place Bus = 1
		for i in 0..N-1 {
			place Active[i] = 1, Memory[i] = 1, Own[i], Queue[i], Choice[i]
			transition local[i]:   Active[i] -> Own[i] rate 2
			transition done[i]:    Own[i] + Memory[i] -> Active[i] + Memory[i] rate 2
			transition request[i]: Active[i] -> Queue[i] rate 2
			transition begin[i]:   Queue[i] + Bus -> Choice[i] immediate
			for k in 1..N-1 {
				place Ext[i][k]
				transition choose[i][k]: Choice[i] + Memory[(i+k) %% N] -> Ext[i][k] immediate
				transition end[i][k]:    Ext[i][k] -> Active[i] + Memory[(i+k) %% N] + Bus rate 2
			}
		}`, n))
	for p := range net.Places {
		net.Places[p].Folded, _, _ = strings.Cut(net.Places[p].Name, "[")
	}
	for i := range net.Transitions {
		net.Transitions[i].Folded, _, _ = strings.Cut(net.Transitions[i].Name, "[")
	}
	return net
}

func TestFigure1(t *testing.T) {
	const exact = 1.719932
	net := multiprocessor(t, 4)
	r := compute(t, Request{Net: net, AnyDistribution: true, AssumeResume: true})
	expectEnd(t, named(t, r, "end").Low, 8.0/7, "linear program", Resume)
	expectEnd(t, named(t, r, "end").High, 2, "bottleneck")
	expectEnd(t, named(t, r, "Choice").High, 0, "marking bound")
	if b := r.Bottlenecks; len(b) != 1 || !slices.Contains(b[0].Places, "Bus") || !slices.Equal(b[0].Transitions, []string{"end"}) {
		t.Errorf("the bottlenecks are %+v", b)
	}
	if end := named(t, compute(t, Request{Net: net}), "end"); end.Low.Value < 8.0/7-1e-9 || end.Low.Value > exact || end.High.Value < exact {
		t.Errorf("with exponential times: %+v", end)
	}
}

func TestTheFoldedProgramDoesNotGrowWithTheColours(t *testing.T) {
	small := compute(t, Request{Net: multiprocessor(t, 3)})
	for _, n := range []int{6, 20} {
		if r := compute(t, Request{Net: multiprocessor(t, n)}); r.Size != small.Size || len(r.Tokens) != 7 || len(r.Throughput) != 6 {
			t.Errorf("%d colours give %+v, and 3 give %+v", n, r.Size, small.Size)
		}
	}
}

func TestAColouredNetThatIsNotSymmetric(t *testing.T) {
	net := multiprocessor(t, 3)
	net.Transitions[0].Rate = 50
	tokens, throughput, err := testnet.Explore(net).Means(net)
	testnet.Must(t, err)
	exact := map[string]float64{"local[0]": throughput[0]}
	for p, place := range net.Places {
		exact[place.Folded] += tokens[p]
	}
	for i, transition := range net.Transitions {
		exact[transition.Folded] += throughput[i]
	}
	r := compute(t, Request{Net: net, Only: slices.Collect(maps.Keys(exact))})
	for name, value := range exact {
		if i := named(t, r, name); i.Low.Value > value+1e-9 || i.High.Value < value-1e-9 {
			t.Errorf("%v is outside %+v", value, i)
		}
	}
}

func TestFigure4(t *testing.T) {
	for _, c := range []struct {
		timing, result    string
		semiflows, actual float64
	}{{"immediate", "trap", 3, 3.5}, {"rate 1", "implicit place", 4, 4.5}} {
		r, exact := checked(t, Request{AnyDistribution: true, Net: testnet.Parse(t, `
			place p1 = 1, p2, p3, p4, p5
			transition t1: p1 -> p2 + p4 immediate weight 1
			transition t2: p1 -> p3 + p5 immediate weight 3
			transition t3: p2 -> p5 rate 1/2
			transition t4: p3 -> p4 rate 1/4
			transition t5: p4 + p5 -> p1 `+c.timing)})
		t5 := named(t, r, "t5")
		expectEnd(t, t5.High, 1/c.actual, c.result)
		expectEnd(t, t5.Low, 1/c.actual, "")
		if b := r.Bottlenecks[0]; !near(exact.throughput[4], 1/c.actual) || !near(b.Limits["t5"], 1/c.semiflows) || !slices.Equal(b.Places, []string{"p1", "p3", "p4"}) {
			t.Errorf("the bottleneck is %+v, and the throughput %v", b, exact.throughput[4])
		}
		if v := r.VisitRatios; !near(v["t2"], 3) || !near(v["t5"], 4) || !r.Facts.Live {
			t.Errorf("visit ratios %v, facts %+v", v, r.Facts)
		}
	}
}

func TestFigure7IsNotGivenTheFreeChoiceBound(t *testing.T) {
	for _, c := range []struct{ s1, s2, s3, actual float64 }{{1, 1, 1, 3.25}, {2, 1, 3, 6.4}} {
		net := testnet.Parse(t, fmt.Sprintf(`
			place p1 = 2, p2, p3
			transition t1: p1 -> p2 rate 1/%v servers inf
			transition t2: 2 p2 -> p1 + p3 rate 1/%v servers inf
			transition t3: p3 -> p1 rate 1/%v servers inf`, c.s1, c.s2, c.s3))
		checked(t, Request{Net: net})
		r, exact := checked(t, Request{Net: net, AnyDistribution: true})
		low := named(t, r, "t2").Low
		if !near(exact.throughput[1], 1/c.actual) || low.Value < 1/(2*c.s1+c.s2+c.s3)-1e-9 || low.Assumes != nil || !near(r.VisitRatios["t2"], 0.5) {
			t.Errorf("throughput %v, at least %+v, visit ratios %v", exact.throughput[1], low, r.VisitRatios)
		}
	}
}

func TestFigure8AndTable3(t *testing.T) {
	for _, row := range []struct {
		n                           int
		semiflows, embedded, actual float64
	}{
		{1, 30, 30, 31.062469}, {2, 15, 20, 21.051116}, {3, 11, 50.0 / 3, 17.707374}, {4, 11, 15, 16.033514},
		{5, 11, 14, 15.028402}, {10, 11, 12, 13.016010}, {15, 11, 34.0 / 3, 12.344459},
	} {
		net := testnet.Parse(t, fmt.Sprintf(`
			place p = %d
			for i in 0..2 {
				place queue[i], work[i], rest[i], free[i] = 1
				transition route[i]: p -> queue[i] immediate
				transition start[i]: queue[i] + free[i] -> work[i] immediate
				transition serve[i]: work[i] -> p + rest[i] rate 1/10 servers inf
				transition reset[i]: rest[i] -> free[i] rate 1 servers inf
			}`, row.n))
		only := []string{"route[0]"}
		r := compute(t, Request{Net: net, Only: only, firstMomentsOnly: true})
		if expectEnd(t, r.Throughput[0].High, 1/row.embedded, ""); !near(r.Bottlenecks[0].Limits[only[0]], 1/row.semiflows) {
			t.Errorf("N = %d: %+v", row.n, r.Bottlenecks)
		}
		if row.n > 1 {
			expectEnd(t, r.Throughput[0].High, 1/row.embedded, "embedded network", Exponential)
		}
		if best := compute(t, Request{Net: net, Only: only}).Throughput[0]; best.Low.Value*row.actual > 1+1e-7 || best.High.Value*row.actual < 1-1e-7 {
			t.Errorf("N = %d: %+v", row.n, best)
		}
	}
}

func TestNetsOnWhichThePrintedConstraintsFail(t *testing.T) {
	for model, want := range map[string]float64{
		// (c7) would demand 105/239.
		`place x[1] = 1, x[2] = 1, x[3] = 1, y[1], y[2], y[3]
		transition t: x[1] + x[2] + x[3] -> y[1] + y[2] + y[3] rate 1
		for i in 1..3 {
			transition go[i]: x[i] -> y[i] rate 1
			transition back[i]: y[i] -> x[i] rate 4
		}`: 96.0 / 239,
		// (c6) would demand 1.
		`place a = 2, b = 2, c
		transition t1: a + 2 b -> c rate 1 servers inf
		transition t2: c -> a + 2 b rate 4 servers inf`: 4.0 / 5,
		// Theorem 17.2 would allow at most 1/2.
		`place p = 1, q
		transition t: q -> p rate 1
		transition one: p -> q rate 1
		transition other: p -> q rate 1`: 2.0 / 3,
	} {
		for _, r := range []Request{{}, {firstMomentsOnly: true}, {AnyDistribution: true, AssumeResume: true}} {
			r.Net = testnet.Parse(t, model)
			if result, exact := checked(t, r); !near(exact.throughput[0], want) || result.Throughput[0].Low.Value < want/2 {
				t.Errorf("throughput %v, want %v, within %+v", exact.throughput[0], want, result.Throughput[0])
			}
		}
	}
}

func TestSecondMomentsNarrowARing(t *testing.T) {
	net := testnet.Parse(t, "place a = 2, b, c\ntransition t1: a -> b rate 1\ntransition t2: b -> c rate 2\ntransition t3: c -> a rate 3")
	r, _ := checked(t, Request{Net: net, AnyDistribution: true})
	expectEnd(t, r.Throughput[0].Low, 6.0/11, "")
	expectEnd(t, r.Throughput[0].High, 1, "bottleneck")
	r, _ = checked(t, Request{Net: net})
	expectEnd(t, r.Throughput[0].Low, 12.0/17, "second moments", Exponential)
	expectEnd(t, r.Throughput[0].High, 66.0/85, "embedded network", Exponential)
}

func TestAForkAndJoinIsReduced(t *testing.T) {
	net := testnet.Parse(t, `
		place s = 2, a, b, c, d, e, implicit = 3
		transition fork: s + implicit -> a + b immediate
		transition t1: a -> c rate 1 servers inf
		transition t2: b -> e rate 2 servers inf
		transition t3: e -> d + implicit rate 2 servers inf
		transition join: c + d -> s immediate`)
	r, _ := checked(t, Request{Net: net, AnyDistribution: true})
	expectEnd(t, r.Throughput[0].Low, 2/(1+0.5+0.5), "")
	r, _ = checked(t, Request{Net: net, firstMomentsOnly: true})
	expectEnd(t, r.Throughput[0].Low, 2/(1+1-0.5), "reduction", Exponential)
}
