package sparse

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/method/internal/wide"
	"github.com/coalesce-spn/coalesce/internal/testnet"
)

// randomRows has arcs that run through many rows, arcs of single rows, arcs that a row has twice,
// and one row with more arcs than a short code can count.
func randomRows(seed uint64, states int) [][]Arc {
	random := rand.New(rand.NewPCG(seed, 1))
	into := make([][]Arc, states)
	add := func(from, to int, rate float64) {
		if from != to && 0 <= from && from < states && to < states {
			into[to] = append(into[to], Arc{int32(from), rate})
		}
	}
	for state := range states {
		add((state+1)%states, state, 1)
		offset, rate := random.IntN(1<<random.IntN(14))*(1-2*random.IntN(2)), float64(1+random.IntN(3))
		for range 1 + random.IntN(8)/7 {
			for row := range random.IntN(1 << random.IntN(6)) {
				add(state+row+offset, state+row, rate)
			}
		}
	}
	for i := range math.MaxUint16 {
		add(i%states, states/2, 1e-5)
	}
	return into
}

func build(ctx context.Context, into [][]Arc, workers int, claim func(int64) error) (*Matrix, error) {
	return Build(ctx, len(into), workers, claim, func() Lister {
		return func(_ context.Context, first, end int, b *Builder) error {
			for state := first; state < end; state++ {
				var codes []Code
				for _, a := range into[state] {
					codes = append(codes, b.Code(int(a.From)-state, a.Rate))
				}
				b.AddRow(codes)
			}
			return nil
		}
	})
}

func unlimited(int64) error { return nil }

func randomVector() []float64 {
	random, x := rand.New(rand.NewPCG(2, 2)), make([]float64, states)
	for i := range x {
		x[i] = 1 + random.Float64()
	}
	return x
}

func near(a, b float64) bool { return math.Abs(a-b) <= 1e-11*b }

const states = 17*BlockRows + 1003

func TestAMatrixEqualsItsPlainRows(t *testing.T) {
	into, claimed := randomRows(1, states), int64(0)
	m, err := build(t.Context(), into, 2, func(bytes int64) error { claimed += bytes; return nil })
	testnet.Must(t, err)
	byContent := func(a, b Arc) int { return cmp.Or(cmp.Compare(a.From, b.From), cmp.Compare(a.Rate, b.Rate)) }
	x, exits, inflows, arcs := randomVector(), make([]float64, states), make([]float64, states), 0
	for state, want := range into {
		got := m.Into(int32(state), nil)
		slices.SortFunc(got, byContent)
		slices.SortFunc(want, byContent)
		if !slices.Equal(got, want) {
			t.Fatalf("state %d has the arcs %v, not %v", state, got, want)
		}
		arcs += len(want)
		for _, a := range want {
			exits[a.From] += a.Rate
			inflows[state] += a.Rate * x[a.From]
		}
	}
	if m.Arcs() != arcs || m.Bytes() != claimed {
		t.Errorf("%d arcs of %d, and %d bytes of %d", m.Arcs(), arcs, m.Bytes(), claimed)
	}
	product := make([]float64, states)
	m.Inflow(2, product, x)
	for state := range into {
		if !near(m.Exit(int32(state)), exits[state]) || !near(product[state], inflows[state]) {
			t.Fatalf("state %d has the exit %v and the inflow %v, not %v and %v", state, m.Exit(int32(state)), product[state], exits[state], inflows[state])
		}
	}
}

func TestSweepsAreThoseOfOneWorkerOnPlainRows(t *testing.T) {
	const sweeps = 3
	into := randomRows(2, states)
	m, err := build(t.Context(), into, 1, unlimited)
	testnet.Must(t, err)
	var order []int
	for _, block := range m.schedule.order {
		for state, end := Span(int(block), states); state < end; state++ {
			order = append(order, state)
		}
	}
	want, portable := randomVector(), randomVector()
	for range sweeps {
		for _, state := range order {
			inflow := 0.0
			for _, a := range into[state] {
				inflow += a.Rate * want[a.From]
			}
			want[state] = inflow / m.Exit(int32(state))
		}
		slices.Reverse(order)
	}
	m.schedule.run(t.Context(), 1, sweeps, func(index int32, backward bool) {
		b, w := m.walk(index, backward)
		if b.short.count() > 0 {
			b.short.sweep(b, w, portable)
		} else {
			b.long.sweep(b, w, portable)
		}
	})
	if !slices.EqualFunc(portable, want, near) {
		t.Error("the portable sweeps differ from plain ones")
	}
	for workers := 1; workers <= 4; workers++ {
		x := Vector{Frac: randomVector()}
		m.Sweep(t.Context(), workers, sweeps, x)
		if !slices.Equal(x.Frac, portable) {
			t.Errorf("%d workers differ from the portable sweeps", workers)
		}
	}

	// The same masses, with exponents that differ from state to state.
	withExponents := func() Vector {
		x := Vector{randomVector(), make([]int32, states)}
		for state := range into {
			exp := int64(state / 100 % 2)
			x.Set(state, wide.Number{Frac: wide.Number{Frac: x.Frac[state], Exp: -exp}.Float(), Exp: exp})
		}
		return x
	}
	changing, fixed := withExponents(), withExponents()
	m.Sweep(t.Context(), 2, sweeps, changing)
	scaled, err := m.Scaled(t.Context(), fixed.Exp, 2, unlimited)
	testnet.Must(t, err)
	scaled.Sweep(t.Context(), 2, sweeps, Vector{Frac: fixed.Frac})
	for state, mass := range want {
		if !near(changing.At(state).Float(), mass) || !near(fixed.At(state).Float(), mass) {
			t.Fatalf("state %d has %v with exponents and %v when scaled, not %v", state, changing.At(state), fixed.At(state), mass)
		}
	}
}

func TestBuildingStopsAtTheBudget(t *testing.T) {
	spent := errors.New("spent")
	if _, err := build(t.Context(), randomRows(3, 3*BlockRows), 2, func(int64) error { return spent }); !errors.Is(err, spent) {
		t.Errorf("got %v", err)
	}
}
