package limit

import (
	"fmt"
	"math"
	"os"

	"github.com/KimMachineGun/automemlimit/memlimit"
	"golang.org/x/sys/unix"
)

// freeAddresses returns what the limits on address space and on data leave to the process.
func freeAddresses() (uint64, error) {
	var all, data, skip uint64 // pages in use, which stay 0 without /proc
	if statm, err := os.ReadFile("/proc/self/statm"); err == nil {
		_, _ = fmt.Sscan(string(statm), &all, &skip, &skip, &skip, &skip, &data)
	}
	free := uint64(math.MaxUint64)
	for resource, pages := range map[int]uint64{unix.RLIMIT_AS: all, unix.RLIMIT_DATA: data} {
		var r unix.Rlimit
		if unix.Getrlimit(resource, &r) == nil && r.Cur != unix.RLIM_INFINITY {
			free = min(free, r.Cur-min(r.Cur, pages*uint64(os.Getpagesize())))
		}
	}
	if free == math.MaxUint64 {
		return 0, memlimit.ErrNoLimit
	}
	return free, nil
}

// peakResident returns the most bytes that the process has had in memory, its program aside.
func peakResident() int64 {
	var r unix.Rusage
	if unix.Getrusage(unix.RUSAGE_SELF, &r) != nil {
		return math.MaxInt64
	}
	return int64(r.Maxrss)<<10 - programBytes //nolint:unconvert // it has 32 bits on some processors
}
