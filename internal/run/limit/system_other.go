//go:build !linux

package limit

import (
	"math"

	"github.com/KimMachineGun/automemlimit/memlimit"
)

func freeAddresses() (uint64, error) { return 0, memlimit.ErrNoLimit }

// peakResident is not known here, so all that is held counts as resident.
func peakResident() int64 { return math.MaxInt64 }
