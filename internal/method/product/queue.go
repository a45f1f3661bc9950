package product

import (
	"fmt"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"github.com/coalesce-spn/coalesce/internal/method/internal/wide"
	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/petri"
)

const (
	// negligible is the weight, against the likeliest length, at which a queue's table ends.
	// It is near the end of the floats, and far below what a uniform variate can resolve.
	negligible = 1e-290

	// rarest is the chance of the greatest length that can be drawn.
	rarest = 0x1p-53
)

// queue is the law of a free block's count of units, its length. The ratio of the chances
// of successive lengths never rises. So the law is a table around the likeliest length, and a
// geometric tail. The tail is exact where all servers are busy, and negligible otherwise.
type queue struct {
	*block
	factor     wide.Number // the monomial of one unit
	firstRatio wide.Number // the chance of one unit over that of none

	first               int // the length at which the table starts
	chances, cumulative []float64
	tail, ratio         float64 // the chance of a length beyond the table, and its decay
	logConstant         float64
}

// load returns the ratio of successive chances far out.
func (l *Law) load(b *block, factor wide.Number) wide.Number {
	for _, x := range b.unit {
		servers := l.services[x.Index].servers
		if servers == petri.Infinite {
			return wide.Number{}
		}
		factor = factor.Over(wide.Of(float64(max(servers, 1)))) // only with one server can x.Value exceed 1
	}
	return factor
}

func (l *Law) newQueue(b *block, tables *ledger) (*queue, error) {
	q := &queue{block: b, factor: exp2(l.logMonomial(b.unit), 1)}
	if load := l.load(b, q.factor); load.Float() >= 1-rateTolerance {
		return nil, &OpenError{
			Reason: fmt.Sprintf("no steady state: the queue %s is unstable, with a load of %v where it needs less than 1; give it faster or more servers, or fewer arrivals",
				l.spell(b.unit), load),
			Description: l.Describe(),
		}
	}
	longest, saturated := petri.MaxTokens, 0
	for i, x := range b.unit {
		longest = min(longest, (petri.MaxTokens-b.base[i])/int(x.Value))
		saturated = max(saturated, l.services[x.Index].servers-b.base[i]-1)
	}
	wideRatio := func(n int) wide.Number { // of the chance of n+1 to that of n
		r := q.factor
		for i, x := range b.unit {
			r = r.Over(l.services[x.Index].falling(b.base[i]+(n+1)*int(x.Value), int(x.Value)))
		}
		return r
	}
	ratio := func(n int) float64 { return wideRatio(n).Float() }
	q.firstRatio = wideRatio(0)
	likeliest := sort.Search(longest, func(n int) bool { return ratio(n) < 1 })
	err := q.tabulate(likeliest, saturated, longest, ratio, tables)
	if err != nil {
		return nil, err
	}
	if q.ratio >= 1 || q.draw(1, 1-rarest) > longest {
		return nil, &limit.Error{
			Cause:  fmt.Sprintf("the queue %s can pass %d tokens in the steady state", l.spell(b.unit), petri.MaxTokens),
			Remedy: "lower its load",
		}
	}
	q.logConstant = -math.Log(q.chances[likeliest-q.first])
	for i, x := range b.unit {
		q.logConstant += l.logWeight(x.Index, b.base[i]+likeliest*int(x.Value))
	}
	return q, nil
}

func (q *queue) tabulate(likeliest, saturated, longest int, ratio func(n int) float64, tables *ledger) error {
	const entryBytes = 24
	if q.ratio = ratio(likeliest); q.ratio >= 1 {
		return nil
	}
	weights := []float64{1}
	for q.first = likeliest; q.first > 0 && weights[len(weights)-1] > negligible; q.first-- {
		weights = append(weights, weights[len(weights)-1]/ratio(q.first-1))
		if err := tables.step(entryBytes); err != nil {
			return err
		}
	}
	slices.Reverse(weights)
	for n := likeliest; n < saturated && n <= longest && weights[len(weights)-1] > negligible; n++ {
		weights, q.ratio = append(weights, weights[len(weights)-1]*q.ratio), ratio(n+1)
		if err := tables.step(entryBytes); err != nil {
			return err
		}
	}
	q.tail = weights[len(weights)-1] * q.ratio / (1 - q.ratio)
	total := floats.SumCompensated(weights) + q.tail
	floats.Scale(1/total, weights)
	q.chances, q.cumulative, q.tail = weights, floats.CumSum(make([]float64, len(weights)), weights), q.tail/total
	floats.Scale((1-q.tail)/q.cumulative[len(weights)-1], q.cumulative) // what rounding leaves over must not go to the tail
	if q.tail < rarest {
		q.cumulative[len(weights)-1] = 1
	}
	return nil
}

// end returns the first length of the tail.
func (q *queue) end() int { return q.first + len(q.chances) }

func (q *queue) draw(uniform, another float64) int {
	if i := pick(q.cumulative, uniform); i < len(q.cumulative) {
		return q.first + i
	}
	return q.end() + int(math.Log(1-another)/math.Log(q.ratio))
}

// chance takes a length from first on.
func (q *queue) chance(n int) float64 {
	if n < q.end() {
		return q.chances[n-q.first]
	}
	return q.tail * (1 - q.ratio) * math.Pow(q.ratio, float64(n-q.end()))
}

func (q *queue) mean() wide.Number {
	if q.firstRatio.Float() < negligible { // the table may have lost its digits, and no longer queue counts
		return q.firstRatio
	}
	sum := q.tail * (float64(len(q.chances)) + q.ratio/(1-q.ratio))
	for i, chance := range q.chances {
		sum += float64(i) * chance
	}
	return wide.Of(float64(q.first) + sum)
}

// window returns lengths such that those below, and those above, each have at most some chance.
func (q *queue) window(chance float64) (least, most int) {
	least, most = q.first+min(pick(q.cumulative, chance), len(q.chances)-1), q.end()-1
	if q.tail > chance {
		return least, most + int(math.Ceil(math.Log(chance/q.tail)/math.Log(q.ratio)))
	}
	for beyond := q.tail; most > least && beyond+q.chance(most) <= chance; most-- {
		beyond += q.chance(most)
	}
	return least, most
}

// norm bounds the k-th root of the k-th moment of the length, and is at least 1. The length is
// at most end + an exponential variate, whose k-th moment is k! / rate^k.
func (q *queue) norm(k float64) float64 { return float64(q.end()) - max(k, 1)/math.Log(q.ratio) }
