//go:build !amd64 || purego

package trajectory

func runRegular(block []vector, program []term, length int, rules []int32) int {
	return runPortable(block, program, length, rules)
}
