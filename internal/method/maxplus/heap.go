package maxplus

// Heaps of pieces (Figure 7 of the 2006 paper). A piece's matrix has rank one on the columns
// that it covers and is the identity elsewhere, so a step changes only their rows.

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"slices"

	"github.com/coalesce-spn/coalesce/heaps"
	"github.com/coalesce-spn/coalesce/internal/engine"
	"github.com/coalesce-spn/coalesce/internal/method/maxplus/draw"
	"github.com/coalesce-spn/coalesce/internal/method/maxplus/matrix"
	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/internal/structure"
	"github.com/coalesce-spn/coalesce/petri"
	"github.com/coalesce-spn/coalesce/update"
)

// Heap holds what all samples of a heap share. Goroutines may share it.
type Heap struct {
	columns int
	pieces  []piece
	pick    draw.Choice
	clock   draw.Clock
	budget  Budget
	longest longestTimes
}

type piece struct {
	delay draw.Time
	cells []cell
}

type cell struct {
	column        int
	after, length draw.Time
}

// NewHeap prepares a valid heap. It refuses one that falls into separate heaps with an
// *engine.Refusal.
func NewHeap(heap *heaps.Heap, budget Budget) (*Heap, error) {
	var laws []*petri.Delay
	var weights []float64
	linked := structure.NewPartition(len(heap.Columns))
	for _, p := range heap.Pieces {
		laws, weights = append(laws, p.Delay), append(weights, p.Weight)
		for _, c := range p.Cells {
			laws = append(laws, c.After, c.For)
			linked.Join(c.Column, p.Cells[0].Column)
		}
	}
	for i, name := range heap.Columns {
		if linked.First(i) != linked.First(0) {
			return nil, &engine.Refusal{Engine: Name, Remedy: "add a piece that covers both, or give each heap a file of its own",
				Reason: fmt.Sprintf("no chain of pieces links the columns %q and %q, so their heights drift apart and there is no stationary profile", heap.Columns[0], name)}
		}
	}
	clock, err := draw.NewClock(laws)
	if err != nil {
		return nil, err
	}
	budget.MaxSteps = cmp.Or(budget.MaxSteps, DefaultPieces)
	h := &Heap{columns: len(heap.Columns), pick: draw.NewChoice(weights), clock: clock, budget: budget}
	for _, p := range heap.Pieces {
		own := piece{delay: clock.Time(p.Delay)}
		h.longest.note(p.Name, p.Delay)
		for _, c := range p.Cells {
			h.longest.note(p.Name, c.For)
			if len(p.Cells) > 1 { // a lone cell rests on the heap, however late it starts
				h.longest.note(p.Name, c.After)
			}
			own.cells = append(own.cells, cell{c.Column, clock.Time(c.After), clock.Time(c.For)})
		}
		h.pieces = append(h.pieces, own)
	}
	return h, nil
}

// Profiles yields the stationary profiles 0 to n-1 of a seed, in order. An error ends the sequence.
func (h *Heap) Profiles(ctx context.Context, seed uint64, n, workers int) iter.Seq2[[]float64, error] {
	return inOrder(ctx, seed, n, workers, h.newPile, func(p *pile, ctx context.Context, stream update.Stream) ([]float64, error) {
		heights, err := p.couple(ctx, profileKey(stream, 0))
		if err != nil {
			return nil, err
		}
		return h.clock.Profile(heights), nil
	})
}

// Growths yields, for each of those profiles, the mean rise of the top over so many further
// pieces. The mean of that is the growth rate.
func (h *Heap) Growths(ctx context.Context, seed uint64, n, workers, pieces int) iter.Seq2[float64, error] {
	return inOrder(ctx, seed, n, workers, h.newPile, func(p *pile, ctx context.Context, stream update.Stream) (float64, error) {
		heights, err := p.couple(ctx, profileKey(stream, 0))
		if err != nil {
			return 0, err
		}
		p.source.Seek(draw.Key(stream), keyOnward)
		ticks, err := p.grow(ctx, heights, pieces)
		return ticks / float64(h.clock) / float64(pieces), err
	})
}

// RunLength returns a number of pieces for Growths, in which even the rarest comes up often.
func (h *Heap) RunLength() int {
	const shortest, longest, turns = 1 << 12, 1 << 21, 64
	rarest := 1.0
	for i := range h.pieces {
		rarest = min(rarest, h.pick.Share(i))
	}
	return int(min(max(turns/rarest, shortest), longest))
}

// pile belongs to one goroutine.
type pile struct {
	*Heap
	matrix.Matrix
	lower, upper []int64 // the contours of the last piece, by cell
	top          []int64
	source       draw.Source
	space        limit.Account
}

func (h *Heap) newPile() *pile { return &pile{Heap: h, space: h.budget.Memory.Open("coupling")} }

func (p *pile) Close() { p.space.Close() }

// drawPiece returns the cells of the next piece, and the top of its upper contour.
func (p *pile) drawPiece() (cells []cell, tallest int64) {
	next := &p.pieces[p.pick.Draw(&p.source)]
	delay := next.delay.Draw(&p.source)
	p.lower, p.upper = p.lower[:0], p.upper[:0]
	for i := range next.cells {
		after := next.cells[i].after.Draw(&p.source)
		p.lower, p.upper = append(p.lower, after), append(p.upper, after+delay+next.cells[i].length.Draw(&p.source))
	}
	return next.cells, slices.Max(p.upper)
}

// couple slides ever earlier pieces under the product until it has rank one, and returns
// the heights that it then gives, up to a constant.
func (p *pile) couple(ctx context.Context, past draw.Key) ([]int64, error) {
	if err := p.space.Hold(matrix.Bytes(p.columns, p.columns)); err != nil {
		return nil, err
	}
	p.Reset(p.columns, p.columns, matrix.None)
	for i := range p.columns {
		p.Row(i)[i] = 0
	}
	p.top = slices.Grow(p.top[:0], p.columns)[:p.columns]
	for back := uint64(0); ; back++ {
		if (back%uint64(p.columns) == 0 || back == p.budget.MaxSteps) && p.RankOne() {
			return slices.Clone(p.Row(0)), nil
		}
		if back == p.budget.MaxSteps {
			return nil, p.longest.noRankOne(back)
		}
		if back%256 == 0 && ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		p.source.Seek(past, back)
		cells, tallest := p.drawPiece()
		if err := p.Allow(tallest); err != nil {
			return nil, err
		}
		matrix.Set(p.top, p.Row(cells[0].column), p.upper[0])
		for i := 1; i < len(cells); i++ {
			matrix.Raise(p.top, p.Row(cells[i].column), p.upper[i])
		}
		for i := range cells {
			matrix.Set(p.Row(cells[i].column), p.top, -p.lower[i])
		}
	}
}

// grow stacks pieces on a heap, and returns by how many ticks its top rises.
func (p *pile) grow(ctx context.Context, heights []int64, pieces int) (float64, error) {
	top, levels := slices.Max(heights), make([]float64, len(heights))
	for i, height := range heights {
		levels[i] = float64(height - top)
	}
	for n := range pieces {
		if n%1024 == 0 && ctx.Err() != nil {
			return 0, context.Cause(ctx)
		}
		cells, tallest := p.drawPiece()
		if tallest >= draw.TooLong {
			return 0, matrix.ErrRange
		}
		rest := float64(matrix.None)
		for i := range cells {
			rest = max(rest, levels[cells[i].column]-float64(p.lower[i]))
		}
		for i := range cells {
			levels[cells[i].column] = rest + float64(p.upper[i])
		}
	}
	return slices.Max(levels), nil
}
