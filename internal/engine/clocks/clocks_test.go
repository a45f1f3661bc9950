package clocks

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/engine/ruleset"
	"github.com/coalesce-spn/coalesce/internal/structure"
	"github.com/coalesce-spn/coalesce/internal/testnet"
	"github.com/coalesce-spn/coalesce/mdd"
	"github.com/coalesce-spn/coalesce/petri"
	"github.com/coalesce-spn/coalesce/saturation"
	"github.com/coalesce-spn/coalesce/update"
)

func rulesOf(t *testing.T, net *petri.Net) *ruleset.Table {
	a, err := saturation.Analyse(t.Context(), net, saturation.Options{Order: testnet.Declared(net)})
	testnet.Must(t, err)
	table, err := update.New(t.Context(), a, mdd.Config{})
	testnet.Must(t, err)
	return (*ruleset.Handle)(table).Table()
}

// pool returns a few nodes that fail at unequal rates and share their repair crews. Some have a
// stage more, a second unit, or an immediate call for a crew.
func pool(t *testing.T, seed uint64) *petri.Net {
	random := rand.New(rand.NewPCG(seed, 11))
	crews := 1 + random.IntN(2)
	rate := func() float64 { return 0.2 + 2*random.Float64() }
	model := fmt.Sprintf("place Crew = %d\n", crews)
	for i := range 2*crews + 1 {
		units, servers := 1, "1"
		if i == 0 && random.IntN(2) == 0 {
			units, servers = 2, "inf"
		}
		call := fmt.Sprint("rate ", 4*rate())
		if random.IntN(2) == 0 {
			call = fmt.Sprint("immediate weight ", rate(), " priority ", 1+random.IntN(2))
		}
		mended := fmt.Sprint("Up", i)
		boot := ""
		if i < 3-crews && random.IntN(2) == 0 {
			mended = fmt.Sprint("Boot", i)
			boot = fmt.Sprintf("place %[1]s\ntransition boot%[2]d: %[1]s -> Up%[2]d rate %[3]g\n", mended, i, 2+rate())
		}
		model += fmt.Sprintf(`place Up%[1]d = %[2]d, Down%[1]d, Fix%[1]d
			%[8]stransition fail%[1]d: Up%[1]d -> Down%[1]d rate %[3]g servers %[4]s
			transition call%[1]d: Down%[1]d + Crew -> Fix%[1]d %[5]s
			transition mend%[1]d: Fix%[1]d -> %[7]s + Crew rate %[6]g servers %[4]s
			`, i, units, rate()/4, servers, call, 1+rate(), mended, boot)
	}
	return testnet.Parse(t, model)
}

// fit returns the p-value of some samples against the exact law.
func fit(t *testing.T, e *Engine, chain *testnet.Chain, seed uint64, samples int) float64 {
	law, err := chain.Stationary()
	testnet.Must(t, err)
	draw, counts := e.Drawer(false), make([]float64, len(law))
	for index := range uint64(samples) {
		marking, err := draw(t.Context(), update.NewStream(seed, index))
		testnet.Must(t, err)
		counts[chain.Index(marking)]++
	}
	return testnet.ChiSquare(counts, law)
}

const testWork = 30_000

func TestSamplesFollowTheExactLawAndEqualThoseOfExplicit(t *testing.T) {
	generators := map[string]func(*testing.T, uint64) *petri.Net{
		"pools":    pool,
		"plain":    func(_ *testing.T, seed uint64) *petri.Net { return testnet.Random(seed) },
		"formulas": func(_ *testing.T, seed uint64) *petri.Net { return testnet.RandomWithFormulas(seed) },
		"GSPNs":    func(_ *testing.T, seed uint64) *petri.Net { return testnet.RandomGSPN(seed, seed%2 == 0) },
	}
	for name, generate := range generators {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			nets := 155
			if name == "pools" {
				nets = 40
			}
			for seed := uint64(0); nets > 0; seed++ {
				net := generate(t, seed)
				chain := testnet.Explore(net)
				if Check(net) != nil || len(chain.Markings) > 400 || !chain.HasSteadyState() || len(chain.Tangible(chain.ClosedClasses()[0])) < 2 {
					continue
				}
				e, err := FromRules(rulesOf(t, net))
				testnet.Must(t, err)
				if e.Try(t.Context(), testWork, math.MaxUint64) != nil {
					continue
				}
				nets--
				for index := range uint64(2) {
					_, err := e.Drawer(true)(t.Context(), update.NewStream(seed, index))
					testnet.Must(t, err)
				}
				if p := fit(t, e, chain, seed, 300); p < testnet.FalseAlarm {
					t.Errorf("seed %d: p = %v", seed, p)
				}
			}
		})
	}
}

