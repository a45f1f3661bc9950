package lp

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	dense "gonum.org/v1/gonum/optimize/convex/lp"
)

var inf = math.Inf(1)

// random returns a program around a known point, with many rows that are tight there. Some
// variables have no upper bound, and some equations repeat.
func random(seed uint64, n int) (p *Program, point []float64, objectives [][]Term) {
	r, p := rand.New(rand.NewPCG(seed, 3)), &Program{}
	for range n {
		v := Variable{High: inf}
		if point = append(point, float64(r.IntN(4))); r.IntN(3) > 0 {
			v.High = point[len(point)-1] + float64(r.IntN(3))
		}
		p.Add(v)
	}
	terms := func() (terms []Term) {
		for range 1 + r.IntN(4) {
			terms = append(terms, Term{r.IntN(n), float64(r.IntN(13)-6) / 2})
		}
		return Merged(terms)
	}
	for range 1 + r.IntN(2*n) {
		row := Row{Terms: terms(), Low: -inf}
		row.High = at(row.Terms, point)
		switch r.IntN(6) {
		case 0:
			row.Low = row.High
			p.Rows = append(p.Rows, row)
		case 1:
			row.Low, row.High = row.High-1, inf
		case 2, 3:
			row.High += r.Float64()
		}
		p.Rows = append(p.Rows, row)
	}
	return p, point, [][]Term{terms(), terms(), terms(), terms()}
}

func at(terms []Term, point []float64) (sum float64) {
	for _, t := range terms {
		sum += t.Factor * point[t.Variable]
	}
	return sum
}

func maximum(t *testing.T, s *Solver, objective []Term) Bound {
	t.Helper()
	b, err := s.Maximise(t.Context(), objective)
	if err != nil {
		t.Fatal(err)
	}
	return b
}

// byGonum gives every side of a row a slack variable, so that the rows are independent,
// and a little room, without which gonum can cycle.
func byGonum(p *Program, objective []Term) (float64, error) {
	var sides []Row
	for j, v := range p.Variables {
		sides = append(sides, Row{Terms: []Term{{j, 1}}, High: min(v.High, 1e5)})
	}
	for _, r := range p.Rows {
		negated := slices.Clone(r.Terms)
		for k := range negated {
			negated[k].Factor *= -1
		}
		sides = append(sides, r, Row{Terms: negated, High: -r.Low})
	}
	sides = slices.DeleteFunc(sides, func(r Row) bool { return !finite(r.High) })
	n := len(p.Variables)
	a, b, c := mat.NewDense(len(sides), n+len(sides), nil), make([]float64, len(sides)), make([]float64, n+len(sides))
	for i, r := range sides {
		for _, t := range r.Terms {
			a.Set(i, t.Variable, t.Factor)
		}
		a.Set(i, n+i, 1)
		b[i] = r.High + 1e-8*(2+math.Sin(float64(i)))
	}
	for _, t := range objective {
		c[t.Variable] = -t.Factor
	}
	value, _, err := dense.Simplex(c, a, b, 1e-10, nil)
	return -value, err
}

func TestOptimaAgreeWithGonum(t *testing.T) {
	compared, unbounded := 0, 0
	for seed := range uint64(200) {
		p, _, objectives := random(seed, 2+int(seed%8))
		s := NewSolver(p, math.MaxInt64)
		for _, objective := range objectives {
			b := maximum(t, s, objective)
			want, err := byGonum(p, objective)
			switch {
			case err != nil:
			case b.Status == Unbounded && want > 1e3:
				unbounded++
			case b.Status != Optimal || math.Abs(b.Value-want) > 1e-4:
				t.Errorf("seed %d: got %+v, want %v", seed, b, want)
			default:
				compared++
			}
		}
	}
	if compared < 600 || unbounded < 20 {
		t.Errorf("only %d optima and %d rays were compared", compared, unbounded)
	}
}

func TestLargerProgramsReachAnOptimumFromAnyBasis(t *testing.T) {
	for seed := range uint64(20) {
		p, point, objectives := random(seed, 300)
		warm := NewSolver(p, math.MaxInt64)
		for _, objective := range objectives {
			a, b := maximum(t, warm, objective), maximum(t, NewSolver(p, math.MaxInt64), objective)
			if a.Status == Failed || a.Status != b.Status || a.Value < at(objective, point) || math.Abs(a.Value-b.Value) > 1e-5 {
				t.Errorf("seed %d: %v (%v) warm, %v (%v) cold", seed, a.Value, a.Status, b.Value, b.Status)
			}
		}
	}
}

