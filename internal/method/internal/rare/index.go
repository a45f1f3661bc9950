package rare

import "github.com/coalesce-spn/coalesce/internal/run/splitmix"

// index finds a cell by its key. It is an open hash table, whose size is a power of two. Every move of
// every firing asks it, and a map takes several times as long.
type index []slot

type slot struct {
	key  uint64
	cell int32 // 1 + its number, or 0 in a free slot
}

func (x index) slot(key uint64) *slot {
	for i := key * splitmix.Gamma >> 32; ; i++ {
		if s := &x[i&uint64(len(x)-1)]; s.key == key || s.cell == 0 {
			return s
		}
	}
}

// find returns -1 for a key that was not added.
func (x index) find(key uint64) int32 { return x.slot(key).cell - 1 }

// add takes the cells in the order of their numbers.
func (x *index) add(key uint64, cell int32) {
	if old := *x; 2*int(cell) >= len(old) {
		*x = make(index, 2*len(old))
		for _, s := range old {
			if s.cell > 0 {
				*x.slot(s.key) = s
			}
		}
	}
	*x.slot(key) = slot{key, cell + 1}
}
