//go:build !purego

package trajectory

import "golang.org/x/sys/cpu"

// lanesPerStep is about how many lanes can be stepped in the time of one marking.
func lanesPerStep() int {
	if cpu.X86.HasAVX2 {
		return 8
	}
	return 2
}

func runUnguarded(columns []uint64, stride, lanes int, terms []term, rules []int32) int {
	if cpu.X86.HasAVX2 {
		return runAVX2(columns, stride, lanes, terms, rules)
	}
	return runPortable(columns, stride, lanes, terms, rules)
}

// runAVX2 is runPortable. It checks no bounds: the rules must be the program's,
// the columns must hold its words, and lanes must be a positive multiple of
// vectorLanes.
//
//go:noescape
func runAVX2(columns []uint64, stride, lanes int, terms []term, rules []int32) int