func TestNoMultipliersAndNoShortBudgetGiveAWrongBound(t *testing.T) {
	proved, widened := 0, 0
	for seed := range uint64(300) {
		p, _, objectives := random(seed, 12)
		s, r := NewSolver(p, math.MaxInt64), rand.New(rand.NewPCG(seed, 4))
		best := maximum(t, s, objectives[0])
		if best.Status != Optimal {
			continue
		}
		var y []entry
		for i := range p.Rows {
			y = append(y, entry{i, s.dual[i]*s.rowScale[i] + r.NormFloat64()*math.Pow(10, -float64(r.IntN(12)))})
		}
		for _, b := range []Bound{s.prover.prove(objectives[0], y), maximum(t, NewSolver(p, r.Int64N(1500)), objectives[0])} {
			if b.Value < best.Value-1e-9 {
				t.Errorf("seed %d: %v is below the maximum %v", seed, b.Value, best.Value)
			}
			if finite(b.Value) {
				proved++
			}
			if b.Value > best.Value+1e-3 {
				if widened++; b.Status != Failed {
					t.Errorf("seed %d: a wide bound has status %v", seed, b.Status)
				}
			}
		}
	}
	if proved < 100 || widened < 100 {
		t.Errorf("%d finite bounds, %d wide ones", proved, widened)
	}
}

func TestInfeasibilityIsProved(t *testing.T) {
	p := &Program{Variables: []Variable{{High: inf}, {High: inf}}, Rows: []Row{
		{Terms: []Term{{0, 3}, {1, -3}}, Low: 1, High: inf, Tags: 1},
		{Terms: []Term{{0, 7}, {1, -7}}, Low: -inf, High: 2, Tags: 2},
		{Terms: []Term{{0, 1}}, Low: -inf, High: 50, Tags: 4},
	}}
	if b := maximum(t, NewSolver(p, math.MaxInt64), nil); b.Status != Infeasible || b.Tags&3 != 3 {
		t.Errorf("got %+v", b)
	}
	if b := maximum(t, NewSolver(p.Without(2), math.MaxInt64), []Term{{1, 3}}); math.Abs(b.Value-149) > 1e-9 || b.Tags != 5 {
		t.Errorf("without the second row: %+v", b)
	}
}

func TestCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	p, _, objectives := random(1, 10)
	if _, err := NewSolver(p, math.MaxInt64).Maximise(ctx, objectives[0]); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestPropagationAndPartsKeepEveryFeasiblePoint(t *testing.T) {
	narrowed := 0
	for seed := range uint64(100) {
		p, point, objectives := random(seed, 30)
		whole, tight := maximum(t, NewSolver(p, math.MaxInt64), objectives[0]), p.Clone()
		tight.Tighten()
		for j, v := range tight.Variables {
			if point[j] < v.Low || point[j] > v.High {
				t.Fatalf("seed %d: %v is outside %+v", seed, point[j], v)
			}
			if v.High < p.Variables[j].High {
				narrowed++
			}
		}
		part, number := tight.Cutter().Around(objectives[0], 16)
		local := slices.Clone(objectives[0])
		for k := range local {
			local[k].Variable = number[local[k].Variable]
		}
		if b := maximum(t, NewSolver(part, math.MaxInt64), local); b.Value < whole.Value-1e-6 {
			t.Errorf("seed %d: a part gives %v, the whole %v", seed, b.Value, whole.Value)
		}
	}
	if narrowed < 500 {
		t.Errorf("only %d bounds were narrowed", narrowed)
	}
}

func TestFoldingKeepsOptimaAndSeesFlaws(t *testing.T) {
	const n = 12
	for _, flaw := range []float64{0, 0.5} {
		p, total := &Program{}, []Term{}
		for j := range n {
			total = append(total, Term{p.Add(Variable{High: 1}), 1})
			p.Rows = append(p.Rows, Row{Terms: []Term{{j, 1}, {(j + 1) % n, 2}}, Low: -inf, High: 1})
		}
		p.Rows[0].High -= flaw
		folded, objectives := p.Fold(t.Context(), [][]Term{total})
		want, got := maximum(t, NewSolver(p, math.MaxInt64), total), maximum(t, NewSolver(folded, math.MaxInt64), objectives[0])
		if math.Abs(got.Value-want.Value) > 1e-9 || (len(folded.Rows) == 1) != (flaw == 0) {
			t.Errorf("flaw %v: %d rows give %v, want %v", flaw, len(folded.Rows), got.Value, want.Value)
		}
	}
}

func TestEliminationFindsTheRankAndTheRay(t *testing.T) {
	equations := [][]Term{{{0, 1}, {1, -2}}, {{1, 3}, {2, -1}}, {{0, 3}, {2, -2}}}
	e, ok := Eliminate(equations, 3, 3, 1000)
	if !ok || e.Rank() != 2 || !slices.Equal(e.Ray(), []float64{2.0 / 3, 1.0 / 3, 1}) {
		t.Errorf("rank %d, ray %v", e.Rank(), e.Ray())
	}
	if _, ok := Eliminate(equations, 3, 1, 1000); ok {
		t.Error("it constrained an unknown that it may not solve for")
	}
	if e, _ := Eliminate([][]Term{{{0, 1}, {1, 1}}}, 2, 2, 1000); e.Ray() != nil {
		t.Error("a ray with a negative element")
	}
}
