package trajectory

// Several trajectories take the same steps, so they are stepped side by side, in
// blocks of eight: one vector a level.
//
// Invariant: lanes 0 to count-1 hold the trajectories. The other lanes of the
// last block hold reachable markings that nobody reads.

import (
	"cmp"
	"slices"
)

const blockLanes = 8

// vector is one level of one block.
type vector [blockLanes]int32

// Lanes steps a list of markings, and drops those that meet. It belongs to one
// goroutine, and allocates only to grow.
type Lanes struct {
	program *Program
	levels  int
	count   int
	vectors []vector // by block, then level
	single  []int32  // the marking, once count is 1; vectors is then out of date

	unmerged int // steps since duplicates were last dropped
	work     int64
	prints   []fingerprint
}

type fingerprint struct {
	hash uint64
	lane int
}

// NewLanes returns an empty list.
func NewLanes(program *Program) *Lanes {
	levels := len(program.table.System.Initial)
	return &Lanes{program: program, levels: levels, single: make([]int32, levels)}
}

func blocksFor(lanes int) int { return (lanes + blockLanes - 1) / blockLanes }

// LaneBytes returns the memory that so many markings take.
func LaneBytes(markings, levels int) int64 {
	return 4 * blockLanes * int64(blocksFor(markings)) * int64(levels)
}

// Bytes returns the memory that the list holds.
func (l *Lanes) Bytes() int64 { return 4 * blockLanes * int64(cap(l.vectors)) }

// Start empties the list, and makes room for that many markings.
func (l *Lanes) Start(markings int) {
	l.vectors, l.count, l.unmerged = slices.Grow(l.vectors[:0], blocksFor(markings)*l.levels), 0, 0
}

// Add adds a copy of a marking. Call it only between Start and Run.
func (l *Lanes) Add(marking []int32) {
	if lane := l.count % blockLanes; lane > 0 {
		for level, tokens := range marking {
			l.vectors[len(l.vectors)-l.levels+level][lane] = tokens
		}
	} else {
		for _, t := range marking {
			l.vectors = append(l.vectors, vector{t, t, t, t, t, t, t, t})
		}
	}
	if l.count++; l.count == 1 {
		copy(l.single, marking)
	}
}

// Len returns the number of trajectories, of which some may have met already.
func (l *Lanes) Len() int { return l.count }

// Work returns the steps taken by whole blocks.
func (l *Lanes) Work() int64 { return l.work }

func (l *Lanes) block(i int) []vector { return l.vectors[i*l.levels:][:l.levels] }

// Run applies rules to every marking.
func (l *Lanes) Run(rules []int32) {
	if l.count == 1 {
		l.program.Run(l.single, rules)
		return
	}
	for i := range blocksFor(l.count) {
		l.program.runBlock(l.block(i), rules)
		l.work += int64(len(rules))
	}
	// Merging costs a few steps a level, and some tens besides.
	if l.unmerged += len(rules); l.unmerged >= 16*l.levels+256 {
		l.merge()
	}
}

// merge drops the trajectories that equal another.
func (l *Lanes) merge() {
	if l.unmerged = 0; l.count < 2 {
		return
	}
	l.prints = l.prints[:0]
	for i := range blocksFor(l.count) {
		var hashes [blockLanes]uint64
		block, lanes := l.block(i), min(blockLanes, l.count-i*blockLanes)
		for level := range block {
			for lane, tokens := range block[level][:lanes] {
				hashes[lane] = hashes[lane]*0x9e3779b97f4a7c15 + uint64(tokens)
			}
		}
		for lane, hash := range hashes[:lanes] {
			l.prints = append(l.prints, fingerprint{hash, i*blockLanes + lane})
		}
	}
	slices.SortFunc(l.prints, func(a, b fingerprint) int {
		if a.hash != b.hash {
			return cmp.Compare(a.hash, b.hash)
		}
		return l.compare(a.lane, b.lane)
	})
	l.prints = slices.CompactFunc(l.prints, func(a, b fingerprint) bool { return a.hash == b.hash && l.compare(a.lane, b.lane) == 0 })
	if len(l.prints) == l.count {
		return
	}
	// Fill the gaps from the end.
	slices.SortFunc(l.prints, func(a, b fingerprint) int { return a.lane - b.lane })
	l.count = len(l.prints)
	for lane, kept := 0, l.prints; lane < l.count; lane++ {
		if kept[0].lane == lane {
			kept = kept[1:]
			continue
		}
		l.move(kept[len(kept)-1].lane, lane)
		kept = kept[:len(kept)-1]
	}
	if l.count == 1 {
		l.read(0, l.single)
	}
}

func (l *Lanes) compare(a, b int) int {
	as, bs := l.block(a/blockLanes), l.block(b/blockLanes)
	for level := range as {
		if x, y := as[level][a%blockLanes], bs[level][b%blockLanes]; x != y {
			return cmp.Compare(x, y)
		}
	}
	return 0
}

func (l *Lanes) move(from, to int) {
	source, target := l.block(from/blockLanes), l.block(to/blockLanes)
	for level := range source {
		target[level][to%blockLanes] = source[level][from%blockLanes]
	}
}

func (l *Lanes) read(lane int, marking []int32) {
	for level, v := range l.block(lane / blockLanes) {
		marking[level] = v[lane%blockLanes]
	}
}

// Markings returns the distinct markings in lexicographic order, or nil if there
// are more than most. They are good until the list next changes.
func (l *Lanes) Markings(most int) [][]int32 {
	if l.merge(); l.count > most {
		return nil
	}
	if l.count == 1 {
		return [][]int32{l.single}
	}
	markings := make([][]int32, l.count)
	for lane := range markings {
		markings[lane] = make([]int32, l.levels)
		l.read(lane, markings[lane])
	}
	slices.SortFunc(markings, slices.Compare)
	return markings
}

// Distinct returns the number of distinct markings.
func (l *Lanes) Distinct() int {
	l.merge()
	return l.count
}
