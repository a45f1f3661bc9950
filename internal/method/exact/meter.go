package exact

import (
	"context"
	"errors"
	"runtime"
	"unsafe"

	"github.com/coalesce-spn/coalesce/internal/method/internal/sparse"
	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/internal/run/parallel"
)

const (
	pollEvery    = 1 << 17   // units of work, each a few nanoseconds
	collectAfter = 128 << 20 // bytes given back
)

// meter holds a solution to its context and its memory budget. It leaves the loops
// by a panic, which try turns into an error.
type meter struct {
	ctx         context.Context
	workers     int
	account     limit.Account
	held, freed int64
	work        int
}

type abort struct{ err error }

// try runs a task. If that fails, the memory that it claimed is given back.
func (m *meter) try(task func()) (err error) {
	held := m.held
	defer func() {
		switch r := recover().(type) {
		case nil:
		case abort:
			err = r.err
			m.release(m.held - held)
		default:
			panic(r)
		}
	}()
	task()
	return nil
}

func (m *meter) spend(work int) {
	if m.work -= work; m.work < 0 {
		m.poll()
	}
}

func (m *meter) poll() {
	if m.work = pollEvery; m.ctx.Err() != nil {
		panic(abort{context.Cause(m.ctx)})
	}
}

func (m *meter) must(err error) {
	if err != nil {
		panic(abort{err})
	}
}

// eachBlock shares the blocks of so many states among the workers. The task may not use the meter.
func (m *meter) eachBlock(states int, task func(block, first, end int)) {
	parallel.Each(sparse.Blocks(states), m.workers, func(block int) {
		if first, end := sparse.Span(block, states); m.ctx.Err() == nil {
			task(block, first, end)
		}
	})
	m.poll()
}

func (m *meter) claim(bytes int64) { m.must(m.grant(bytes)) }

// grant claims memory, or gives it back if the size is negative.
func (m *meter) grant(bytes int64) error {
	if bytes < 0 {
		m.release(-bytes)
		return nil
	}
	if err, spent := errors.AsType[*limit.Error](m.account.Hold(m.held + bytes)); spent {
		return &limit.Error{Cause: err.Cause, Remedy: "raise --memory", Elsewhere: true, Memory: true}
	}
	if m.held += bytes; m.freed > collectAfter {
		// The collector would wait until the heap had doubled.
		m.freed = 0
		runtime.GC()
	}
	return nil
}

func (m *meter) release(bytes int64) {
	m.held, m.freed = m.held-bytes, m.freed+bytes
	_ = m.account.Hold(m.held) // an account can always shrink
}

func bytesOf[T any](n int) int64 {
	var item T
	return int64(n) * int64(unsafe.Sizeof(item))
}

// allot makes a slice within the budget.
func allot[T any](m *meter, n int) []T {
	m.claim(bytesOf[T](n))
	return make([]T, n)
}

// discard gives back what allot made.
func discard[T any](m *meter, lists ...*[]T) {
	for _, list := range lists {
		m.release(bytesOf[T](cap(*list)))
		*list = nil
	}
}

func fill[T any](list []T, value T) {
	for i := range list {
		list[i] = value
	}
}
