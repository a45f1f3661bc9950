//go:build !linux

package mdd

// inHugePages returns the array as it is, since only Linux takes such advice.
func inHugePages[T entry | node | Edge | Node](items []T) []T { return items }
