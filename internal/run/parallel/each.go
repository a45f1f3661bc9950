package parallel

import (
	"runtime"
	"sync"
)

// Each runs the tasks 0 to n-1, and gives each worker one stretch of them. It suits tasks that are
// short, take equally long and cannot fail.
func Each(n, workers int, task func(index int)) {
	workers = max(min(workers, n, runtime.GOMAXPROCS(0)), 1)
	work := func(worker int) {
		for i := worker * n / workers; i < (worker+1)*n/workers; i++ {
			task(i)
		}
	}
	var running sync.WaitGroup
	for worker := 1; worker < workers; worker++ {
		running.Go(func() { work(worker) })
	}
	work(0)
	running.Wait()
}
