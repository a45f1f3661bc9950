package maxplus

// Three ways back through the past of an event graph. None stores that past.

import (
	"context"
	"iter"
	"math"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/method/maxplus/draw"
	"github.com/coalesce-spn/coalesce/internal/method/maxplus/matrix"
	"github.com/coalesce-spn/coalesce/update"
)

// narrow is the most entries for which the whole product is faster than a pivot.
// BenchmarkWidth shows the crossing.
const narrow = 80

// width is about the most columns that a sample needs at once.
func (g *graph) width() int {
	if g.entries > narrow {
		return 4
	}
	return g.entries + 2
}

// ends returns the stationary state after a past, by entry and up to a constant.
func (s *state) ends(ctx context.Context, past draw.Key) ([]int64, error) {
	if s.entries > narrow {
		return s.byPivot(ctx, past)
	}
	ends, _, err := s.byProduct(ctx, past)
	return ends, err
}

// byProduct extends the whole product into the past, one step at a time, until it has
// rank one. It returns those steps too.
func (s *state) byProduct(ctx context.Context, past draw.Key) (ends []int64, steps uint64, err error) {
	s.reset(s.entries, matrix.None)
	for entry, row := range s.all() {
		row[entry] = 0
	}
	for ; !s.rankOne(); steps++ {
		if steps == s.maxSteps {
			return nil, 0, s.longest.noRankOne(steps)
		}
		if err := s.load(ctx, past, steps); err != nil {
			return nil, 0, err
		}
		s.stepBack()
	}
	return slices.Clone(s.at(0, 0)), steps, nil
}

// byPivot proves rank one with two columns in place of all. Entry (i, j) of the product is
// the longest path from i in the past to j in the present. Take a firing v on the way, and
// let f be the longest paths from it to the present, and p those to it. Then
//
//	p(i) + f(j) ≤ B(i, j) ≤ g(i) + f(j),  where g(i) = max over j of B(i, j) - f(j),
//
// and g is one column to follow. If g = p, the product has rank one and its profile is f.
// Such a pivot exists wherever two products of rank one meet, and lies on every longest path.
func (s *state) byPivot(ctx context.Context, past draw.Key) ([]int64, error) {
	farthest := max(s.maxSteps/2, 1)
	for middle := uint64(s.entries); ; middle *= 2 {
		middle = min(middle, farthest)
		pivot, err := s.guessPivot(ctx, past, middle)
		if err != nil {
			return nil, err
		}
		if ends, err := s.tryPivot(ctx, past, middle, pivot); ends != nil || err != nil {
			return ends, err
		}
		if middle == farthest {
			return nil, s.longest.noRankOne(s.maxSteps)
		}
	}
}

// guessPivot returns the entry, so many steps back, on the longest path from twice as far.
func (s *state) guessPivot(ctx context.Context, past draw.Key, middle uint64) (pivot int, err error) {
	s.reset(1, 0)
	if err := s.forward(ctx, past, 2*middle, middle); err != nil {
		return 0, err
	}
	through := s.column()
	s.reset(1, 0)
	if err := s.back(ctx, past, 0, middle); err != nil {
		return 0, err
	}
	for entry, row := range s.all() {
		through[entry] += row[0]
	}
	return slices.Index(through, slices.Max(through)), nil
}

// tryPivot returns nil if the entry is not shown to be a pivot.
func (s *state) tryPivot(ctx context.Context, past draw.Key, middle uint64, pivot int) ([]int64, error) {
	s.reset(1, matrix.None)
	for entry, row := range s.all() {
		if entry == pivot {
			row[0] = 0
		}
	}
	if err := s.forward(ctx, past, middle, 0); err != nil {
		return nil, err
	}
	if err := s.Settle(); err != nil || !s.rankOne() { // one column has rank one if it is finite
		return nil, err
	}
	f := s.column()
	lowest := slices.Min(f)
	s.reset(2, matrix.None)
	for entry, row := range s.all() {
		row[0] = lowest - f[entry]
	}
	if err := s.back(ctx, past, 0, middle); err != nil {
		return nil, err
	}
	for entry, row := range s.all() {
		if entry == pivot {
			row[1] = row[0]
		}
	}
	for steps, last := middle, min(3*middle, s.maxSteps); steps < last; {
		next := min(steps+s.stride(), last)
		if err := s.back(ctx, past, steps, next); err != nil {
			return nil, err
		}
		if steps = next; s.columnsAgree() {
			return f, nil
		}
	}
	return nil, nil
}

// rankOne leaves out the spare rows.
func (s *state) rankOne() bool {
	for i := range s.rows {
		if !s.Parallel(i, s.index(0, 0)) {
			return false
		}
	}
	return true
}

func (s *state) columnsAgree() bool {
	for i := range s.rows {
		if row := s.Row(i); row[0] != row[1] || !matrix.Finite(row[0]) {
			return false
		}
	}
	return true
}

// stride is the steps that cost about as much as a look at every entry.
func (s *state) stride() uint64 { return uint64(s.entries / len(s.nodes)) }

// rises reports whether the step whose times were drawn last lifts the greatest entry of
// the stationary state by more than u. Whatever the start, that rise lies among the
// differences of two columns, so these are followed until all are on one side of u.
// That is mostly long before rank one.
func (s *state) rises(ctx context.Context, past draw.Key, u int64) (bool, error) {
	s.reset(2, 0)
	if err := s.Allow(s.total); err != nil {
		return false, err
	}
	s.stepBack()
	for _, row := range s.all() {
		row[1] = 0
	}
	for steps := uint64(0); ; {
		least, most := int64(math.MaxInt64), int64(0)
		for i := range s.rows {
			row := s.Row(i)
			least, most = min(least, row[0]-row[1]), max(most, row[0]-row[1])
		}
		if u < least || u >= most {
			return u < least, nil
		}
		if steps == s.maxSteps {
			return false, s.longest.noRankOne(steps)
		}
		next := min(steps+s.stride(), s.maxSteps)
		if err := s.back(ctx, past, steps, next); err != nil {
			return false, err
		}
		steps = next
	}
}

// back goes from one number of steps before the present to a greater one.
func (s *state) back(ctx context.Context, past draw.Key, from, to uint64) error {
	for ; from < to; from++ {
		if err := s.load(ctx, past, from); err != nil {
			return err
		}
		s.stepBack()
	}
	return nil
}

// forward goes from one number of steps before the present to a lesser one.
func (s *state) forward(ctx context.Context, past draw.Key, from, to uint64) error {
	for ; from > to; from-- {
		if err := s.load(ctx, past, from-1); err != nil {
			return err
		}
		s.stepForward()
	}
	return nil
}

// Iterations yields, for the profiles 0 to n-1 of a seed, the least number of steps after
// which the whole product has rank one. The net must be one event graph.
func (m *Model) Iterations(ctx context.Context, seed uint64, n, workers int) iter.Seq2[uint64, error] {
	return inOrder(ctx, seed, n, workers, m.NewSampler, func(s *Sampler, ctx context.Context, stream update.Stream) (uint64, error) {
		g := s.parts[0].graph
		if err := s.space.Hold(g.bytes(g.entries)); err != nil {
			return 0, err
		}
		_, steps, err := g.newState().byProduct(ctx, profileKey(stream, 0))
		return steps, err
	})
}