func TestTheStructureAloneGivesTheSameSamples(t *testing.T) {
	took := 0
	for seed := range uint64(1500) {
		net := []func() *petri.Net{
			func() *petri.Net { return pool(t, seed) },
			func() *petri.Net { return testnet.Random(seed) },
			func() *petri.Net { return testnet.RandomGSPN(seed, false) },
		}[min(seed%20, 1+seed%2)]()
		bare, err := FromStructure(net, structure.PSemiflows(t.Context(), net))
		if err != nil || bare.Try(t.Context(), testWork, math.MaxUint64) != nil {
			continue
		}
		took++
		if chain := testnet.Explore(net); !chain.HasSteadyState() {
			t.Fatalf("seed %d: the intervals collapse on a net that is %s", seed, chain.Status())
		}
		analysed, err := FromRules(rulesOf(t, net))
		testnet.Must(t, err)
		testnet.Must(t, analysed.Try(t.Context(), math.MaxInt64, math.MaxUint64))
		for index := range uint64(5) {
			got, err := bare.Drawer(true)(t.Context(), update.NewStream(seed, index))
			testnet.Must(t, err)
			if want, _ := analysed.Drawer(false)(t.Context(), update.NewStream(seed, index)); !slices.Equal(got, want) {
				t.Fatalf("seed %d: got %v, want %v", seed, got, want)
			}
		}
	}
	if took < 100 {
		t.Errorf("only %d nets were taken", took)
	}
}

// A shared clock that misses some rings repairs too slowly. Explicit hears the same clocks, so only the
// law can show that.
func TestAPlantedBiasIsCaught(t *testing.T) {
	for seed := uint64(0); ; seed++ {
		net := pool(t, seed)
		if net.Places[0].Tokens != 2 {
			continue
		}
		e, err := FromRules(rulesOf(t, net))
		testnet.Must(t, err)
		testnet.Must(t, e.Try(t.Context(), math.MaxInt64, math.MaxUint64))
		chain := testnet.Explore(net)
		sound := fit(t, e, chain, 1, 4000)
		e.clocks[0].useful /= 2
		if biased := fit(t, e, chain, 1, 4000); sound < testnet.FalseAlarm || biased > testnet.FalseAlarm {
			t.Errorf("p = %v as it is, and %v with the first crew's clock slowed", sound, biased)
		}
		return
	}
}

func TestRatesFarApart(t *testing.T) {
	net := testnet.Parse(t, `
		place Up = 1, Seen, Down
		transition fail: Up -> Seen rate 1e-9
		transition see: Seen -> Down rate 1e8
		transition mend: Down -> Up rate 3e-9`)
	e, err := FromRules(rulesOf(t, net))
	testnet.Must(t, err)
	testnet.Must(t, e.Try(t.Context(), testWork, math.MaxUint64))
	const samples = 4000
	up := 0.0
	for index := range uint64(samples) {
		marking, err := e.Drawer(true)(t.Context(), update.NewStream(1, index))
		testnet.Must(t, err)
		up += float64(marking[0]) / samples
	}
	if math.Abs(up-0.75) > 4.5*math.Sqrt(0.75*0.25/samples) {
		t.Errorf("the net is up in a share of %v, want 0.75", up)
	}
}

// Rounding puts the greatest rate of t, 0.1·3/3, a hair above its second band.
func TestARateJustAboveABand(t *testing.T) {
	net := testnet.Parse(t, `
		place A = 3, B
		transition t: A -> B rate 0.1*A/(A+B)
		transition u: B -> A rate 0.2`)
	e, err := FromRules(rulesOf(t, net))
	testnet.Must(t, err)
	testnet.Must(t, e.Try(t.Context(), testWork, math.MaxUint64))
	if p := fit(t, e, testnet.Explore(net), 1, 4000); p < testnet.FalseAlarm {
		t.Errorf("p = %v", p)
	}
}

// Both delays would overflow, and the tie would always go to x.
func TestWeightsTooSmallForADelayAreRefused(t *testing.T) {
	for weight, refused := range map[string]bool{"1e-280": false, "1e-310": true} {
		net := testnet.Parse(t, fmt.Sprintf(`
			place S = 1, V, X
			transition s: S -> V rate 1
			transition x: V -> X immediate weight %[1]s
			transition y: V -> S immediate weight %[1]s
			transition back: X -> S rate 1`, weight))
		if _, err := FromStructure(net, structure.PSemiflows(t.Context(), net)); (err != nil) != refused {
			t.Errorf("weight %s: got %v", weight, err)
		}
	}
}
