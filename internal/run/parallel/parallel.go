// Package parallel runs numbered tasks on several cores, and keeps their order.
package parallel

import (
	"context"
	"errors"
	"iter"
	"sync"

	"github.com/coalesce-spn/coalesce/internal/run/limit"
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

// InOrder spreads the tasks 0 to n-1 over workers, each of which calls start before its first.
// It yields each result as soon as those before it are done. An error ends the
// sequence. All workers have stopped when the loop ends, unless ctx is overdue
// (see [limit.WithOverdue]). A panic in a task is its error.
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
		defer wait(ctx, &running)
		defer close(indices)
		defer cancel(errAbandoned)
		for range workers {
			running.Go(func() {
				w := worker[T]{start: start}
				defer w.close()
				for i := range indices {
					value, err := limit.Contain(func() (T, error) { return w.do(ctx, i) })
					if slots[i%len(slots)] <- (result[T]{value, err}); err != nil {
						return
					}
				}
			})
		}
		for i := range n {
			r, ok := limit.Receive(ctx, slots[i%len(slots)])
			if !ok {
				r.err = context.Cause(ctx)
			}
			if i < n-len(slots) {
				indices <- i + len(slots)
			}
			if !yield(r.value, r.err) || r.err != nil {
				return
			}
		}
	}
}

type worker[T any] struct {
	start func() (Task[T], func())
	run   Task[T]
	stop  func()
}

func (w *worker[T]) do(ctx context.Context, index int) (T, error) {
	if w.run == nil {
		w.run, w.stop = w.start()
	}
	return w.run(ctx, index)
}

func (w *worker[T]) close() {
	if w.stop != nil {
		w.stop()
	}
}

func wait(ctx context.Context, running *sync.WaitGroup) {
	stopped := make(chan struct{})
	go func() {
		running.Wait()
		close(stopped)
	}()
	limit.Receive(ctx, stopped)
}
