package exact

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/coalesce-spn/coalesce/internal/method/internal/wide"
)

const (
	// window is the number of past cycles that are combined.
	window = 8

	// ridge keeps the least-squares problem regular when past cycles were alike.
	ridge = 1e-10

	block = 1024 // states whose history stays in the cache
)

// anderson speeds up a fixed-point iteration: it takes the combination of the last
// few results whose changes cancel best. It works on logarithms, so masses stay
// positive and small ones count as much as large. It stores only differences, for
// which single precision is enough.
type anderson struct {
	change, shift   []float32         // of the last cycle, and of the extrapolation after it
	changes, shifts [window][]float32 // from one cycle to the next: of the change, and of the result
	gram            [window][window]float64
	cycles          int // since the history was emptied
}

func newAnderson(m *meter, n int) *anderson {
	a := &anderson{change: allot[float32](m, n), shift: allot[float32](m, n)}
	for i := range window {
		a.changes[i], a.shifts[i] = allot[float32](m, n), allot[float32](m, n)
	}
	return a
}

// extrapolate takes the result x of a cycle and the logarithm of its change, and moves
// x to where the next cycle should start.
func (a *anderson) extrapolate(m *meter, x []wide.Number, change []float32) {
	used := min(a.cycles, window)
	a.cycles++
	if used == 0 {
		copy(a.change, change)
		clear(a.shift)
		return
	}
	newest := (a.cycles - 2) % window
	var products, target [window]float64
	for from := 0; from < len(x); from += block {
		m.spend(block * used)
		to := min(from+block, len(x))
		for j := from; j < to; j++ {
			a.changes[newest][j], a.shifts[newest][j], a.change[j] = change[j]-a.change[j], change[j]+a.shift[j], change[j]
		}
		for i := range used {
			products[i] += dot(a.changes[i][from:to], a.changes[newest][from:to])
			target[i] += dot(a.changes[i][from:to], change[from:to])
		}
	}
	for i := range used {
		a.gram[i][newest], a.gram[newest][i] = products[i], products[i]
	}
	weights := a.weights(target[:used])
	for j := range x {
		m.spend(window)
		shift := 0.0
		for i, weight := range weights {
			shift -= weight * float64(a.shifts[i][j])
		}
		a.shift[j], x[j] = float32(shift), x[j].LooseTimes(wide.Exp(shift)).Tidy()
	}
}

// weights solves the normal equations, scaled to a unit diagonal. It returns none if
// they are singular.
func (a *anderson) weights(target []float64) []float64 {
	n := len(target)
	gram, weights := mat.NewSymDense(n, nil), mat.NewVecDense(n, nil)
	norm := func(i int) float64 { return math.Sqrt(a.gram[i][i]) }
	for i := range n {
		if norm(i) == 0 {
			return nil
		}
		for k := range i {
			gram.SetSym(i, k, a.gram[i][k]/norm(i)/norm(k))
		}
		gram.SetSym(i, i, 1+ridge)
		target[i] /= norm(i)
	}
	var factors mat.Cholesky
	if !factors.Factorize(gram) || factors.SolveVecTo(weights, mat.NewVecDense(n, target)) != nil {
		return nil
	}
	for i := range n {
		target[i] = weights.AtVec(i) / norm(i)
	}
	return target
}

func dot(a, b []float32) (sum float64) {
	for i, x := range a {
		sum += float64(x) * float64(b[i])
	}
	return sum
}
