package envelope_test

import (
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/coalesce-spn/coalesce/coupling"
	"github.com/coalesce-spn/coalesce/internal/engine"
	"github.com/coalesce-spn/coalesce/internal/engine/envelope"
	"github.com/coalesce-spn/coalesce/internal/engine/ruleset"
	"github.com/coalesce-spn/coalesce/internal/engine/trajectory"
	"github.com/coalesce-spn/coalesce/internal/structure/flat"
	"github.com/coalesce-spn/coalesce/internal/structure/reach"
	"github.com/coalesce-spn/coalesce/internal/testnet"
	"github.com/coalesce-spn/coalesce/mdd"
	"github.com/coalesce-spn/coalesce/petri"
	"github.com/coalesce-spn/coalesce/saturation"
	"github.com/coalesce-spn/coalesce/update"
)

// step takes plain markings, in declared order, through a rule by the net's own definitions.
func step(table *ruleset.Table, r int, markings [][]int) [][]int {
	rule := &table.Rules[r]
	for _, marking := range markings {
		if rule.FiresIn(table.System, marking) {
			table.System.Transition(&rule.Event).Fire(marking)
		}
	}
	slices.SortFunc(markings, slices.Compare)
	return slices.CompactFunc(markings, slices.Equal)
}

func TestIntervalsHoldEveryMarkingThatIsLeft(t *testing.T) {
	narrower := 0 // steps at which the linear forms did better than intervals alone
	for seed := range uint64(600) {
		net, random := testnet.Random(seed), rand.New(rand.NewPCG(seed, 4))
		if seed%4 == 0 {
			net = testnet.RandomWithFormulas(seed)
		} else if len(net.Places) <= 5 {
			net.Places[0].Tokens += 5
		}
		a, err := saturation.Analyse(t.Context(), net, saturation.Options{Order: testnet.Declared(net)})
		testnet.Must(t, err)
		facts := (*reach.Handle)(a).Facts()
		if facts.Recurrent == nil {
			continue
		}
		rules, err := update.New(t.Context(), a, mdd.Config{})
		testnet.Must(t, err)
		table, f := (*ruleset.Handle)(rules).Table(), mdd.New(len(net.Places), mdd.Config{})
		var left [][]int
		for marking := range f.All(flat.Import(f, facts.Recurrent)) {
			left = append(left, facts.System.Marking(marking))
		}
		hull := make([]envelope.Interval, len(net.Places))
		for level := range hull {
			hull[level].Least, hull[level].Most = facts.Recurrent[level].Range()
		}
		shape := envelope.NewShape(table, trajectory.Compile(table, table.Bounds), hull, facts.Flows)
		plain, related := shape.New(), shape.Related(4+random.IntN(40), facts.Recurrent.First()).New()
		plain.Reset()
		related.Reset()
		for i := range 300 {
			r := random.IntN(table.Timed)
			left = step(table, r, left)
			for _, e := range []*envelope.Envelope{plain, related} {
				e.Take(t.Context(), ruleset.Steps{Rules: []int32{int32(r)}})
				for _, marking := range left {
					for p, tokens := range marking {
						if x := e.At(int32(p)); tokens < int(x.Least) || tokens > int(x.Most) {
							t.Fatalf("seed %d, step %d: place %d of %v lies outside %v", seed, i, p, marking, x)
						}
					}
				}
			}
			if related.Slack() < plain.Slack() {
				narrower++
			}
		}
	}
	if narrower < 10_000 {
		t.Errorf("the linear forms narrowed only %d steps", narrower)
	}
}

// plainSample couples all reachable markings as a list, from the engine's own horizon.
func plainSample(table *ruleset.Table, chain *testnet.Chain, stream update.Stream, horizon uint64) [][]int {
	var left [][]int
	for _, marking := range chain.Markings {
		left = append(left, slices.Clone(marking))
	}
	for back := horizon; back > 0; back-- {
		left = step(table, (*update.Table)(table.Handle()).Choose(stream, back-1), left)
	}
	return left
}

func TestEngineFollowsTheExactLaw(t *testing.T) {
	const nets, samples = 500, 300
	forwardRejected := 0
	for seed, took := uint64(0), 0; took < nets; seed++ {
		net := testnet.Random(seed)
		chain := testnet.Explore(net)
		if len(chain.Markings) > 100 {
			continue
		}
		c, err := coupling.NewEnvelope(t.Context(), net, coupling.Options{})
		if errors.As(err, new(*engine.Refusal)) {
			continue
		}
		testnet.Must(t, err)
		if took++; !chain.HasSteadyState() {
			t.Fatalf("seed %d: the net is %s, and was not refused", seed, chain.Status())
		}
		law, err := chain.Stationary()
		testnet.Must(t, err)
		table := (*ruleset.Handle)(c.Table()).Table()
		counts, index := make([]float64, len(law)), uint64(0)
		for outcome, err := range c.Samples(t.Context(), seed, samples, 1) {
			testnet.Must(t, err)
			counts[chain.Index(outcome.Markings[0])]++
			if index++; index > 1 {
				continue
			}
			if want := plainSample(table, chain, update.NewStream(seed, 0), outcome.Horizon); !slices.EqualFunc(outcome.Markings, want, slices.Equal) {
				t.Fatalf("seed %d: got %v, and plain markings give %v", seed, outcome.Markings, want)
			}
		}
		if p := testnet.ChiSquare(counts, law); p < testnet.FalseAlarm {
			t.Errorf("seed %d: p = %v", seed, p)
		}
		if took <= 20 && testnet.ChiSquare(forwardCounts(t, net, chain, samples), law) < testnet.FalseAlarm {
			forwardRejected++
		}
	}
	if forwardRejected < 5 {
		t.Errorf("the test sees the bias of forward coupling on only %d of 20 nets", forwardRejected)
	}
}

// forwardCounts plants a bias: it takes the marking at which the envelope first collapses.
func forwardCounts(t *testing.T, net *petri.Net, chain *testnet.Chain, samples int) []float64 {
	e, err := envelope.NewEngine(t.Context(), net)
	testnet.Must(t, err)
	set, counts := e.NewSet(), make([]float64, len(chain.Markings))
	for i := range uint64(samples) {
		testnet.Must(t, set.Reset(t.Context()))
		for back := uint64(1 << 40); set.Markings(1) == nil; back-- {
			testnet.Must(t, engine.NewStepper(e.Table, set).Advance(t.Context(), update.NewStream(1, i), back, 1))
		}
		counts[chain.Index(engine.Declared(e.Table, set.Markings(1))[0])]++
	}
	return counts
}
