package ruleset

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/run/splitmix"
)

func TestSelectorEqualsTheFloatingPointDefinition(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	for round := range uint64(200) {
		rules, total := make([]Rule, 1+random.IntN(300)), 0.0
		for i := range rules {
			rules[i].Width = math.Exp(float64(round%4*8) * random.NormFloat64())
			total += rules[i].Width
		}
		definition := func(u float64) int32 {
			sum := 0.0
			return int32(slices.IndexFunc(rules, func(r Rule) bool { sum += r.Width; return sum > u*total }))
		}
		s, stream, got := newSelector(rules, total), splitmix.Mix(round), make([]int32, 500)
		s.Fill(got, stream, 499)
		for i, r := range got {
			if want := definition(float64(splitmix.Bits(stream, uint64(499-i))) / (1 << 53)); r != want {
				t.Fatalf("round %d: step %d takes rule %d, want %d", round, i, r, want)
			}
		}
		// Random variates never land on a boundary, so look at both sides of each.
		for r, end := range s.ends {
			if end > 0 && definition(float64(end-1)/(1<<53)) > int32(r) || end < 1<<53 && definition(float64(end)/(1<<53)) <= int32(r) {
				t.Fatalf("round %d: rule %d ends in the wrong place", round, r)
			}
		}
	}
}
