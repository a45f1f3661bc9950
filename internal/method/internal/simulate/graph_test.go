package simulate

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/method/measure"
	"github.com/coalesce-spn/coalesce/internal/testnet"
)

// The two ways draw their choices among immediate transitions differently. These nets have none,
// so both ways follow one trajectory. The larger outgrows its graph.
func TestAGraphGivesTheAveragesOfThePlainRun(t *testing.T) {
	for _, model := range []string{`
		place Jobs capacity 6, Done capacity 9, Idle = 1
		transition come: 0 -> Jobs rate 1
		transition go: Jobs -> Done rate 0.7 servers 2
		transition ship: (Done) Done -> 0 rate 0.3
		measure square = Jobs * Jobs`, `
		place A = 90, B, C, D
		transition ab: A -> B rate 1 servers inf
		transition bc: B -> C rate 1 servers inf
		transition cd: C -> D rate 1 servers inf
		transition da: D -> A rate 1 servers inf`,
	} {
		net := testnet.Parse(t, model)
		run := NewModel(&measure.Request{Net: net, Distributions: [][]int{{0, 1}}}).NewRun()
		var results [2][]float64
		for i := range results {
			testnet.Must(t, run.Start(t.Context(), net.InitialMarking(), rand.New(rand.NewPCG(1, 1))))
			if i == 0 {
				testnet.Must(t, run.Advance(t.Context(), 9000, 50_000))
			} else {
				testnet.Must(t, run.advance(t.Context(), 9000, 50_000))
			}
			m := run.Means()
			results[i] = slices.Concat(m.Tokens, m.Inflow, m.Throughput, m.Utilisation, m.Measures, m.Distributions[0], []float64{run.Time()})
		}
		if !slices.EqualFunc(results[0], results[1], func(a, b float64) bool { return math.Abs(a-b) <= 1e-11*math.Abs(b) }) {
			t.Errorf("got %v, want %v", results[0], results[1])
		}
	}
}

func TestAGraphHeedsPrioritiesAndWeights(t *testing.T) {
	net := testnet.Parse(t, `
		place A = 1, B
		transition ab: A -> B rate 2
		transition outranked: B -> A immediate weight 50 priority 1
		transition often: B -> A immediate weight 3 priority 2
		transition seldom: B -> A immediate weight 1 priority 2`)
	run := NewModel(&measure.Request{Net: net}).NewRun()
	testnet.Must(t, run.Start(t.Context(), net.InitialMarking(), rand.New(rand.NewPCG(1, 1))))
	testnet.Must(t, run.Advance(t.Context(), 1e5, math.MaxInt))
	got := run.Means().Throughput
	if !slices.EqualFunc(got, []float64{2, 0, 1.5, 0.5}, func(a, b float64) bool { return math.Abs(a-b) <= 5*math.Sqrt(b/1e5) }) {
		t.Errorf("got %v", got)
	}
}
