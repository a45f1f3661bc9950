package limit

// Leaving work behind. A few steps cannot look at their context: a read from a pipe, one
// operation of another library. A command is about to exit, so it need not wait for them. A
// library must, and its contexts are never overdue.

import (
	"context"
	"fmt"
	"runtime/debug"
)

type overdueKey struct{}

// WithOverdue returns a context whose work may be left behind once the context has ended and
// overdue is closed.
func WithOverdue(ctx context.Context, overdue <-chan struct{}) context.Context {
	return context.WithValue(ctx, overdueKey{}, overdue)
}

// Receive returns the next value of a channel, or false if ctx is overdue first.
func Receive[T any](ctx context.Context, values <-chan T) (value T, ok bool) {
	select {
	case value = <-values:
		return value, true
	default:
	}
	overdue, _ := ctx.Value(overdueKey{}).(<-chan struct{})
	for _, wait := range []<-chan struct{}{ctx.Done(), overdue} {
		select {
		case value = <-values:
			return value, true
		case <-wait:
		}
	}
	return value, false
}

// Await returns what work does, or the cause of ctx if that is overdue first. The work then runs
// on, so the caller must not touch what it writes to.
func Await[T any](ctx context.Context, work func() (T, error)) (T, error) {
	type result struct {
		value T
		err   error
	}
	done := make(chan result, 1)
	go func() {
		value, err := Contain(work)
		done <- result{value, err}
	}()
	r, ok := Receive(ctx, done)
	if !ok {
		r.err = context.Cause(ctx)
	}
	return r.value, r.err
}

// Panic is a panic as an error: a fault of the program.
type Panic struct {
	Value string
	Stack []byte
}

func (p *Panic) Error() string { return "internal error: " + p.Value }

// Contain returns a panic of work as a *Panic. No caller can recover from a panic in another
// goroutine, so each goroutine does its work through this.
func Contain[T any](work func() (T, error)) (value T, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = &Panic{fmt.Sprint(cause), debug.Stack()}
		}
	}()
	return work()
}
