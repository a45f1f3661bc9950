package plan

import (
	"errors"
	"fmt"
	"iter"
	"slices"
	"strings"
	"testing"

	"github.com/coalesce-spn/coalesce/coupling"
	"github.com/coalesce-spn/coalesce/internal/engine"
	"github.com/coalesce-spn/coalesce/internal/structure/reach"
	"github.com/coalesce-spn/coalesce/internal/testnet"
	"github.com/coalesce-spn/coalesce/petri"
	"github.com/coalesce-spn/coalesce/update"
)

// definition draws by the letter of the event stream, with no code of the product
// but the uniform variates. It returns what is left of the closed class.
func definition(net *petri.Net, chain *testnet.Chain, stream update.Stream, most int) [][]int {
	type rule struct {
		transition int
		fires      func(degree int) bool
		sum        float64
	}
	class := chain.ClosedClasses()[0]
	var rules []rule
	total := 0.0
	for i, t := range net.Transitions {
		greatest := 0
		for _, m := range class {
			greatest = max(greatest, t.Degree(chain.Markings[m]))
		}
		if t.RateByDegree == nil {
			for k := range min(greatest, max(t.Servers, 1)) {
				total += t.Rate
				rules = append(rules, rule{i, func(degree int) bool { return degree > k }, total})
			}
			continue
		}
		rates := []float64{0}
		for _, m := range class {
			rates = append(rates, t.RateIn(chain.Markings[m]))
		}
		slices.Sort(rates)
		rates = slices.Compact(rates)
		for k, rate := range rates[1:] {
			total += rate - rates[k]
			rules = append(rules, rule{i, func(degree int) bool { return t.RateAt(degree) >= rate }, total})
		}
	}
	for horizon := uint64(1); ; horizon *= 2 {
		left := slices.Clone(class)
		for back := horizon; back > 0; back-- {
			u := stream.Uniform(back - 1)
			r := rules[slices.IndexFunc(rules, func(r rule) bool { return r.sum > u*total })]
			for i, m := range left {
				if r.fires(net.Transitions[r.transition].Degree(chain.Markings[m])) {
					moves := chain.Moves[m]
					left[i] = moves[slices.IndexFunc(moves, func(m testnet.Move) bool { return m.Transition == r.transition })].To
				}
			}
			slices.Sort(left)
			left = slices.Compact(left)
		}
		if len(left) <= most {
			var markings [][]int
			for _, m := range left {
				markings = append(markings, chain.Markings[m])
			}
			return slices.SortedFunc(slices.Values(markings), slices.Compare)
		}
	}
}

func collect(t testing.TB, outcomes iter.Seq2[coupling.Outcome, error]) (all [][][]int) {
	t.Helper()
	for outcome, err := range outcomes {
		testnet.Must(t, err)
		all = append(all, outcome.Markings)
	}
	return all
}

// conform runs the one suite on every engine, and counts the nets that each took.
func conform(t *testing.T, net *petri.Net, seed uint64, took map[string]int) {
	chain := testnet.Explore(net)
	if len(chain.Markings) > 300 {
		return
	}
	var samples, survivors [][][]int
	if chain.HasSteadyState() {
		samples = [][][]int{definition(net, chain, update.NewStream(seed, 0), 1), definition(net, chain, update.NewStream(seed, 1), 1)}
		survivors = [][][]int{definition(net, chain, update.NewStream(seed, 0), 4)}
	}
	planner := Planner{Net: net, Budget: Budget{Stress: seed%8 == 0}}
	for _, name := range Engines {
		plan, err := planner.Engine(t.Context(), name)
		if name == Blocking && errors.As(err, new(*engine.Refusal)) {
			if strings.HasPrefix(net.Name, "event graph") && !strings.Contains(err.Error(), "not live") {
				t.Fatalf("%s: %v", net.Name, err)
			}
			continue
		}
		if !chain.HasSteadyState() {
			if !errors.As(err, new(*reach.NoSteadyState)) {
				t.Fatalf("%s is %s, and %s gives %v", net.Name, chain.Status(), name, err)
			}
			continue
		}
		testnet.Must(t, err)
		took[name]++
		for p, bound := range plan.Bounds() {
			if most := slices.MaxFunc(chain.Markings, func(a, b []int) int { return a[p] - b[p] })[p]; bound != most {
				t.Fatalf("%s: %s bounds place %d by %d, want %d", net.Name, name, p, bound, most)
			}
		}
		if got := collect(t, plan.Samples(t.Context(), seed, 2, 1)); fmt.Sprint(got) != fmt.Sprint(samples) {
			t.Fatalf("%s: %s draws %v, want %v", net.Name, name, got, samples)
		}
		if plan.Name == Blocking {
			continue
		}
		if got := collect(t, plan.Survivors(t.Context(), seed, 1, 1, 4)); fmt.Sprint(got) != fmt.Sprint(survivors) {
			t.Fatalf("%s: %s leaves %v, want %v", net.Name, name, got, survivors)
		}
	}
}

func TestEveryEngineDrawsByTheDefinition(t *testing.T) {
	const nets = 1000
	for checked, generate := range map[string]func(uint64) *petri.Net{MDD: testnet.Random, Blocking: testnet.EventGraph} {
		t.Run(checked, func(t *testing.T) {
			t.Parallel()
			took := map[string]int{}
			for seed := uint64(0); took[checked] < nets; seed++ {
				if conform(t, generate(seed), seed, took); seed > 10*nets {
					t.Fatalf("the engines took too few nets: %v", took)
				}
			}
			t.Log(took)
		})
	}
}

func TestWideningDoesNotChangeSamples(t *testing.T) {
	for _, spec := range []string{"slot:4", "rphil:5", "loop:6,12"} {
		net := testnet.BuiltIn(t, spec)
		for i := range net.Transitions {
			net.Transitions[i].Servers = petri.Infinite
		}
		planner := Planner{Net: net}
		exact, err := planner.Engine(t.Context(), MDD)
		testnet.Must(t, err)
		planner.Budget.Stress = true
		widened, err := planner.Engine(t.Context(), MDD)
		testnet.Must(t, err)
		if got, want := collect(t, widened.Samples(t.Context(), 1, 30, 2)), collect(t, exact.Unrelaxed(t.Context(), 1, 30, 2)); fmt.Sprint(got) != fmt.Sprint(want) {
			t.Errorf("%s: got %v, want %v", spec, got, want)
		}
	}
}

func TestEnginesAgreeBeyondListing(t *testing.T) {
	for spec, engines := range map[string][]string{
		"phil:20": {MxD, BDD}, "contention:6,5": {MxD, BDD}, "slot:3": {MxD, Explicit}, "loop:20,12": {MxD, Blocking},
	} {
		planner := Planner{Net: testnet.BuiltIn(t, spec)}
		var want string
		for _, name := range append([]string{MDD}, engines...) {
			plan, err := planner.Engine(t.Context(), name)
			testnet.Must(t, err)
			got := fmt.Sprint(collect(t, plan.Samples(t.Context(), 5, 2, 2)))
			if name != MDD && got != want {
				t.Errorf("%s: %s draws %s, and mdd %s", spec, name, got, want)
			}
			want = got
		}
	}
}
