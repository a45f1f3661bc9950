package parallel

// Work that is shared out thousands of times a second, as the steps of a numerical method are.

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// Each runs the tasks 0 to n-1, and gives each worker one stretch of them. It suits tasks that are
// short, take equally long and cannot fail.
func Each(n, workers int, task func(index int)) {
	workers = max(min(workers, n, runtime.GOMAXPROCS(0)), 1)
	Together(workers, func(worker int) {
		for i := worker * n / workers; i < (worker+1)*n/workers; i++ {
			task(i)
		}
	})
}

// Together calls work once for each worker, all at the same time. The caller is worker 0.
func Together(workers int, work func(worker int)) {
	done := NewProgress(1)
	for worker := 1; worker < workers; worker++ {
		go func() {
			work(worker)
			done.Advance(0)
		}()
	}
	work(0)
	done.Await(0, int32(workers-1))
}

// Progress is a list of counters for which goroutines can wait.
type Progress struct {
	counts   []atomic.Int32
	sleepers atomic.Int32
	moved    *sync.Cond
}

// NewProgress returns so many counters at 0.
func NewProgress(counters int) *Progress {
	return &Progress{counts: make([]atomic.Int32, counters), moved: sync.NewCond(new(sync.Mutex))}
}

// Await returns once a counter has reached a count. It spins for a fraction of a millisecond before
// it sleeps, since a goroutine that is woken often lands on another core, away from its data.
func (p *Progress) Await(counter, count int32) {
	const spins = 1 << 20
	for range spins {
		if p.counts[counter].Load() >= count {
			return
		}
	}
	p.moved.L.Lock()
	defer p.moved.L.Unlock()
	p.sleepers.Add(1)
	defer p.sleepers.Add(-1)
	for p.counts[counter].Load() < count {
		p.moved.Wait()
	}
}

// Advance adds 1 to a counter.
func (p *Progress) Advance(counter int32) {
	p.counts[counter].Add(1)
	if p.sleepers.Load() > 0 {
		p.moved.L.Lock()
		p.moved.Broadcast()
		p.moved.L.Unlock()
	}
}
