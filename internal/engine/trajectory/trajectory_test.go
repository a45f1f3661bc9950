package trajectory

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/engine/ruleset"
	"github.com/coalesce-spn/coalesce/internal/structure/flat"
	"github.com/coalesce-spn/coalesce/internal/structure/reach"
	"github.com/coalesce-spn/coalesce/internal/testnet"
	"github.com/coalesce-spn/coalesce/mdd"
	"github.com/coalesce-spn/coalesce/saturation"
	"github.com/coalesce-spn/coalesce/update"
)

// forRandomNets gives a test the compiled rules and the recurrent markings.
func forRandomNets(t *testing.T, test func(p *Program, markings [][]int32, random *rand.Rand)) {
	for seed := range uint64(400) {
		net := testnet.Random(seed)
		a, err := saturation.Analyse(t.Context(), net, saturation.Options{Order: testnet.Declared(net)})
		testnet.Must(t, err)
		recurrent := (*reach.Handle)(a).Facts().Recurrent
		if recurrent == nil {
			continue
		}
		table, err := update.New(t.Context(), a, mdd.Config{})
		testnet.Must(t, err)
		f := mdd.New(len(recurrent), mdd.Config{})
		var markings [][]int32
		for m := range f.All(flat.Import(f, recurrent)) {
			markings = append(markings, slices.Clone(m))
		}
		// Generous bounds spread a small net over several words.
		bounds := recurrent.Bounds()
		for level := range bounds {
			bounds[level] <<= seed % 4 * 8
		}
		test(Compile((*ruleset.Handle)(table).Table(), bounds), markings, rand.New(rand.NewPCG(seed, 7)))
	}
}

func randomRules(p *Program, random *rand.Rand, n int) []int32 {
	rules := make([]int32, n)
	p.table.Fill(rules, random.Uint64(), uint64(n))
	return rules
}

func TestLanesEqualPlainMarkings(t *testing.T) {
	forRandomNets(t, func(p *Program, markings [][]int32, random *rand.Rand) {
		lanes := NewLanes(p)
		lanes.Load(len(markings), p.Columns(markings))
		for round := range 8 {
			rules := randomRules(p, random, 1<<round)
			testnet.Must(t, lanes.Take(t.Context(), ruleset.Steps{Rules: rules}))
			for _, m := range markings {
				for _, r := range rules {
					if rule := &p.table.Rules[r]; rule.Fires(m) {
						rule.Add(m, 1)
					}
				}
			}
			slices.SortFunc(markings, slices.Compare)
			markings = slices.CompactFunc(markings, slices.Equal)
			if got := lanes.Markings(len(markings)); !slices.EqualFunc(got, markings, slices.Equal) {
				t.Fatalf("%s: got %v, want %v", p.table.System.Net.Name, got, markings)
			}
		}
	})
}

func TestTheVectorKernelEqualsThePortableOne(t *testing.T) {
	forRandomNets(t, func(p *Program, markings [][]int32, random *rand.Rand) {
		const lanes, stride = 12, 16
		fast, chosen := make([]uint64, stride*p.words), make([][]int32, stride)
		for lane := range chosen {
			chosen[lane] = markings[random.IntN(len(markings))]
		}
		p.Columns(chosen)(fast, stride)
		portable := slices.Clone(fast)
		for n := range 20 {
			rules := randomRules(p, random, n)
			if runUnguarded(fast, stride, lanes, p.terms, rules) != runPortable(portable, stride, lanes, p.terms, rules) || !slices.Equal(fast, portable) {
				t.Fatalf("%s: got %v, want %v", p.table.System.Net.Name, fast, portable)
			}
		}
	})
}
