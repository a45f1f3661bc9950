package exact

import (
	"context"
	"math"
	"sort"

	"github.com/coalesce-spn/coalesce/internal/method/internal/ranked"
	"github.com/coalesce-spn/coalesce/internal/structure/reach"
)

// Law is the probability of each marking, ready to be drawn from. Goroutines may share it.
type Law struct {
	space *ranked.Space

	// upTo is, by rank, the probability of the markings up to that one.
	upTo []float64
}

// NewLaw is Solve for the probabilities themselves.
func NewLaw(ctx context.Context, analysis *reach.Facts, options Options) (*Law, error) {
	var law *Law
	_, err := solve(ctx, analysis, options, func(m *meter, s *Solution) {
		law = &Law{space: s.space, upTo: allot[float64](m, len(s.mass))}
		// The sum is compensated, so that each marking's share is off by one rounding at most.
		sum, lost := 0.0, 0.0
		for rank, mass := range s.mass {
			if s.space.Priority(rank) == 0 {
				term := mass.Float() + lost
				next := max(sum+term, sum)
				sum, lost = next, term-(next-sum)
			}
			law.upTo[rank] = sum
		}
	})
	return law, err
}

// Order lists the places as they rank the markings. What a variate draws depends on it.
func (l *Law) Order() []int { return l.space.System.Place }

// Draw returns the marking, by place, that a uniform variate from [0, 1) gives.
func (l *Law) Draw(uniform float64) []int {
	total := l.upTo[len(l.upTo)-1]
	x := min(uniform*total, math.Nextafter(total, 0))
	c := l.space.NewCursor()
	c.Seek(sort.Search(len(l.upTo), func(rank int) bool { return l.upTo[rank] > x }))
	return c.Marking
}
