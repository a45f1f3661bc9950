// Package parallel runs numbered tasks on several cores, and keeps their order.
package parallel

import (
	"context"
	"errors"
	"iter"
	"sync"
)

// lookahead is how many tasks each worker may finish beyond one that is still
// running. It bounds the memory that waiting results take.
const lookahead = 32

// Task computes the result with an index.
type Task[T any] func(ctx context.Context, index int) (T, error)

type result[T any] struct {
	value T
	err   error
}

var errAbandoned = errors.New("the results are no longer wanted")

// InOrder spreads the tasks 0 to n-1 over workers, each of which calls start once.
// It yields each result as soon as those before it are done. An error ends the
// sequence. All workers have stopped when the loop ends.
func InOrder[T any](ctx context.Context, n, workers int, start func() (run Task[T], stop func())) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		workers := min(workers, n)
		ctx, cancel := context.WithCancelCause(ctx)
		// Index i is handed out only after i - len(slots) was taken from its slot,
		// so no send below can block.
		slots := make([]chan result[T], min(workers*lookahead, n))
		indices := make(chan int, len(slots))
		for i := range slots {
			slots[i] = make(chan result[T], 1)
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
					value, err := run(ctx, i)
					if slots[i%len(slots)] <- (result[T]{value, err}); err != nil {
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
			if !yield(r.value, r.err) || r.err != nil {
				return
			}
		}
	}
}
