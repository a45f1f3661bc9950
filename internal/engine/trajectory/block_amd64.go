//go:build !purego

package trajectory

import "golang.org/x/sys/cpu"

func runRegular(block []vector, program []term, length int, rules []int32) int {
	if cpu.X86.HasAVX2 {
		return runAVX2(block, program, length, rules)
	}
	return runPortable(block, program, length, rules)
}

// runAVX2 is runPortable. It checks no bounds: the rules must be the program's,
// and the block must have the program's levels.
//
//go:noescape
func runAVX2(block []vector, program []term, length int, rules []int32) int
