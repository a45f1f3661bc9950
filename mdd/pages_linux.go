package mdd

import (
	"syscall"
	"unsafe"
)

// inHugePages asks the kernel to back a new array with huge pages, and returns it. The tables are
// read at random, so with small pages most of a look-up goes on translating its address.
func inHugePages[T entry | node | Edge | Node](items []T) []T {
	const hugePage = 2 << 20
	var item T
	size := cap(items) * int(unsafe.Sizeof(item))
	if size < 2*hugePage {
		return items
	}
	start := unsafe.Pointer(unsafe.SliceData(items))
	bytes := unsafe.Slice((*byte)(start), size)[-uintptr(start)%hugePage:]
	_ = syscall.Madvise(bytes[:len(bytes)&^(hugePage-1)], syscall.MADV_HUGEPAGE) // it is only advice
	return items
}
