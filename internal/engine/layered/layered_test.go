package layered

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/engine/envelope"
	"github.com/coalesce-spn/coalesce/internal/engine/ruleset"
	"github.com/coalesce-spn/coalesce/internal/engine/trajectory"
	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/internal/structure/flat"
	"github.com/coalesce-spn/coalesce/internal/structure/reach"
	"github.com/coalesce-spn/coalesce/internal/testnet"
	"github.com/coalesce-spn/coalesce/mdd"
	"github.com/coalesce-spn/coalesce/petri"
	"github.com/coalesce-spn/coalesce/saturation"
	"github.com/coalesce-spn/coalesce/update"
)

// engineFor returns nil for a net with no steady state.
func engineFor(t testing.TB, net *petri.Net, order []int) *Engine {
	if order == nil {
		order = testnet.Declared(net)
	}
	a, err := saturation.Analyse(t.Context(), net, saturation.Options{Order: order})
	testnet.Must(t, err)
	facts := (*reach.Handle)(a).Facts()
	if facts.Recurrent == nil {
		return nil
	}
	table, err := update.New(t.Context(), a, mdd.Config{})
	testnet.Must(t, err)
	return New((*ruleset.Handle)(table).Table(), facts.Recurrent, facts.Flows, mdd.Config{})
}

// byLevel lists a diagram's markings with a value for each of its levels.
func byLevel(d *diagram) (markings [][]int32) {
	f := mdd.New(len(d.layers), mdd.Config{})
	for m := range f.All(flat.Import(f, d.layers)) {
		markings = append(markings, slices.Clone(m))
		for level := range m {
			markings[len(markings)-1][level] += d.offset(int32(level))
		}
	}
	return markings
}

// listed lists them with a value for each place, in lexicographic order.
func listed(d *diagram) (markings [][]int32) {
	for _, values := range byLevel(d) {
		words, marking := make([]uint64, d.program.Words()), make([]int32, len(d.levelOf))
		for level, value := range values {
			words[d.levels[level].Word] |= uint64(value) << d.levels[level].Shift
		}
		d.program.Unpack(marking, words)
		markings = append(markings, marking)
	}
	slices.SortFunc(markings, slices.Compare)
	return markings
}

func layersOf(markings [][]int32) flat.Layers {
	f, set := mdd.New(len(markings[0]), mdd.Config{}), mdd.Empty
	for _, m := range markings {
		set = f.Unite(set, f.Singleton(m))
	}
	return flat.Of(f, set)
}

// randomLayout merges most of the places that can be merged.
func randomLayout(random *rand.Rand, table *ruleset.Table, program *trajectory.Program, start flat.Layers) *layout {
	var ends []int32
	for first, end := int32(0), int32(1); int(end) <= len(start); end++ {
		if int(end) == len(start) || table.Guarded() || !canMerge(program, first, end+1) || random.IntN(5) == 0 {
			first, ends = end, append(ends, end)
		}
	}
	return newLayout(program, start, ends)
}

// safeNet returns a net whose places hold one token at most.
func safeNet(t testing.TB, seed uint64) *petri.Net {
	net := testnet.BuiltIn(t, []string{"phil:3", "rphil:2", "slot:2"}[seed%3])
	if p := int(seed) % len(net.Places); seed%2 == 0 {
		net.Transitions[0].Inhibitors = testnet.Arcs(p)
	}
	return net
}

// image applies a rule to plain markings, from the net's own definitions.
func image(system *event.System, rule *ruleset.Rule, markings [][]int32) [][]int32 {
	transition := system.Transition(&rule.Event)
	for _, m := range markings {
		if declared := system.Marking(m); rule.FiresIn(system, declared) {
			transition.Fire(declared)
			for level, p := range system.Place {
				m[level] = int32(declared[p])
			}
		}
	}
	slices.SortFunc(markings, slices.Compare)
	return slices.CompactFunc(markings, slices.Equal)
}

