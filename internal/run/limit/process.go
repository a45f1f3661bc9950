package limit

// The budget of the whole process. Accounts know only diagrams and lists, so a watchdog reads
// the runtime's own figure for everything else. It costs the hot loops nothing, and it can
// only end a run, never change a result.

import (
	"context"
	"runtime/debug"
	"runtime/metrics"
	"time"
)

const (
	// leastProcess is the least that the process is held to. Below it the program's own
	// size would decide, so a lower budget binds the accounts only.
	leastProcess = 48 << 20

	// programBytes is for the code and its tables, which the runtime does not count.
	programBytes = 12 << 20

	watchEvery = 10 * time.Millisecond
)

// Watch holds the whole process to a budget until ctx ends, and returns nil then. It returns
// an error as soon as the process needs more. Only the owner of the process may call it.
func Watch(ctx context.Context, budget Allowance) error {
	most := max(budget.Bytes, leastProcess) - programBytes
	// The collector aims lower, so that garbage seldom wakes the watchdog. A lower GOMEMLIMIT stays.
	debug.SetMemoryLimit(min(most-most/16, debug.SetMemoryLimit(-1)))
	w := watchdog{most: most, read: newGauge(), collect: debug.FreeOSMemory}
	ticker := time.NewTicker(watchEvery)
	defer ticker.Stop()
	if w.outgrown(ctx.Done(), ticker.C) {
		return spent(budget, "")
	}
	return nil
}

// usage is the memory of the process, in bytes.
type usage struct {
	held     int64 // from the system
	live     int64 // in stacks, and in the heap at the last collection
	resident int64 // held, less the pages of fresh arrays that are still untouched
}

type watchdog struct {
	most    int64
	read    func() usage
	collect func()
}

// outgrown looks at each tick, until it is done or the process is too large. Garbage gets the
// time of one collection to go, unless the process grows well past the limit meanwhile.
func (w *watchdog) outgrown(done <-chan struct{}, ticks <-chan time.Time) bool {
	margin := w.most / 8
	// With less than the margin free, the collector would run without pause.
	tight := func(u usage) bool { return u.held > w.most || u.live > w.most-margin }
	var collected chan struct{} // nil unless a collection is under way
	for {
		select {
		case <-done:
			return false
		case <-collected:
			if collected = nil; tight(w.read()) {
				return true
			}
		case <-ticks:
			switch u := w.read(); {
			case u.resident > w.most+margin:
				return true
			case tight(u) && collected == nil:
				collected = make(chan struct{})
				go func(over chan struct{}) {
					w.collect()
					close(over)
				}(collected)
			}
		}
	}
}

// newGauge reuses its samples, since a goroutine that allocates must help the collector first.
func newGauge() func() usage {
	samples := []metrics.Sample{
		{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"},
		{Name: "/gc/heap/live:bytes"}, {Name: "/memory/classes/heap/stacks:bytes"},
	}
	bytes := func(i int) int64 { return int64(samples[i].Value.Uint64()) }
	return func() usage {
		metrics.Read(samples)
		held := bytes(0) - bytes(1)
		return usage{held: held, live: bytes(2) + bytes(3), resident: min(held, peakResident())}
	}
}
