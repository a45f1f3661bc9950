package lp

import (
	"context"
	"math"
	"math/rand/v2"
)

// perturbation is how far, at most, an inequality of the scaled program is relaxed. The
// amounts differ, so that few vertices are degenerate. Proofs use the true bounds.
const perturbation = 1e-7

// Status says how far a [Bound] can be improved.
type Status int

// A bound is valid whatever its status.
const (
	Failed     Status = iota // it may be wider than the program allows
	Optimal                  // a feasible point attains it
	Unbounded                // it is infinite, and no finite one was to be had
	Infeasible               // it is proved that no point meets the constraints
)

// Bound is a proved upper bound on a linear function.
type Bound struct {
	Value  float64
	Status Status
	Gap    float64 // if Optimal, the maximum is within this of Value
	Tags   Tags

	// Rows, and the upper bounds of Variables, are what the proof rests on.
	Rows, Variables []int
}

// Solver maximises one function after another over a program, each from the basis that
// the last one left. It belongs to one goroutine.
//
// It works on a scaled copy, in which each row has a slack variable, numbered after the
// n others, that brings its sum to 0.
type Solver struct {
	program *Program
	n       int

	rowScale, scale []float64
	rows, columns   [][]entry
	low, high       []float64
	entries         int

	basis    []int // variables, by column of the factors
	position []int // by variable: its column, or -1
	factors  *factors

	value, cost, reduced, weight []float64 // by variable
	dual                         []float64 // by row
	scratch, solved, pivotRow    []float64
	entering                     []entry
	touched                      []int

	prover   prover
	feasible bool
	budget   int64
}

// NewSolver returns a solver that gives up after some work, in units of a few
// nanoseconds. The program's rows must not change while it is in use.
func NewSolver(p *Program, budget int64) *Solver {
	p, sizes := p.withImplied()
	n, m := len(p.Variables), len(p.Rows)
	byVariable := func() []float64 { return make([]float64, n+m) }
	s := &Solver{
		program: p, n: n, budget: budget, factors: newFactors(m), prover: newProver(p),
		columns: p.columns(), rows: make([][]entry, m), basis: make([]int, m), position: make([]int, n+m),
		low: byVariable(), high: byVariable(), value: byVariable(), cost: byVariable(), reduced: byVariable(), weight: byVariable(), pivotRow: byVariable(),
		dual: make([]float64, m), scratch: make([]float64, m), solved: make([]float64, m),
	}
	s.chooseScales(sizes)
	for j, v := range p.Variables {
		for k := range s.columns[j] {
			e := &s.columns[j][k]
			e.value *= s.rowScale[e.index] * s.scale[j]
		}
		s.low[j], s.high[j], s.position[j] = v.Low/s.scale[j], v.High/s.scale[j], -1
		if v.Implied {
			s.high[j] = math.Inf(1)
		}
		s.entries += len(s.columns[j])
	}
	room := make([]entry, 0, s.entries+m)
	for i, r := range p.Rows {
		for _, t := range r.Terms {
			room = append(room, entry{t.Variable, t.Factor * (s.rowScale[i] * s.scale[t.Variable])})
		}
		room = append(room, entry{n + i, 1})
		s.rows[i], room = room, room[len(room):]
		s.columns = append(s.columns, []entry{{i, 1}})
		s.low[n+i], s.high[n+i], s.basis[i], s.position[n+i] = -r.High*s.rowScale[i], -r.Low*s.rowScale[i], n+i, i
	}
	random := rand.New(rand.NewPCG(1, 2))
	for j := range s.low {
		if s.low[j] < s.high[j] {
			s.low[j] -= perturbation * (1 + random.Float64()) / 2
			s.high[j] += perturbation * (1 + random.Float64()) / 2
		}
	}
	copy(s.value, s.low[:n])
	s.refactorise()
	return s
}

// chooseScales measures a variable by its upper bound or, if it has none, by what it
// stands beside. Scales are powers of 2, which do not round.
func (s *Solver) chooseScales(sizes []float64) {
	p := s.program
	s.scale, s.rowScale = make([]float64, s.n), make([]float64, len(p.Rows))
	power := func(x float64) float64 { return math.Ldexp(1, max(-500, min(math.Ilogb(x), 500))) }
	scaleRows := func() {
		for i, r := range p.Rows {
			largest := 0.0
			for _, t := range r.Terms {
				largest = max(largest, math.Abs(t.Factor)*s.scale[t.Variable])
			}
			if largest > 0 {
				s.rowScale[i] = 1 / power(largest)
			}
		}
	}
	for j, size := range sizes {
		if finite(size) && size > 0 {
			s.scale[j] = power(size)
		}
	}
	scaleRows()
	for j, column := range s.columns {
		if s.scale[j] > 0 {
			continue
		}
		largest := 0.0
		for _, e := range column {
			largest = max(largest, math.Abs(e.value)*s.rowScale[e.index])
		}
		if s.scale[j] = 1; largest > 0 {
			s.scale[j] = 1 / power(largest)
		}
	}
	for i := range s.rowScale {
		s.rowScale[i] = 1
	}
	scaleRows()
}

// Spent reports whether the budget of work is used up.
func (s *Solver) Spent() bool { return s.factors.work > s.budget }

// Work returns the work done so far.
func (s *Solver) Work() int64 { return s.factors.work }

// At returns a function's value at the last optimum. That point may be infeasible by a
// ten-millionth of each variable's range.
func (s *Solver) At(terms []Term) (sum float64) {
	for _, t := range terms {
		sum += t.Factor * s.scale[t.Variable] * s.value[t.Variable]
	}
	return sum
}

// Maximise bounds a function from above. The only error is the context's.
func (s *Solver) Maximise(ctx context.Context, objective []Term) (Bound, error) {
	unit := math.SmallestNonzeroFloat64
	for _, t := range objective {
		unit = max(unit, math.Abs(t.Factor)*s.scale[t.Variable])
	}
	status, err := s.iterate(ctx, func() {
		for _, t := range objective {
			s.cost[t.Variable] += t.Factor * s.scale[t.Variable] / unit
		}
	})
	switch {
	case err != nil, status == Unbounded:
		return Bound{Value: math.Inf(1), Status: status}, err
	case status == Infeasible:
		if b := s.prover.prove(nil, s.multipliers(1)); b.Value < 0 {
			b.Value, b.Status = math.Inf(-1), Infeasible
			return b, nil
		}
	}
	if !s.feasible {
		return s.program.Corner(objective), nil
	}
	b := s.prover.prove(objective, s.multipliers(unit))
	sensitivity := 1.0
	for _, d := range s.reduced {
		sensitivity += math.Abs(d)
	}
	allowed := 2 * perturbation * sensitivity * unit
	if status == Optimal && math.Abs(b.Value-s.At(objective)) <= allowed && s.meetsRows() {
		b.Status, b.Gap = Optimal, 2*allowed
	}
	return b, nil
}

// multipliers returns the dual solution in the program's own units.
func (s *Solver) multipliers(unit float64) (y []entry) {
	const noise = 1e-12
	for i, dual := range s.dual {
		if math.Abs(dual) > noise && (s.position[s.n+i] < 0 || !s.feasible) {
			y = append(y, entry{i, dual * s.rowScale[i] * unit})
		}
	}
	return y
}

// meetsRows checks the current point against the rows themselves, not the factors.
func (s *Solver) meetsRows() bool {
	s.factors.work += int64(s.entries)
	for _, row := range s.rows {
		if !(math.Abs(dot(s.value, row)) <= 10*perturbation) {
			return false
		}
	}
	return true
}
