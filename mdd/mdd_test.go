package mdd

import (
	"context"
	"errors"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/run/limit"
)

// domain lists all vectors with the given number of values a variable, in
// lexicographic order.
func domain(sizes ...int32) [][]int32 {
	vectors := [][]int32{{}}
	for _, size := range sizes {
		var longer [][]int32
		for _, v := range vectors {
			for value := range size {
				longer = append(longer, append(slices.Clone(v), value))
			}
		}
		vectors = longer
	}
	return vectors
}

// inBothModes runs a test on a normal forest, and on one with a tiny cache.
func inBothModes(t *testing.T, levels int, test func(t *testing.T, f *Forest)) {
	for name, stress := range map[string]bool{"normal": false, "stress": true} {
		t.Run(name, func(t *testing.T) {
			f := New(levels, Config{Stress: stress})
			if err := f.Try(t.Context(), func() { test(t, f) }); err != nil {
				t.Fatal(err)
			}
		})
	}
}

func setOf(f *Forest, vectors [][]int32, member func(i int) bool) Node {
	set := Empty
	for i, v := range vectors {
		if member(i) {
			set = f.Unite(set, f.Singleton(v))
		}
	}
	return set
}

func expectSet(t *testing.T, f *Forest, set Node, vectors [][]int32, member func(i int) bool) {
	t.Helper()
	var want, got [][]int32
	for i, v := range vectors {
		if f.Contains(set, v) != member(i) {
			t.Fatalf("Contains(%v) = %t", v, !member(i))
		}
		if member(i) {
			want = append(want, v)
		}
	}
	for v := range f.All(set) {
		got = append(got, slices.Clone(v))
	}
	if !slices.EqualFunc(got, want, slices.Equal) {
		t.Fatalf("All gives %v, want %v", got, want)
	}
	if count := f.Count(set); count.Int64() != int64(len(want)) {
		t.Fatalf("Count = %v, want %d", count, len(want))
	}
	if set != setOf(f, vectors, member) {
		t.Fatal("equal sets have different handles")
	}
}

var setOperations = map[Op]func(a, b bool) bool{
	Union:        func(a, b bool) bool { return a || b },
	Intersection: func(a, b bool) bool { return a && b },
	Difference:   func(a, b bool) bool { return a && !b },
}

func checkSetOperations(t *testing.T, f *Forest, vectors [][]int32, inA, inB func(int) bool) {
	t.Helper()
	a, b := setOf(f, vectors, inA), setOf(f, vectors, inB)
	for op, want := range setOperations {
		result := f.Apply(op, a, b)
		if f.CollectionDue() {
			f.Collect(a, b, result)
		}
		expectSet(t, f, result, vectors, func(i int) bool { return want(inA(i), inB(i)) })
	}
}

func TestSetOperationsOnAllSubsetsOfATinyDomain(t *testing.T) {
	vectors := domain(2, 3)
	inBothModes(t, 2, func(t *testing.T, f *Forest) {
		for a := range 1 << 6 {
			for b := range 1 << 6 {
				checkSetOperations(t, f, vectors, func(i int) bool { return a>>i&1 == 1 }, func(i int) bool { return b>>i&1 == 1 })
			}
		}
	})
}

func TestSetOperationsOnRandomSets(t *testing.T) {
	vectors := domain(3, 1, 5, 2, 4)
	inBothModes(t, 5, func(t *testing.T, f *Forest) {
		random := rand.New(rand.NewPCG(1, 0))
		draw := func() func(int) bool {
			density, members := random.Float64(), make([]bool, len(vectors))
			for i := range members {
				members[i] = random.Float64() < density*density
			}
			return func(i int) bool { return members[i] }
		}
		for range 200 {
			checkSetOperations(t, f, vectors, draw(), draw())
		}
	})
}

