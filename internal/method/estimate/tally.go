package estimate

// Confidence intervals from independent replications.

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// Interval is an estimate with its confidence interval, whose ends may be infinite.
type Interval struct{ Value, Low, High float64 }

// limits are the least and greatest value that a quantity can have.
type limits struct {
	low, high float64
	soft      bool // high is only a scale for what was never seen, and cuts no interval off
}

// tally sums up one quantity over the replications, in constant space.
type tally struct {
	n, mean, squares float64 // of the deviations
	least, most      extreme
}

// extreme is a value, and how many replications had it.
type extreme struct{ value, count float64 }

// rounding is the relative difference below which two replications count as equal, and
// by which every interval is widened.
const rounding = 1e-12

func (e *extreme) add(x float64, beyond bool) {
	if e.count > 0 && math.Abs(x-e.value) <= rounding*math.Abs(x) {
		e.count++
	} else if beyond || e.count == 0 {
		*e = extreme{x, 1}
	}
}

// zerosTally returns the tally of n replications that were 0.
func zerosTally(n int) tally {
	return tally{n: float64(n), least: extreme{0, float64(n)}, most: extreme{0, float64(n)}}
}

// add is Welford's update. It returns x less the mean before.
func (t *tally) add(x float64) float64 {
	before := x - t.mean
	t.n++
	t.mean += before / t.n
	t.squares += float64(before * (x - t.mean))
	t.least.add(x, x < t.least.value)
	t.most.add(x, x > t.most.value)
	return before
}

// varied reports whether any two replications differed.
func (t *tally) varied() bool { return t.least.count < t.n }

// rare reports whether so few replications left an extreme that their mean is far from normal.
func (t *tally) rare(e extreme) bool { return t.n-e.count <= min(max(t.n/10, 1), 30) }

func (t *tally) regular() bool { return !t.rare(t.least) && !t.rare(t.most) }

// level holds what a confidence level comes to for some number of replications.
type level struct {
	tail    float64 // the probability that each end may miss
	student float64
}

func newLevel(confidence float64, n int) level {
	return level{(1 - confidence) / 2, distuv.StudentsT{Sigma: 1, Nu: float64(n - 1)}.Quantile((1 + confidence) / 2)}
}

func (l level) halfWidth(squares, n float64) float64 {
	return l.student * math.Sqrt(max(squares, 0)/(n-1)/n)
}

// overhang returns how much farther the greatest value lies from the mean than the least. It is
// near 0 unless the replications are skewed.
func (t *tally) overhang() float64 { return (t.most.value - t.mean) - (t.mean - t.least.value) }

// stretch returns what skew adds below and above Student's interval: room for two more
// replications that are as far out as the farthest. That is what the exact interval for a
// Poisson count adds to the normal one.
func (t *tally) stretch() (down, up float64) {
	room := 2 * t.overhang() / t.n
	return max(-room, 0), max(room, 0)
}

// skewed returns Student's interval, stretched on the side of a long tail.
func (t *tally) skewed(l level) Interval {
	half := l.halfWidth(t.squares, t.n)
	down, up := t.stretch()
	return Interval{t.mean, t.mean - half - down, t.mean + half + up}
}

// standardError is that of the mean.
func (t *tally) standardError() float64 { return math.Sqrt(max(t.squares, 0) / (t.n - 1) / t.n) }

// occurrences estimates how often something moved the quantity off a value that several
// replications kept throughout. If they came at the rate r for each replication, a share exp(-r)
// would have none. It is infinite if no two replications share an extreme.
func (t *tally) occurrences() float64 {
	untouched := max(t.least.count, t.most.count)
	if untouched < 2 {
		return math.Inf(1)
	}
	return t.n * math.Log(t.n/untouched)
}

// dominated reports whether one replication on its own makes more than half of the variance.
func (t *tally) dominated() bool { return 2*t.overhang()*t.overhang() > t.squares }

// interval needs two replications or more.
func (t *tally) interval(l level, within limits) Interval {
	x := t.skewed(l)
	switch {
	case !t.varied():
		// A run may differ with any probability that makes n alike plausible, and then by any amount.
		unseen := -math.Expm1(math.Log(l.tail) / t.n)
		x.Low, x.High = t.mean-unseen*(t.mean-within.low), t.mean+unseen*(within.high-t.mean)
	case t.rare(t.least):
		x.High = max(x.High, t.least.value+t.rareExcess(t.least, l))
	case t.rare(t.most):
		x.Low = min(x.Low, t.most.value-t.rareExcess(t.most, l))
	}
	return x.within(within)
}

// rareExcess bounds the mean distance from an extreme that few replications left. It is the
// gamma interval for a weighted sum of Poisson counts, which allows for one more.
// So few say little of how large one can be, so that one is twice the largest.
func (t *tally) rareExcess(e extreme, l level) float64 {
	largest := t.most.value - t.least.value
	distance := math.Abs(t.mean-e.value) / largest
	sum, squares := t.n*distance+2, t.squares/largest/largest+t.n*distance*distance+4
	return largest * distuv.Gamma{Alpha: sum * sum / squares, Beta: sum / squares}.Quantile(1-l.tail) / t.n
}

func (x Interval) within(l limits) Interval {
	if l.soft {
		l.high = math.Inf(1)
	}
	slack := rounding * math.Abs(x.Value)
	return Interval{x.Value, min(max(x.Low-slack, l.low), x.Value), max(min(x.High+slack, l.high), x.Value)}
}

// ratio sums up a quantity with a divisor.
type ratio struct {
	top, bottom tally
	products    float64 // of the two deviations
}

func (r *ratio) add(top, bottom float64) {
	before := r.top.add(top)
	r.bottom.add(bottom)
	r.products += float64(before * (bottom - r.bottom.mean))
}

// interval uses the delta method, with the skew of one part that the other does not offset.
// Where either was seldom seen to vary, it is the quotient of their intervals. The divisor's
// mean must be positive.
func (r *ratio) interval(l level, top limits) Interval {
	value, positive := r.top.mean/r.bottom.mean, limits{high: math.Inf(1)}
	half := l.halfWidth(r.top.squares-2*value*r.products+value*value*r.bottom.squares, r.top.n) / r.bottom.mean
	topDown, topUp := r.top.stretch()
	bottomDown, bottomUp := r.bottom.stretch()
	down := max(topDown-value*bottomDown, 0) + max(value*bottomUp-topUp, 0)
	up := max(topUp-value*bottomUp, 0) + max(value*bottomDown-topDown, 0)
	x := Interval{value, value - half - down/r.bottom.mean, value + half + up/r.bottom.mean}
	if !r.top.regular() || !r.bottom.regular() && r.bottom.varied() {
		a, b := r.top.interval(l, top), r.bottom.interval(l, limits{high: r.bottom.most.value, soft: true})
		x.Low, x.High = a.Low/b.High, a.High/b.Low
	}
	return x.within(positive)
}
