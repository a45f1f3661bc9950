package testnet

import (
	"iter"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/coalesce-spn/coalesce/petri"
)

// Solved is a small net with its steady state.
type Solved struct {
	*Chain
	Net *petri.Net
	Law []float64 // by marking

	Tokens, Throughput []float64
}

// SolvedNets yields so many random nets with a steady state, from 4 to 200 markings. Two thirds have
// immediate transitions or formulas.
func SolvedNets(t testing.TB, count int) iter.Seq[*Solved] {
	return func(yield func(*Solved) bool) {
		for seed := uint64(0); count > 0; seed++ {
			net := []*petri.Net{Random(seed), RandomGSPN(seed, true), RandomWithFormulas(seed)}[seed%3]
			c := Explore(net)
			if len(c.Markings) > 200 || !c.HasSteadyState() || len(c.Tangible(c.ClosedClasses()[0])) < 4 {
				continue
			}
			law, err := c.Stationary()
			Must(t, err)
			tokens, throughput, err := c.Means(net)
			Must(t, err)
			if !yield(&Solved{c, net, law, tokens, throughput}) {
				return
			}
			count--
		}
	}
}

// Draw returns a marking of the steady state, which is not to be changed.
func (s *Solved) Draw(random *rand.Rand) (marking []int) {
	left := random.Float64()
	for _, i := range s.Tangible(s.ClosedClasses()[0]) {
		if left >= 0 {
			marking = s.Markings[i]
			left -= s.Law[i]
		}
	}
	return marking
}

// Deviations returns how many standard errors the mean of some values is from a right one, and that
// standard error. It allows for one more value, as far off as some size.
func Deviations(values []float64, right, size float64) (deviations, standardError float64) {
	n, sum, squares := float64(len(values)), 0.0, size*size
	for _, value := range values {
		sum += value - right
		squares += (value - right) * (value - right)
	}
	standardError = math.Sqrt(squares-sum*sum/n) / n
	return math.Abs(sum/n) / standardError, standardError
}
