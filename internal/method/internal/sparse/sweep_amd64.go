//go:build !purego

package sparse

import "golang.org/x/sys/cpu"

func sweepShort(b *block, w walk, x []float64) {
	if !cpu.X86.HasAVX2 || len(b.exitOf)%groupRows != 0 {
		b.short.sweep(b, w, x)
		return
	}
	k := kernel{
		ownFirst: b.short.own.first, ownCodes: b.short.own.codes, sharedFirst: b.short.shared.first, sharedCodes: b.short.shared.codes,
		pairs: b.pairs, exits: b.exits, exitOf: b.exitOf, x: &x[w.base], row: w.row, step: w.step,
	}
	sweepAVX2(&k)
}

// kernel is what the assembly reads.
type kernel struct {
	ownFirst, ownCodes       []uint16
	sharedFirst, sharedCodes []uint16

	pairs     []pair
	exits     []exit
	exitOf    []uint16
	x         *float64 // the mass of the block's first state
	row, step int
}

// sweepAVX2 is rows.sweep, to the last bit, for a block of whole groups. It checks no bounds.
//
//go:noescape
func sweepAVX2(k *kernel)
