//go:build !amd64 || purego

package sparse

func sweepShort(b *block, w walk, x []float64) { b.short.sweep(b, w, x) }
