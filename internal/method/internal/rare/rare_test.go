package rare

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/testnet"
	"github.com/coalesce-spn/coalesce/petri"
)

// The targets here are not rare, and the sketches are coarse and then spoilt. None of that may bring
// a bias.
func TestExcursionsAreUnbiasedUnderAnySketch(t *testing.T) {
	const replications = 160
	random, compared, sharp, counted := rand.New(rand.NewPCG(1, 1)), 0, 0, 0
	for s := range testnet.SolvedNets(t, 66) {
		place := random.IntN(len(s.Net.Places))
		target, right := Target{Formula: petri.TokensOf(place)}, s.Tokens[place]
		if i := slices.IndexFunc(s.Net.Transitions, func(t petri.Transition) bool { return t.Immediate }); i >= 0 && s.Throughput[i] > 1e-6 {
			target.Immediates, right = []int{i}, right+s.Throughput[i]
			counted++
		}
		g := &Guide{cone: newCone(s.Net, target), Usual: float64(random.IntN(2))}
		usual, err := g.takeSnapshots(t.Context(), [][]int{s.Draw(random), s.Draw(random)}, random)
		testnet.Must(t, err)
		if usual == nil {
			continue
		}
		views := slices.Collect(g.cone.views(usual))
		g.sketch = newSketch(g.cone, views[random.IntN(len(views))], g.Usual, usual, random)
		g.sketch.width = 1 // so that it is not refined
		if !g.sketch.learn(t.Context()) {
			continue
		}
		for _, i := range g.sketch.open {
			c := &g.sketch.cells[i]
			c.importance *= math.Exp(random.NormFloat64())
			if random.IntN(8) == 0 {
				c.looks = 0 // as if it had stayed closed
			}
		}
		g.unit = g.sketch.importanceFlow
		f, values := g.NewFollower(), make([]float64, replications)
		for i := range values {
			values[i], err = f.Replicate(t.Context(), s.Draw(random), random)
			testnet.Must(t, err)
		}
		off, standardError := testnet.Deviations(values, right, 0.01)
		if !(off < 5) {
			t.Errorf("%s: %.1f standard errors from %v", s.Net.Name, off, right)
		}
		compared++
		if standardError < 0.03*g.sketch.size {
			sharp++
		}
	}
	if compared < 45 || 2*sharp < compared || counted < 5 {
		t.Errorf("%d nets were compared, %d of them to 3%%, and %d have a throughput", compared, sharp, counted)
	}
}

func TestTheConeHasOnlyWhatCanAffectTheTarget(t *testing.T) {
	net := testnet.Parse(t, `place Up = 1, Down, Jobs capacity 5, Log capacity 3, Mode = 1, Other
		transition fail: Up -> Down rate 1e-3 * (1 + Mode)
		transition mend: Down -> Up rate 1
		transition flip: Mode -> Other rate 1
		transition flop: Other -> Mode rate 1
		transition come: 0 -> Jobs rate 1
		transition go: Jobs + Up -> Up + Log rate 2
		transition ship: Log -> 0 rate 2`)
	c := newCone(net, Target{Formula: petri.TokensOf(1)})
	if !slices.Equal(c.places, []int{1, 4, 0, 5}) || !slices.Equal(c.distance, []int{0, 1, 1, 2}) || len(c.net.Transitions) != 4 {
		t.Errorf("got the places %v at %v, and %d transitions", c.places, c.distance, len(c.net.Transitions))
	}
}

func TestLikePlacesShareAClass(t *testing.T) {
	net := testnet.Parse(t, `for i in 1..6 {
		  place Up[i] = 1, Down[i]
		  transition fail[i]: Up[i] -> Down[i] rate if(i <= 2, 1, 2)
		  transition mend[i]: Down[i] -> Up[i] rate 9
		}
		measure m = Down[1] + Down[2] + Down[3] + Down[4] + Down[5] >= 3 && Down[6] == 0`)
	c := newCone(net, Target{Formula: net.Measures[0].Formula})
	count := func(v view) int {
		classes := map[aspect]bool{}
		for _, a := range v {
			classes[a] = true
		}
		return len(classes)
	}
	if byRates, byShape := count(c.classes(math.Float64bits)), count(c.classes(func(float64) uint64 { return 0 })); byRates != 6 || byShape != 4 {
		t.Errorf("%d classes by the rates, and %d by the shape", byRates, byShape)
	}
}

func TestShortAndLongOutagesHaveClassesOfTheirOwn(t *testing.T) {
	net := testnet.Parse(t, `for i in 1..5 {
		  place Up[i] = 1, Short[i], Long[i]
		  transition stall[i]: Up[i] -> Short[i] rate 1e-3 * (1 + i/5)
		  transition crash[i]: Up[i] -> Long[i] rate 1e-3
		  transition reset[i]: Short[i] -> Up[i] rate 10 + i
		  transition mend[i]: Long[i] -> Up[i] rate 0.1
		}
		measure m = Up[all] < 2`)
	c := newCone(net, Target{Formula: net.Measures[0].Formula})
	classes := map[aspect]int{}
	for _, a := range c.classes(c.rateBands()) {
		classes[a]++
	}
	if sizes := slices.Collect(maps.Values(classes)); !slices.Equal(sizes, []int{5, 5, 5}) {
		t.Errorf("the classes have %v places", sizes)
	}
}

func TestAnEverydayQuantityGetsNoGuide(t *testing.T) {
	net := testnet.Parse(t, "place Q capacity 40\ntransition in: 0 -> Q rate 1\ntransition out: Q -> 0 rate 2")
	for least, rare := range map[float64]bool{3: false, 30: true} {
		target := Target{Formula: petri.GreaterEq.Of(petri.TokensOf(0), petri.NumberOf(least))}
		g, err := Learn(t.Context(), net, target, [][]int{{0}, {1}}, 0.4, rand.New(rand.NewPCG(1, 1)))
		if err != nil || (g != nil) != rare {
			t.Errorf("from %v tokens on: got %v and %v", least, g, err)
		}
	}
}
