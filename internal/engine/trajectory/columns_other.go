//go:build !amd64 || purego

package trajectory

// lanesPerStep is about how many lanes can be stepped in the time of one marking.
func lanesPerStep() int { return 2 }

func runUnguarded(columns []uint64, stride, lanes int, terms []term, rules []int32) int {
	return runPortable(columns, stride, lanes, terms, rules)
}
