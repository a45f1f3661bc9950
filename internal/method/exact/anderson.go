package exact

import (
	"math"

	"gonum.org/v1/gonum/blas/gonum"
	"gonum.org/v1/gonum/mat"

	"github.com/coalesce-spn/coalesce/internal/method/internal/sparse"
)

const (
	// fullWindow is the most past steps that are combined.
	fullWindow = 8

	// ridge keeps the least-squares problem regular when past steps were alike.
	ridge = 1e-10
)

// anderson speeds up a fixed-point iteration: it takes the combination of the last
// few results whose changes cancel best. It works on logarithms, so masses stay
// positive and small ones count as much as large. It stores only differences, for
// which single precision is enough.
type anderson struct {
	change, shift   []float32   // of the last step, and of the extrapolation after it
	changes, shifts [][]float32 // from one step to the next: of the change, and of the result
	steps           int         // since the history was emptied

	// The inner products of the changes with each other, and with the last change.
	gram   [fullWindow][fullWindow]float64
	target [fullWindow]float64

	parts [][fullWindow + 1]float64 // by block: its share of the newest products
}

// andersonBytes returns what a state takes.
func andersonBytes(window int) int64 { return bytesOf[float32](2*window + 2) }

func newAnderson(m *meter, states, window int) *anderson {
	a := &anderson{change: allot[float32](m, states), shift: allot[float32](m, states), parts: make([][fullWindow + 1]float64, sparse.Blocks(states))}
	for range window {
		a.changes = append(a.changes, allot[float32](m, states))
		a.shifts = append(a.shifts, allot[float32](m, states))
	}
	return a
}

func (a *anderson) newest() int { return (a.steps + len(a.changes) - 1) % len(a.changes) }

// room returns where to write the logarithm of a step's change. That overwrites the oldest of the
// history, so the step must be extrapolated or the history emptied.
func (a *anderson) room() []float32 { return a.changes[a.newest()] }

// extrapolate finds where the next step should start. It calls move, perhaps from several
// goroutines, with the logarithms of the factors for the states from some first one on.
func (a *anderson) extrapolate(m *meter, move func(first int, shifts []float32)) {
	used, newest := min(a.steps, len(a.changes)), a.newest()
	a.steps++
	if used == 0 {
		copy(a.change, a.changes[newest])
		clear(a.shift)
		return
	}
	a.record(m, used, newest)
	weights := a.weights(append([]float64{}, a.target[:used]...))
	m.eachBlock(len(a.shift), func(_, first, end int) {
		shift := a.shift[first:end]
		clear(shift)
		for i, weight := range weights {
			gonum.Implementation{}.Saxpy(len(shift), float32(-weight), a.shifts[i][first:end], 1, shift, 1)
		}
		move(first, shift)
	})
}

// record turns the change in the room into the newest of the history.
func (a *anderson) record(m *meter, used, newest int) {
	m.eachBlock(len(a.change), func(block, first, end int) {
		fresh, last := a.changes[newest][first:end], a.change[first:end]
		moved, shift := a.shifts[newest][first:end], a.shift[first:end]
		for j, change := range fresh {
			fresh[j], last[j], moved[j] = change-last[j], change, change+shift[j]
		}
		for i := range used {
			a.parts[block][i] = dot(a.changes[i][first:end], fresh)
		}
		a.parts[block][used] = dot(last, fresh)
	})
	var products [fullWindow + 1]float64
	for _, part := range a.parts {
		for i := range used + 1 {
			products[i] += part[i]
		}
	}
	for i, product := range products[:used] {
		a.gram[i][newest], a.gram[newest][i] = product, product
		a.target[i] += product
	}
	a.target[newest] = products[used]
}

func dot(a, b []float32) float64 { return gonum.Implementation{}.Dsdot(len(a), a, 1, b, 1) }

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