// expectInvariant checks that the diagram is as small as the forest's, and that
// its summaries are exact.
func expectInvariant(t *testing.T, d *diagram, markings [][]int32) {
	t.Helper()
	nodes, edges := d.layers.Size()
	if wantNodes, wantEdges := layersOf(byLevel(d)).Size(); nodes != wantNodes || edges != wantEdges || d.edges != edges {
		t.Fatalf("%d nodes and %d edges (counted %d), want %d and %d", nodes, edges, d.edges, wantNodes, wantEdges)
	}
	for level := range int32(len(d.levelOf)) {
		x := d.program.IntervalAt(d.extents, level)
		least, most := markings[0][level], markings[0][level]
		for _, m := range markings {
			least, most = min(least, m[level]), max(most, m[level])
		}
		if x.Least != least || x.Most != most {
			t.Fatalf("level %d has extent %v, want %d to %d", level, x, least, most)
		}
	}
}

func TestEveryStepEqualsThatOfPlainSets(t *testing.T) {
	sweeps, withGuard, withMerged := 0, 0, 0
	for seed := range uint64(1200) {
		net, random := testnet.Random(seed), rand.New(rand.NewPCG(seed, 4))
		if seed%3 == 1 {
			net = testnet.RandomWithFormulas(seed)
		}
		if seed%9 == 0 {
			net = safeNet(t, seed/9)
		}
		if seed%100 == 0 {
			net = testnet.BuiltIn(t, []string{"phil:4", "rphil:3", "slot:2", "contention:3,2", "loop:5,6", "bimodal:3"}[seed/100%6])
		}
		e := engineFor(t, net, random.Perm(len(net.Places)))
		if e == nil {
			continue
		}
		bounds := slices.Clone(e.table.Bounds)
		for level := range bounds {
			bounds[level] <<= seed % 3 * 10 // to spread the levels over words
		}
		program := trajectory.Compile(e.table, bounds)
		d := newDiagram(randomLayout(random, e.table, program, e.plain.start))
		d.loadStart()
		want := listed(d)
		if seed%2 == 1 {
			// Any subset must do, not only those that coupling meets.
			want = append(want[:1], slices.DeleteFunc(want[1:], func([]int32) bool { return random.IntN(2) == 0 })...)
			d = newDiagram(randomLayout(random, e.table, program, layersOf(want)))
			d.loadStart()
		}
		lanes := trajectory.NewLanes(d.program)
		for step := range 40 {
			r := random.Int32N(int32(len(e.table.Rules)))
			rule := &e.table.Rules[r]
			if d.shift([]int32{r}) == 0 {
				d.sweep(rule)
				if sweeps++; rule.Guard != nil {
					withGuard++
				}
				if len(d.levels) < len(d.levelOf) {
					withMerged++
				}
			}
			if want = image(e.table.System, rule, want); !slices.EqualFunc(listed(d), want, slices.Equal) {
				t.Fatalf("seed %d, step %d: got %v, want %v", seed, step, listed(d), want)
			}
			expectInvariant(t, d, want)
			if got := d.count(10); got != min(len(want), 11) {
				t.Fatalf("seed %d: count(10) = %d of %d markings", seed, got, len(want))
			}
			lanes.Load(d.count(len(want)), d.spell)
			if got := lanes.Markings(len(want)); !slices.EqualFunc(got, want, slices.Equal) {
				t.Fatalf("seed %d, step %d: the list has %v, want %v", seed, step, got, want)
			}
		}
	}
	if sweeps < 5000 || withGuard < 200 || withMerged < 1000 {
		t.Errorf("only %d sweeps were tried, %d with a guard and %d with merged levels", sweeps, withGuard, withMerged)
	}
}

