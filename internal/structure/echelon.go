package structure

// The effects of a spanning forest's reactions span those of all, and there are
// complexes - components of them. So the deficiency is the number that Gaussian elimination
// cancels. It runs in rationals on sparse rows, and takes the emptiest column first.

import (
	"cmp"
	"context"
	"errors"
	"math/big"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/pqueue"
)

// ErrDense ends an elimination whose work is out of proportion to the net's size.
var ErrDense = errors.New("the incidence matrix fills in too much for its exact rank to be found")

// Work is counted in entries copied.
const (
	echelonWork      = 150_000_000
	echelonWorkByArc = 1000
	rationalWork     = 40 // of one product and sum, and as much again for each word in them
)

// Echelon is the incidence matrix after elimination.
type Echelon struct {
	Rank, Deficiency int

	graph  *ReactionGraph
	rows   [][]ratio // by reaction of the forest
	pivots []pivot
}

type ratio struct {
	place int
	value *big.Rat // never changed, so rows share it
}

// pivot is a row that cleared a place from others.
type pivot struct {
	row, place int
	cleared    []multiple
}

// multiple says that a row gained factor times the pivot's.
type multiple struct {
	row    int
	factor *big.Rat
}

func valueAt(row []ratio, place int) *big.Rat {
	if i, found := slices.BinarySearchFunc(row, place, func(x ratio, p int) int { return cmp.Compare(x.place, p) }); found {
		return row[i].value
	}
	return nil
}

// reducer holds the state of an elimination.
type reducer struct {
	*Echelon
	byPlace [][]int // rows; those that lost the place or became pivots linger
	count   []int   // by place, the rows that really have it and are no pivots
	used    []bool  // by row
	queue   *pqueue.Queue[column]
	work    int // left
}

// Echelon finds the rank and the deficiency. Its error is ErrDense or the context's.
func (g *ReactionGraph) Echelon(ctx context.Context) (*Echelon, error) {
	r := &reducer{
		Echelon: &Echelon{graph: g, rows: make([][]ratio, len(g.forest))},
		byPlace: make([][]int, g.places), count: make([]int, g.places), used: make([]bool, len(g.forest)),
		queue: pqueue.New(column.cheaper), work: echelonWork,
	}
	for i, reaction := range g.forest {
		for _, x := range g.Complexes[reaction.To].Minus(g.Complexes[reaction.From]) {
			r.rows[i] = append(r.rows[i], ratio{x.Index, new(big.Rat).SetInt64(x.Value)})
			r.byPlace[x.Index] = append(r.byPlace[x.Index], i)
			r.count[x.Index]++
			r.work += echelonWorkByArc
		}
	}
	for p, count := range r.count {
		r.queue.Push(column{p, count})
	}
	for r.queue.Len() > 0 {
		if next := r.queue.Pop(); next.cost > 0 && next.cost == r.count[next.index] {
			if err := r.clear(ctx, next.index); err != nil {
				return nil, err
			}
		}
	}
	r.Rank, r.Deficiency = len(r.pivots), len(r.rows)-len(r.pivots)
	return r.Echelon, nil
}

// clear makes the shortest row with a place a pivot, and cancels the place in the others.
func (r *reducer) clear(ctx context.Context, place int) error {
	rows := slices.DeleteFunc(r.byPlace[place], func(i int) bool { return r.used[i] || valueAt(r.rows[i], place) == nil })
	slices.Sort(rows)
	rows = slices.Compact(rows)
	p := pivot{row: slices.MinFunc(rows, func(a, b int) int { return len(r.rows[a]) - len(r.rows[b]) }), place: place}
	r.used[p.row], r.byPlace[place] = true, nil
	for _, i := range rows {
		switch {
		case ctx.Err() != nil:
			return context.Cause(ctx)
		case r.work < 0:
			return ErrDense
		case i != p.row:
			factor := new(big.Rat).Quo(valueAt(r.rows[i], place), valueAt(r.rows[p.row], place))
			p.cleared = append(p.cleared, multiple{i, factor.Neg(factor)})
			r.add(i, factor, r.rows[p.row])
		}
	}
	for _, x := range r.rows[p.row] {
		r.count[x.place]--
		r.queue.Push(column{x.place, r.count[x.place]})
	}
	r.pivots = append(r.pivots, p)
	return nil
}

// add adds a multiple of other to row i.
func (r *reducer) add(i int, factor *big.Rat, other []ratio) {
	row := r.rows[i]
	sum := make([]ratio, 0, len(row)+len(other))
	r.work -= len(row)
	for _, x := range other {
		for ; len(row) > 0 && row[0].place < x.place; row = row[1:] {
			sum = append(sum, row[0])
		}
		value := new(big.Rat).Mul(factor, x.value)
		r.work -= rationalWork * (1 + len(value.Num().Bits()) + len(value.Denom().Bits()))
		if len(row) > 0 && row[0].place == x.place {
			value, row = value.Add(value, row[0].value), row[1:]
			r.count[x.place]--
		} else {
			r.byPlace[x.place] = append(r.byPlace[x.place], i)
		}
		if value.Sign() != 0 {
			sum = append(sum, ratio{x.place, value})
			r.count[x.place]++
		}
	}
	r.rows[i] = append(sum, row...)
}

// Solve looks for x, by place, with x · (to - from) = height[to] - height[from] for the two
// complexes of every reaction. The result is one if any exists, as it always does at
// deficiency 0. Places that the equations leave free get 0.
func (e *Echelon) Solve(ctx context.Context, height []*big.Rat) ([]big.Rat, error) {
	right, x := make([]big.Rat, len(e.rows)), make([]big.Rat, e.graph.places)
	for i, r := range e.graph.forest {
		right[i].Sub(height[r.To], height[r.From])
	}
	var term big.Rat
	for _, p := range e.pivots {
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		for _, m := range p.cleared {
			right[m.row].Add(&right[m.row], term.Mul(m.factor, &right[p.row]))
		}
	}
	for _, p := range slices.Backward(e.pivots) {
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		rest := &right[p.row]
		for _, entry := range e.rows[p.row] {
			rest.Sub(rest, term.Mul(entry.value, &x[entry.place]))
		}
		x[p.place].Quo(rest, valueAt(e.rows[p.row], p.place))
	}
	return x, nil
}
