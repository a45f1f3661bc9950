package residual

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/coalesce-spn/coalesce/petri"
)

const places = 4

func randomFormula(random *rand.Rand, depth int) *petri.Formula {
	if depth == 0 || random.IntN(6) == 0 {
		if random.IntN(5) < 3 {
			return petri.TokensOf(random.IntN(places))
		}
		return petri.NumberOf([]float64{0, 1, 2, 3, -1, 0.1, 0.7, 1e15, 1e300}[random.IntN(9)])
	}
	var op petri.Op
	var count int
	switch random.IntN(8) {
	case 0:
		op, count = petri.Neg+petri.Op(random.IntN(9)), 1
	case 1, 2:
		op, count = petri.Sub+petri.Op(random.IntN(12)), 2
	case 3, 4:
		op, count = petri.Add+petri.Op(random.IntN(6)), 1+random.IntN(4)
	case 5:
		op, count = petri.If, 3
	default:
		op, count = []petri.Op{petri.Add, petri.Sub, petri.Mul}[random.IntN(3)], 2
	}
	f := &petri.Formula{Op: op}
	for range count {
		f.Args = append(f.Args, randomFormula(random, depth-1))
	}
	return f
}

func TestReadingInAnyOrderGivesTheValueBitForBit(t *testing.T) {
	intervals := 0
	for seed := range uint64(20_000) {
		random := rand.New(rand.NewPCG(seed, 0))
		f, levels, m := randomFormula(random, 1+random.IntN(4)), random.Perm(places), New(nil)
		start := m.Compile(f, func(p int) int32 { return int32(levels[p]) })
		level, least, most, isInterval := m.Interval(start)
		for range 12 {
			marking, byLevel, s := make([]int, places), make([]int32, places), start
			for p := range marking {
				marking[p] = []int{0, 0, 1, 2, 3, 4, 7, petri.MaxTokens}[random.IntN(8)]
				byLevel[levels[p]] = int32(marking[p])
			}
			for l, tokens := range byLevel {
				s = m.Next(s, int32(l), tokens)
			}
			if got, want := m.Value(s), f.At(marking); m.Level(s) != Decided || got != want && !(math.IsNaN(got) && math.IsNaN(want)) {
				t.Fatalf("seed %d at %v: got %v, want %v", seed, marking, got, want)
			}
			if isInterval {
				if intervals++; m.Holds(s) != (least <= byLevel[level] && byLevel[level] <= most) {
					t.Fatalf("seed %d at %v: it is not the interval %d to %d", seed, marking, least, most)
				}
			}
		}
	}
	if intervals < 1000 {
		t.Errorf("only %d intervals were tried", intervals)
	}
}

func TestALongSumHasFewStates(t *testing.T) {
	const n, bound = 300, 5
	random := rand.New(rand.NewPCG(1, 0))
	sum := petri.NumberOf(0)
	for _, p := range random.Perm(n) {
		sum = petri.Add.Of(sum, petri.TokensOf(p))
	}
	m := New(nil)
	states := map[State]bool{m.Compile(petri.Less.Of(sum, petri.NumberOf(bound)), func(p int) int32 { return int32(p) }): true}
	for level := range int32(n) {
		next := map[State]bool{}
		for s := range states {
			next[m.Next(s, level, 0)], next[m.Next(s, level, 1)] = true, true
		}
		if states = next; len(states) > bound+1 {
			t.Fatalf("%d states at level %d", len(states), level)
		}
	}
}
