package sparse

import (
	"math"

	"github.com/coalesce-spn/coalesce/internal/run/splitmix"
)

// dictionary numbers distinct pairs. It is asked about most arcs, and is several times as fast as
// a map. It must be reset before its first use.
type dictionary struct {
	pairs []pair
	slots []uint32 // an open hash table of 1 + a pair's index; at most a quarter are taken
}

func (d *dictionary) reset() {
	const leastSlots = 1 << 10
	if d.slots == nil {
		d.slots = make([]uint32, leastSlots)
	}
	d.pairs = d.pairs[:0]
	clear(d.slots)
}

// slot returns where a pair is, or belongs.
func (d *dictionary) slot(p pair) *uint32 {
	mask := uint64(len(d.slots) - 1)
	bits := math.Float64bits(p.rate)
	for i := (bits ^ bits>>32 + uint64(p.offset)) * splitmix.Gamma >> 32; ; i++ {
		if s := &d.slots[i&mask]; *s == 0 || d.pairs[*s-1] == p {
			return s
		}
	}
}

func (d *dictionary) index(p pair) uint32 {
	s := d.slot(p)
	if *s != 0 {
		return *s - 1
	}
	d.pairs = append(d.pairs, p)
	*s = uint32(len(d.pairs))
	if 4*len(d.pairs) > len(d.slots) {
		d.slots = make([]uint32, 2*len(d.slots))
		for i, known := range d.pairs {
			*d.slot(known) = uint32(i + 1)
		}
	}
	return uint32(len(d.pairs) - 1)
}
