package sparse

import (
	"context"

	"github.com/coalesce-spn/coalesce/internal/method/internal/wide"
	"github.com/coalesce-spn/coalesce/internal/run/parallel"
)

// Vector has a mass for each state: a float, or if Exp is not nil the two parts of a wide.Number.
type Vector struct {
	Frac []float64
	Exp  []int32
}

// At returns a state's mass, which need not be tidy.
func (v *Vector) At(state int) wide.Number {
	if v.Exp == nil {
		return wide.Number{Frac: v.Frac[state]}
	}
	return wide.Number{Frac: v.Frac[state], Exp: int64(v.Exp[state])}
}

// Set gives a state its mass, in a vector that has exponents.
func (v *Vector) Set(state int, mass wide.Number) {
	v.Frac[state], v.Exp[state] = mass.Frac, int32(mass.Exp)
}

// Inflow sets each y to the flow into that state under the masses x. That is the product of x
// with the matrix. The generator's product is y less x times Exit.
func (m *Matrix) Inflow(workers int, y, x []float64) {
	parallel.Each(len(m.blocks), workers, func(i int) {
		b := &m.blocks[i]
		b.short.inflow(b.pairs, i*BlockRows, y, x)
		b.long.inflow(b.pairs, i*BlockRows, y, x)
	})
}

func (r *rows[C]) inflow(pairs []pair, base int, y, x []float64) {
	for row := 0; row < r.count(); row += groupRows {
		shared := r.sharedInflow(pairs, base, row, x)
		for i := row; i < min(row+groupRows, r.count()); i++ {
			y[base+i] = addInflow(shared[i%groupRows], base+i, r.own.at(i), pairs, x)
		}
	}
}

// sharedInflow returns, for each row in the group of some row, the flow over the shared arcs. The
// conversions forbid fused multiplications, so that all processors agree.
func (r *rows[C]) sharedInflow(pairs []pair, base, row int, x []float64) (flow [groupRows]float64) {
	var a, b, c, d, e, f, g, h float64
	for _, code := range r.shared.at(row / groupRows) {
		rate, from := pairs[code].rate, (*[groupRows]float64)(x[base+row&^(groupRows-1)+pairs[code].offset:])
		a, b, c, d = a+float64(rate*from[0]), b+float64(rate*from[1]), c+float64(rate*from[2]), d+float64(rate*from[3])
		e, f, g, h = e+float64(rate*from[4]), f+float64(rate*from[5]), g+float64(rate*from[6]), h+float64(rate*from[7])
	}
	return [groupRows]float64{a, b, c, d, e, f, g, h}
}

func addInflow[C code](flow float64, state int, codes []C, pairs []pair, x []float64) float64 {
	for _, c := range codes {
		p := &pairs[c]
		flow += float64(p.rate * x[state+p.offset])
	}
	return flow
}

// Sweep makes so many Gauss-Seidel sweeps, forwards and backwards in turn. Each gives one state
// after the other the mass at which as much flows out of it as flows in. If ctx ends, it leaves
// off part of the way.
func (m *Matrix) Sweep(ctx context.Context, workers, sweeps int, x Vector) {
	m.schedule.run(ctx, workers, sweeps, func(index int32, backward bool) {
		b, w := m.walk(index, backward)
		switch short := b.short.count() > 0; {
		case x.Exp == nil && short:
			sweepShort(b, w, x.Frac)
		case x.Exp == nil:
			b.long.sweep(b, w, x.Frac)
		case short:
			b.short.sweepWide(b, w, x)
		default:
			b.long.sweepWide(b, w, x)
		}
	})
}

// walk is a way through the rows of a block.
type walk struct{ base, row, step int }

func (m *Matrix) walk(index int32, backward bool) (*block, walk) {
	b, base := &m.blocks[index], int(index)*BlockRows
	if backward {
		return b, walk{base, len(b.exitOf) - 1, -1}
	}
	return b, walk{base, 0, 1}
}

func (r *rows[C]) sweep(b *block, w walk, x []float64) {
	var shared [groupRows]float64
	for row, group := w.row, -1; uint(row) < uint(len(b.exitOf)); row += w.step {
		if row/groupRows != group {
			shared, group = r.sharedInflow(b.pairs, w.base, row, x), row/groupRows
		}
		x[w.base+row] = addInflow(shared[row%groupRows], w.base+row, r.own.at(row), b.pairs, x) * b.exits[b.exitOf[row]].inverse
	}
}

func (r *rows[C]) sweepWide(b *block, w walk, x Vector) {
	for row := w.row; uint(row) < uint(len(b.exitOf)); row += w.step {
		flow := addWideInflow(wide.Number{}, w.base+row, r.shared.at(row/groupRows), b.pairs, &x)
		flow = addWideInflow(flow, w.base+row, r.own.at(row), b.pairs, &x)
		flow.Frac *= b.exits[b.exitOf[row]].inverse
		x.Set(w.base+row, flow.Tidy())
	}
}

func addWideInflow[C code](flow wide.Number, state int, codes []C, pairs []pair, x *Vector) wide.Number {
	for _, c := range codes {
		from := state + pairs[c].offset
		flow = flow.LoosePlus(wide.Number{Frac: float64(pairs[c].rate * x.Frac[from]), Exp: int64(x.Exp[from])})
	}
	return flow
}
