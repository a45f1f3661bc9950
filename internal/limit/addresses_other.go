//go:build !linux

package limit

import "github.com/KimMachineGun/automemlimit/memlimit"

func freeAddresses() (uint64, error) { return 0, memlimit.ErrNoLimit }
