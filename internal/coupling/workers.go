package coupling

import (
	"context"
	"errors"
	"iter"
	"sync"

	"github.com/coalesce-spn/coalesce/internal/update"
)

// lookahead is how many samples each worker may finish beyond one that is still
// being drawn. It bounds the memory that waiting results take.
const lookahead = 32

type result struct {
	marking []int
	err     error
}

// Samples yields the samples 0 to n-1 of a seed, in order, each as soon as those
// before it are done. An error ends the sequence, so what was yielded is always
// an unbroken prefix: dropping a slow sample would bias the law. All workers
// have stopped when the loop ends.
func (c *Coupler) Samples(ctx context.Context, seed uint64, n, workers int) iter.Seq2[[]int, error] {
	return inOrder(ctx, n, workers, func() (task, func()) {
		d := c.newDrawer()
		draw := func(ctx context.Context, index int) ([]int, error) {
			return d.draw(ctx, update.NewStream(seed, uint64(index)))
		}
		return draw, d.set.Close
	})
}

// task computes the result with an index.
type task func(ctx context.Context, index int) ([]int, error)

var errAbandoned = errors.New("the results are no longer wanted")

// inOrder spreads n tasks over workers, each of which calls start once.
func inOrder(ctx context.Context, n, workers int, start func() (run task, stop func())) iter.Seq2[[]int, error] {
	return func(yield func([]int, error) bool) {
		workers := min(workers, n)
		ctx, cancel := context.WithCancelCause(ctx)
		// Index i is handed out only after i - len(slots) was taken from its slot,
		// so no send below can block.
		slots := make([]chan result, min(workers*lookahead, n))
		indices := make(chan int, len(slots))
		for i := range slots {
			slots[i] = make(chan result, 1)
			indices <- i
		}
		var running sync.WaitGroup
		defer running.Wait()
		defer close(indices)
		defer cancel(errAbandoned)
		for range workers {
			running.Go(func() {
				run, stop := start()
				defer stop()
				for i := range indices {
					marking, err := run(ctx, i)
					if slots[i%len(slots)] <- (result{marking, err}); err != nil {
						return
					}
				}
			})
		}
		for i := range n {
			r := <-slots[i%len(slots)]
			if i < n-len(slots) {
				indices <- i + len(slots)
			}
			if !yield(r.marking, r.err) || r.err != nil {
				return
			}
		}
	}
}