func TestTheEnvelopeHoldsEveryMarkingThatIsLeft(t *testing.T) {
	collapsed := 0
	for seed := range uint64(600) {
		net, random := testnet.RandomWithFormulas(seed), rand.New(rand.NewPCG(seed, 9))
		if seed%10 == 0 {
			net = safeNet(t, seed/10)
		}
		e := engineFor(t, net, random.Perm(len(net.Places)))
		if e == nil {
			continue
		}
		d, box := newDiagram(randomLayout(random, e.table, e.program, e.plain.start)), e.shape.New()
		d.loadStart()
		box.Reset()
		all, left := listed(d), listed(d)
		intervals := func() (list []envelope.Interval) {
			for level := range int32(len(net.Places)) {
				list = append(list, box.At(level))
			}
			return list
		}
		outside := func(m []int32) bool {
			return !slices.EqualFunc(m, intervals(), func(v int32, x envelope.Interval) bool { return x.Least <= v && v <= x.Most })
		}
		for step := range 200 {
			r := random.IntN(len(e.table.Rules))
			box.Run([]int32{int32(r)})
			slack := int64(0)
			for _, x := range intervals() {
				slack += int64(x.Most - x.Least)
			}
			if left = image(e.table.System, &e.table.Rules[r], left); slices.ContainsFunc(left, outside) || slack != box.Slack() {
				t.Fatalf("seed %d, step %d: %v with slack %d is not around %v", seed, step, intervals(), box.Slack(), left)
			}
			if step%20 == 5 {
				want := slices.DeleteFunc(slices.Clone(all), outside)
				if d.loadWithin(box.Box()); !slices.EqualFunc(listed(d), want, slices.Equal) {
					t.Fatalf("seed %d, step %d: the diagram has %v, want %v", seed, step, listed(d), want)
				}
				expectInvariant(t, d, want)
			}
		}
		if len(all) > 1 && box.Slack() == 0 {
			collapsed++
		}
	}
	if collapsed < 50 {
		t.Errorf("only %d envelopes collapsed", collapsed)
	}
}

func TestWideningKeepsEveryMarkingAndAddsOnlyReachableOnes(t *testing.T) {
	added := 0
	for seed := range uint64(300) {
		net, random := testnet.Random(seed), rand.New(rand.NewPCG(seed, 10))
		if seed%10 == 0 {
			net = safeNet(t, seed/10)
		}
		e := engineFor(t, net, random.Perm(len(net.Places)))
		if e == nil {
			continue
		}
		d := newDiagram(randomLayout(random, e.table, e.program, e.plain.start))
		d.loadStart()
		all := listed(d)
		for range 5 {
			for range 4 {
				if r := random.Int32N(int32(len(e.table.Rules))); d.shift([]int32{r}) == 0 {
					d.sweep(&e.table.Rules[r])
				}
			}
			before := listed(d)
			d.markUsed()
			d.loadUsed()
			after := listed(d)
			if counted := math.Exp(d.logCount()); math.Abs(counted-float64(len(after))) > 1e-6 {
				t.Fatalf("seed %d: counted %v markings of %d", seed, counted, len(after))
			}
			if !subset(before, after) || !subset(after, all) {
				t.Fatalf("seed %d: %v became %v", seed, before, after)
			}
			expectInvariant(t, d, after)
			added += len(after) - len(before)
		}
	}
	if added == 0 {
		t.Error("no widening added a marking")
	}
}

func subset(part, whole [][]int32) bool {
	return !slices.ContainsFunc(part, func(m []int32) bool {
		_, found := slices.BinarySearchFunc(whole, m, slices.Compare)
		return !found
	})
}

func TestStepsDoNotAllocate(t *testing.T) {
	dipping := testnet.BuiltIn(t, "loop:5,8")
	dipping.Transitions[1].RateByDegree = petri.RateFunc(func(degree int) float64 { return float64(1 + degree%3) })
	for _, net := range []*petri.Net{testnet.BuiltIn(t, "phil:30"), testnet.BuiltIn(t, "slot:3"), testnet.BuiltIn(t, "bimodal:5"), dipping, testnet.BuiltIn(t, "iphil:30")} {
		e := engineFor(t, net, nil)
		set, rules := e.NewMerged(), make([]int32, 100)
		pass := func() {
			set.Relax(!set.relaxed)
			testnet.Must(t, set.Reset(t.Context()))
			for left := uint64(20_000); left > 0; left -= 100 {
				e.table.Fill(rules, uint64(update.NewStream(1, 0)), left-1)
				testnet.Must(t, set.Step(t.Context(), ruleset.Steps{Rules: rules, Stream: uint64(update.NewStream(1, 0)), Back: left - 1}))
			}
		}
		for range 4 {
			pass() // the arrays grow, in each of their roles
		}
		if allocations := testing.AllocsPerRun(4, pass); allocations > 0 || set.Markings(1) == nil {
			t.Errorf("%s: %v allocations in a pass of 20,000 steps that coupled: %t", net.Name, allocations, set.Markings(1) != nil)
		}
	}
}
