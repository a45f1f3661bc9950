package limit

import (
	"math"
	"sync"

	"github.com/KimMachineGun/automemlimit/memlimit"
)

// unknownMemory is the default budget on a system that tells nothing of its memory.
const unknownMemory = 4 << 30

// Allowance is a number of bytes, and where that number comes from.
type Allowance struct {
	Bytes  int64
	Origin string
}

// ceiling is a limit that the system sets, and the share of it that a run may take.
type ceiling struct {
	read   memlimit.Provider
	share  float64
	origin string
}

// Go never gives addresses back, and an array that doubles leaves as many again behind it.
// Hence the small share of the address space.
var ceilings = []ceiling{
	{memlimit.FromSystem, 3.0 / 4, "3/4 of the machine's memory"},
	{memlimit.FromCgroup, 3.0 / 4, "3/4 of the cgroup's limit"},
	{freeAddresses, 1.0 / 3, "1/3 of the address space that ulimit leaves"},
}

// Default returns the memory budget for a user who chooses none.
var Default = sync.OnceValue(func() Allowance { return lowest(ceilings) })

// DefaultMemory returns the bytes of [Default].
func DefaultMemory() int64 { return Default().Bytes }

// lowest passes over a ceiling that is absent or cannot be read.
func lowest(ceilings []ceiling) Allowance {
	var least Allowance
	for _, c := range ceilings {
		total, err := c.read()
		bytes := max(int64(float64(min(total, math.MaxInt))*c.share), 1)
		if err == nil && (least.Bytes == 0 || bytes < least.Bytes) {
			least = Allowance{bytes, c.origin}
		}
	}
	if least.Bytes == 0 {
		return Allowance{unknownMemory, "the default"}
	}
	return least
}
