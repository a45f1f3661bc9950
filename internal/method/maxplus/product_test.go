package maxplus

import (
	"context"
	"fmt"
	"runtime"
	"slices"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/method/maxplus/draw"
	"github.com/coalesce-spn/coalesce/internal/method/maxplus/matrix"
	"github.com/coalesce-spn/coalesce/internal/testnet"
	"github.com/coalesce-spn/coalesce/petri"
)

// spreadRing has its tokens spread evenly, so that the state has max(servers, tokens) entries as in the papers.
func spreadRing(t testing.TB, servers, tokens int, timing string) *state {
	return prepare(t, fmt.Sprintf(`param K = %d, W = %d
		for i in 0..K-1 {
			place P[i] = floor((i+1)*W/K) - floor(i*W/K)
			transition T[i]: P[i] -> P[(i+1) %% K] %s
		}`, servers, tokens, timing)).parts[0].graph.newState()
}

// byDenseProduct is the papers' method for a graph without several servers. It writes out
// each A(n) from the recurrence, and multiplies whole matrices.
func byDenseProduct(s *state, past draw.Key) (ends []int64, steps uint64) {
	const none = -1 << 61
	n := s.entries
	var a, b, c matrix.Matrix // a has a row for each later entry, and b for each earlier one
	b.Reset(n, n, matrix.None)
	for i := range n {
		b.Row(i)[i] = 0
	}
	for ; !b.RankOne(); steps++ {
		s.source.Seek(past, steps)
		s.drawTimes(-1)
		a.Reset(n, n, none)
		for _, t := range s.order {
			for age := 1; age < s.nodes[t].depth; age++ {
				a.Row(s.entry(t, age))[s.entry(t, age-1)] = 0
			}
			for _, w := range s.nodes[t].waits {
				if row := a.Row(s.entry(t, 0)); w.lag == 0 {
					matrix.Raise(row, a.Row(s.entry(w.node, 0)), s.times[t])
				} else {
					row[s.entry(w.node, w.lag-1)] = max(row[s.entry(w.node, w.lag-1)], s.times[t])
				}
			}
		}
		c.Reset(n, n, matrix.None)
		for k := range n {
			for i, ticks := range a.Row(k) {
				if ticks < 0 {
					ticks = -1 << 62
				}
				matrix.Raise(c.Row(i), b.Row(k), ticks)
			}
		}
		b, c = c, b
	}
	return slices.Clone(b.Row(0)), steps
}

func level(ends []int64) []int64 {
	matrix.Set(ends, ends, -slices.Max(ends))
	return ends
}

func TestTheSparseProductAndThePivotEqualTheDenseProduct(t *testing.T) {
	t.Parallel()
	states := []*state{spreadRing(t, 6, 15, "rate 1"), spreadRing(t, 5, 7, "delay empirical(1, 2, 5)")}
	for seed := range uint64(150) {
		if net := liveEventGraph(seed); net != nil {
			m, err := New(t.Context(), net, Budget{})
			testnet.Must(t, err)
			states = append(states, m.parts[0].graph.newState())
		}
	}
	for i, s := range states {
		for past := range draw.Key(8) {
			want, wantSteps := byDenseProduct(s, past)
			sparse, steps, err := s.byProduct(t.Context(), past)
			testnet.Must(t, err)
			pivot, err := s.byPivot(t.Context(), past)
			testnet.Must(t, err)
			if want = level(want); steps != wantSteps || !slices.Equal(level(sparse), want) || !slices.Equal(level(pivot), want) {
				t.Fatalf("graph %d: dense %v after %d steps, sparse %v after %d, pivot %v", i, want, wantSteps, sparse, steps, pivot)
			}
			testRises(t, s, past, want)
		}
	}
}

// testRises checks the two-column test on both sides of the true rise.
func testRises(t *testing.T, s *state, past draw.Key, ends []int64) {
	s.reset(1, 0)
	for entry, row := range s.all() {
		row[0] = ends[entry]
	}
	_, _ = s.drawStep(past + 100)
	s.stepForward()
	rise := slices.Max(s.column())
	for u := max(rise-1, 0); u <= rise; u++ {
		_, _ = s.drawStep(past + 100)
		if got, err := s.rises(t.Context(), past, u); got != (u < rise) || err != nil {
			t.Fatalf("the rise is %d, but over %d: %v, %v", rise, u, got, err)
		}
	}
}

