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
	ticker := time.NewTicker(watchEvery)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return nil
		case <-ticker.C:
			if outgrown(most, readUsage, debug.FreeOSMemory) {
				return spent(budget, "")
			}
		}
	}
}

// usage is the memory of the process, in bytes.
type usage struct {
	held int64 // from the system
	live int64 // in stacks, and in the heap at the last collection
}

// outgrown does not hold garbage against the process. It does give up when so little room is
// left that the collector would run without pause.
func outgrown(most int64, read func() usage, collect func()) bool {
	u := read()
	if crowded := most - most/8; u.held > most || u.live > crowded {
		if u.live > most {
			return true // with no wait for a collection, during which the process would grow on
		}
		collect()
		u = read()
		return u.held > most || u.live > crowded
	}
	return false
}

func readUsage() usage {
	samples := []metrics.Sample{
		{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"},
		{Name: "/gc/heap/live:bytes"}, {Name: "/memory/classes/heap/stacks:bytes"},
	}
	metrics.Read(samples)
	bytes := func(i int) int64 { return int64(samples[i].Value.Uint64()) }
	return usage{held: bytes(0) - bytes(1), live: bytes(2) + bytes(3)}
}