func TestFunctionsAgreeWithTables(t *testing.T) {
	holds := func(b bool) int64 { return map[bool]int64{true: 1}[b] }
	want := []func(a, b int64) int64{
		Plus:         func(a, b int64) int64 { return a + b },
		Minus:        func(a, b int64) int64 { return a - b },
		Multiply:     func(a, b int64) int64 { return a * b },
		Divide:       func(a, b int64) int64 { return a / b },
		Min:          func(a, b int64) int64 { return min(a, b) },
		Max:          func(a, b int64) int64 { return max(a, b) },
		GreaterThan:  func(a, b int64) int64 { return holds(a > b) },
		GreaterEqual: func(a, b int64) int64 { return holds(a >= b) },
		LessThan:     func(a, b int64) int64 { return holds(a < b) },
		LessEqual:    func(a, b int64) int64 { return holds(a <= b) },
		Equal:        func(a, b int64) int64 { return holds(a == b) },
		NotEqual:     func(a, b int64) int64 { return holds(a != b) },
	}
	sizes := []int32{4, 2, 5}
	vectors := domain(sizes...)
	inBothModes(t, 3, func(t *testing.T, f *Forest) {
		random := rand.New(rand.NewPCG(2, 0))
		used := map[Op]bool{}
		var build func(depth int) (Node, []int64)
		build = func(depth int) (Node, []int64) {
			table := make([]int64, len(vectors))
			if depth == 0 {
				level, constant := random.IntN(4), int64(random.IntN(9)-4)
				if level == 3 {
					return f.Constant(constant), slices.Repeat([]int64{constant}, len(vectors))
				}
				for i, v := range vectors {
					table[i] = int64(v[level])
				}
				return f.Projection(int32(level), sizes[level]-1), table
			}
			a, as := build(depth - 1)
			defer f.Release(f.Keep(a))
			b, bs := build(depth - 1)
			op := Plus + Op(random.IntN(int(NotEqual)))
			if op == Divide && slices.Contains(bs, 0) {
				op = Plus
			}
			used[op] = true
			result := f.Apply(op, a, b)
			if f.CollectionDue() {
				f.Collect(result)
			}
			odd := f.Where(result, func(v int64) bool { return v%2 != 0 })
			for i, v := range vectors {
				if table[i] = want[op](as[i], bs[i]); f.Evaluate(result, v) != table[i] || f.Contains(odd, v) != (table[i]%2 != 0) {
					t.Fatalf("operation %d at %v gives %d, want %d", op, v, f.Evaluate(result, v), table[i])
				}
			}
			// A condition that skips levels still selects from a finite set.
			all := setOf(f, vectors, func(int) bool { return true })
			expectSet(t, f, f.Apply(Difference, all, odd), vectors, func(i int) bool { return table[i]%2 == 0 })
			return result, table
		}
		for range 150 {
			build(3)
		}
		if len(used) != int(NotEqual) {
			t.Fatalf("only %d operations were tried", len(used))
		}
	})
}

func TestCountIsExactBeyond64Bits(t *testing.T) {
	const levels = 300
	inBothModes(t, levels, func(t *testing.T, f *Forest) {
		set := Full
		for level := int32(levels - 1); level >= 0; level-- {
			mark := f.Begin()
			for _, v := range []int32{0, 5, 1_000_000_000} {
				f.Push(v, set)
			}
			set = f.Finish(mark, level, Empty)
		}
		if want := new(big.Int).Exp(big.NewInt(3), big.NewInt(levels), nil); f.Count(set).Cmp(want) != 0 {
			t.Errorf("Count = %v, want 3^%d", f.Count(set), levels)
		}
	})
}

func TestCollectReclaimsAllButWhatIsKept(t *testing.T) {
	inBothModes(t, 3, func(t *testing.T, f *Forest) {
		empty := f.Nodes()
		kept := f.Keep(f.Singleton([]int32{1, 2, 3}))
		for i := range int32(1000) {
			f.Singleton([]int32{i, i, i})
		}
		if f.Collect(); f.Nodes() != empty+3 || !f.Contains(kept, []int32{1, 2, 3}) {
			t.Fatalf("%d nodes are left, want %d", f.Nodes(), empty+3)
		}
		f.Release(kept)
		if f.Collect(); f.Nodes() != empty {
			t.Fatalf("%d nodes are left, want %d", f.Nodes(), empty)
		}
	})
}

func TestFaultsUnwindToTry(t *testing.T) {
	endless := func(f *Forest) {
		for i := int32(0); ; i++ {
			f.Singleton([]int32{i})
		}
	}
	constants := func(op Op, a, b int64) func(*Forest) {
		return func(f *Forest) { f.Apply(op, f.Constant(a), f.Constant(b)) }
	}
	cancelled, cancel := context.WithCancel(t.Context())
	for name, c := range map[string]struct {
		ctx        context.Context
		operations func(*Forest)
		want       error
	}{
		"work":       {t.Context(), func(f *Forest) { f.LimitWork(1000); endless(f) }, ErrWork},
		"context":    {cancelled, func(f *Forest) { cancel(); endless(f) }, context.Canceled},
		"sum":        {t.Context(), constants(Plus, math.MaxInt64, 1), ErrOverflow},
		"difference": {t.Context(), constants(Minus, math.MinInt64, 1), ErrOverflow},
		"product":    {t.Context(), constants(Multiply, 1<<32, 1<<31), ErrOverflow},
		"quotient":   {t.Context(), constants(Divide, 1, 0), ErrDivideByZero},
	} {
		f := New(1, Config{})
		if err := f.Try(c.ctx, func() { c.operations(f) }); !errors.Is(err, c.want) {
			t.Errorf("%s: got %v, want %v", name, err, c.want)
		}
	}

	const budget = 1 << 20
	memory := NewMemory(budget)
	f := New(1, Config{Memory: memory})
	if err := f.Try(t.Context(), func() { endless(f) }); !errors.As(err, new(*limit.Error)) || f.Bytes() > budget+1024 {
		t.Errorf("memory: got %v with %d bytes held", err, f.Bytes())
	}
	f.Close()
	if account := (*limit.Memory)(memory).Open(""); account.Room() != budget {
		t.Errorf("%d bytes are free after Close, want %d", account.Room(), budget)
	}
}
