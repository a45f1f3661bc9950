package exact

import (
	"context"
	"math"
	"sort"

	"github.com/coalesce-spn/coalesce/internal/method/internal/wide"
	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/internal/structure/flat"
	"github.com/coalesce-spn/coalesce/internal/structure/reach"
	"github.com/coalesce-spn/coalesce/mdd"
)

// Law is the probability of each marking, ready to be drawn from. Goroutines may share it.
type Law struct {
	system *event.System
	layers flat.Layers
	before [][]int32 // as in space

	// upTo is, by rank, the probability of the markings up to that one.
	upTo []float64
}

// NewLaw is Solve for the probabilities themselves.
func NewLaw(ctx context.Context, analysis *reach.Facts, options Options) (*Law, error) {
	var law *Law
	_, err := solve(ctx, analysis, options, func(_ *Solution, s *space, x []wide.Number, vanishing []bool) {
		var time wide.Number
		for rank := range x {
			if !vanishing[rank] {
				time = time.Plus(x[rank])
			}
		}
		law = &Law{system: s.system, layers: s.layers, before: s.before, upTo: allot[float64](s.meter, len(x))}
		// The sum is compensated, so that each marking's share is off by one rounding at most.
		sum, lost := 0.0, 0.0
		for rank := range x {
			if !vanishing[rank] {
				term := x[rank].Over(time).Float() + lost
				next := max(sum+term, sum)
				sum, lost = next, term-(next-sum)
			}
			law.upTo[rank] = sum
		}
	})
	return law, err
}

// Order lists the places as they rank the markings. What a variate draws depends on it.
func (l *Law) Order() []int { return l.system.Place }

// Draw returns the marking, by place, that a uniform variate from [0, 1) gives.
func (l *Law) Draw(uniform float64) []int {
	total := l.upTo[len(l.upTo)-1]
	x := min(uniform*total, math.Nextafter(total, 0))
	rank := int32(sort.Search(len(l.upTo), func(rank int) bool { return l.upTo[rank] > x }))
	marking, node := make([]int, len(l.layers)), mdd.Node(0)
	for level, layer := range l.layers {
		first := layer.First[node]
		before := l.before[level][first:layer.First[node+1]]
		i := sort.Search(len(before), func(i int) bool { return before[i] > rank }) - 1
		edge := layer.Edges[int(first)+i]
		marking[l.system.Place[level]] = int(edge.Value)
		rank, node = rank-before[i], edge.Child
	}
	return marking
}