// Over this horizon the heights pass the range of the ticks several times.
func TestALongPastNeitherOverflowsNorTakesMemory(t *testing.T) {
	allocated := func(steps uint64) uint64 {
		s := prepare(t, constantRing(1)).parts[0].graph.newState()
		long := draw.Clock(1e14).Time(&constantOne)
		s.nodes[0].time, s.nodes[1].time, s.nodes[2].time, s.maxSteps = &long, &long, &long, steps
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, _, err := s.byProduct(context.Background(), 1)
		runtime.ReadMemStats(&after)
		if err == nil || err.Error() != s.longest.noRankOne(steps).Error() {
			t.Fatalf("got %v", err)
		}
		return after.TotalAlloc - before.TotalAlloc
	}
	if short, long := allocated(100), allocated(200_000); long > short+4096 {
		t.Errorf("%d bytes for a short past, and %d for a long one", short, long)
	}
}

func TestSettlingChangesNoProfile(t *testing.T) {
	// Whole times make the same past under both clocks, and the second settles every few steps.
	const coarse, fine = 1, 1e15
	var profiles [2][]int64
	for i, clock := range []draw.Clock{coarse, fine} {
		s := spreadRing(t, 12, 60, "delay empirical(1, 2, 5)")
		time := clock.Time(&petri.Delay{Law: petri.Empirical, Parameters: []float64{1, 2, 5}})
		for n := range s.nodes {
			s.nodes[n].time = &time
		}
		sparse, _, err := s.byProduct(t.Context(), 1)
		testnet.Must(t, err)
		pivot, err := s.byPivot(t.Context(), 1)
		testnet.Must(t, err)
		for _, end := range slices.Concat(level(sparse), level(pivot)) {
			profiles[i] = append(profiles[i], end/int64(clock))
		}
	}
	if !slices.Equal(profiles[0], profiles[1]) {
		t.Errorf("got %v", profiles)
	}
}

// BenchmarkRing finds one profile of the papers' ring of 40 servers with 80 tokens.
func BenchmarkRing(b *testing.B) {
	s := spreadRing(b, 40, 80, "rate 1")
	for _, method := range []struct {
		name string
		run  func(draw.Key)
	}{
		{"dense", func(past draw.Key) { byDenseProduct(s, past) }},
		{"sparse", func(past draw.Key) { _, _, _ = s.byProduct(b.Context(), past) }},
		{"pivot", func(past draw.Key) { _, _ = s.byPivot(b.Context(), past) }},
	} {
		b.Run(method.name, func(b *testing.B) {
			b.ReportAllocs()
			for past := draw.Key(0); b.Loop(); past++ {
				method.run(past)
			}
		})
	}
}

// BenchmarkHorizon goes back so many steps on that ring. Its bytes do not depend on them.
func BenchmarkHorizon(b *testing.B) {
	g := spreadRing(b, 40, 80, "delay constant(1)").graph
	for _, steps := range []uint64{100, 1000, 10_000} {
		b.Run(fmt.Sprint(steps), func(b *testing.B) {
			b.ReportAllocs()
			for g.maxSteps = steps; b.Loop(); {
				_, _, _ = g.newState().byProduct(b.Context(), 1)
			}
		})
	}
}

// BenchmarkWidth shows where the pivot overtakes the whole product.
func BenchmarkWidth(b *testing.B) {
	for _, tokens := range []int{20, 50, 100, 200} {
		s := spreadRing(b, 10, tokens, "rate 1")
		b.Run(fmt.Sprint("sparse/", tokens), func(b *testing.B) {
			for past := draw.Key(0); b.Loop(); past++ {
				_, _, _ = s.byProduct(b.Context(), past)
			}
		})
		b.Run(fmt.Sprint("pivot/", tokens), func(b *testing.B) {
			for past := draw.Key(0); b.Loop(); past++ {
				_, _ = s.byPivot(b.Context(), past)
			}
		})
	}
}
