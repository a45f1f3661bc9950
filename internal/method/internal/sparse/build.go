package sparse

import (
	"context"
	"unsafe"

	"github.com/coalesce-spn/coalesce/internal/method/internal/wide"
	"github.com/coalesce-spn/coalesce/internal/run/parallel"
)

// Lister gives a builder the rows of the states from first up to end, in order. It belongs to one
// goroutine.
type Lister func(ctx context.Context, first, end int, b *Builder) error

// Build makes a matrix from one lister for each worker. It reports each allocation to claim, and
// with a negative size what it gives back, and stops at an error from there.
func Build(ctx context.Context, states, workers int, claim func(bytes int64) error, newLister func() Lister) (*Matrix, error) {
	m, err := list(ctx, states, workers, claim, newLister)
	if err == nil {
		err = m.sumExits(ctx, claim)
	}
	if err != nil {
		return nil, err
	}
	m.schedule = newSchedule(m.blocks)
	return m, nil
}

// Scaled returns the matrix for the fractions of a vector whose exponents stay as they are: to
// sweep those with it is to sweep the vector with m, for as long as they lie within a factor of
// ScaledRange from 1. It serves only for that. See Build for claim.
func (m *Matrix) Scaled(ctx context.Context, exp []int32, workers int, claim func(bytes int64) error) (*Matrix, error) {
	const negligible = 0x1p-100 / (moderate * ScaledRange * ScaledRange) // beside any state's flow
	scaled, err := list(ctx, m.states, workers, claim, func() Lister {
		var row []Arc
		var codes []Code
		return func(_ context.Context, first, end int, b *Builder) error {
			for state := first; state < end; state++ {
				row, codes = m.Into(int32(state), row[:0]), codes[:0]
				for _, a := range row {
					if rate := (wide.Number{Frac: a.Rate, Exp: int64(exp[a.From] - exp[state])}).Float(); rate > negligible {
						codes = append(codes, b.Code(int(a.From)-state, rate))
					}
				}
				b.AddRow(codes)
			}
			return nil
		}
	})
	if err != nil {
		return nil, err
	}
	for i := range m.blocks {
		scaled.blocks[i].exits, scaled.blocks[i].exitOf = m.blocks[i].exits, m.blocks[i].exitOf
	}
	scaled.schedule = m.schedule
	return scaled, nil
}

// ScaledRange is explained at Scaled.
const ScaledRange = 0x1p340

// list makes a matrix that still lacks its exits and its schedule.
func list(ctx context.Context, states, workers int, claim func(bytes int64) error, newLister func() Lister) (*Matrix, error) {
	m := &Matrix{states: states, blocks: make([]block, 0, Blocks(states)), slowest: 1, fastest: 1}
	start := func() (parallel.Task[block], func()) {
		lister, b := newLister(), &Builder{readBy: make([]int32, Blocks(states))}
		return func(ctx context.Context, index int) (block, error) {
			first, end := Span(index, states)
			b.begin(first)
			if err := lister(ctx, first, end, b); err != nil {
				return block{}, err
			}
			return b.finish(), context.Cause(ctx)
		}, func() {}
	}
	for b, err := range parallel.InOrder(ctx, Blocks(states), workers, start) {
		if err == nil {
			err = claim(m.add(b))
		}
		if err != nil {
			return nil, err
		}
	}
	return m, nil
}

func sizeOf[T any](list []T) int64 {
	var item T
	return int64(cap(list)) * int64(unsafe.Sizeof(item))
}

func (r *rows[C]) bytes() int64 {
	return sizeOf(r.shared.first) + sizeOf(r.shared.codes) + sizeOf(r.own.first) + sizeOf(r.own.codes)
}

// add returns the size of the block.
func (m *Matrix) add(b block) int64 {
	m.blocks = append(m.blocks, b)
	m.arcs += b.arcs
	for _, p := range b.pairs {
		m.slowest = min(m.slowest, p.rate)
		m.fastest = max(m.fastest, p.rate)
		m.reach = max(m.reach, p.offset, -p.offset)
	}
	// The schedule lists each source twice more.
	bytes := sizeOf(b.pairs) + b.short.bytes() + b.long.bytes() + 3*sizeOf(b.sources)
	m.bytes += bytes
	return bytes
}

func (m *Matrix) sumExits(ctx context.Context, claim func(bytes int64) error) error {
	scratch := 8 * int64(m.states)
	if err := claim(scratch); err != nil {
		return err
	}
	sums := make([]float64, m.states)
	for i := range m.blocks {
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		b := &m.blocks[i]
		b.short.addExits(b.pairs, i*BlockRows, sums)
		b.long.addExits(b.pairs, i*BlockRows, sums)
	}
	var distinct dictionary
	for i := range m.blocks {
		b := &m.blocks[i]
		first, end := Span(i, m.states)
		distinct.reset()
		b.exitOf = make([]uint16, end-first)
		for row, sum := range sums[first:end] {
			b.exitOf[row] = uint16(distinct.index(pair{rate: sum}))
		}
		b.exits = make([]exit, len(distinct.pairs))
		for k, p := range distinct.pairs {
			b.exits[k] = exit{p.rate, 1 / p.rate}
		}
		bytes := sizeOf(b.exitOf) + sizeOf(b.exits)
		m.bytes += bytes
		if err := claim(bytes); err != nil {
			return err
		}
	}
	return claim(-scratch)
}

func (r *rows[C]) addExits(pairs []pair, base int, sums []float64) {
	for row := range r.count() {
		for _, c := range r.shared.at(row / groupRows) {
			sums[base+row+pairs[c].offset] += pairs[c].rate
		}
		for _, c := range r.own.at(row) {
			sums[base+row+pairs[c].offset] += pairs[c].rate
		}
	}
}
