package trajectory

// Invariant: lanes 0 to count-1 hold the trajectories. The lanes after them, up to
// a whole vector, hold markings that nobody reads.

import (
	"context"
	"math/bits"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/engine/ruleset"
)

// Lanes steps a list of markings, and drops those that meet. It belongs to one
// goroutine, and allocates only to grow.
type Lanes struct {
	// PerStep is how many lanes count as the work of one step. It starts as what this processor does.
	PerStep int

	program *Program
	settler *ruleset.Settler
	columns []uint64
	stride  int
	count   int
	single  []uint64 // the marking, once count is 1; columns is then out of date

	unmerged, mergeEvery int // steps
	work                 int64
	hashes               []uint64
	buckets              []int32
}

// chunkLanes keeps the columns of a run within the nearest caches.
const chunkLanes = 512

// NewLanes returns an empty list.
func NewLanes(program *Program) *Lanes {
	return &Lanes{PerStep: lanesPerStep(), program: program, settler: program.table.NewSettler(), single: make([]uint64, program.words)}
}

func wholeVectors(lanes int) int { return (lanes + vectorLanes - 1) / vectorLanes * vectorLanes }

// LaneBytes returns the memory that a list of so many markings takes.
func (p *Program) LaneBytes(markings int) int64 {
	return int64(wholeVectors(markings)) * int64(8*p.words+24)
}

// Bytes returns the memory that the list holds.
func (l *Lanes) Bytes() int64 { return int64(8*cap(l.columns) + 8*cap(l.hashes) + 4*cap(l.buckets)) }

// Clear empties the list.
func (l *Lanes) Clear() { l.count = 0 }

// Load replaces the list by count markings. The fill function writes them into
// the columns, which start as zeros.
func (l *Lanes) Load(count int, fill func(columns []uint64, stride int)) {
	l.count, l.stride, l.unmerged, l.mergeEvery = count, wholeVectors(count), 0, l.leastMergeSteps()
	size := l.stride * l.program.words
	l.columns = slices.Grow(l.columns[:0], size)[:size]
	clear(l.columns)
	fill(l.columns, l.stride)
	for w := range l.single {
		column := l.columns[w*l.stride:][:l.stride]
		l.single[w] = column[0]
		for lane := count; lane < l.stride; lane++ {
			column[lane] = column[0]
		}
	}
}

// Len returns the number of trajectories, of which some may have met already.
func (l *Lanes) Len() int { return l.count }

// Work returns the effort so far beyond that of stepping one marking.
func (l *Lanes) Work() int64 { return l.work }

// Enables reports whether a rule fires in some marking.
func (l *Lanes) Enables(rule int32) bool {
	columns, stride := (*target)(l).words()
	for lane := range l.count {
		if l.program.enables(rule, columns[lane:], stride) {
			return true
		}
	}
	return false
}

// leastMergeSteps is about what a merge costs, in steps.
func (l *Lanes) leastMergeSteps() int { return 32 + 8*l.program.words }

// Take takes steps with every marking. It fails only if the context ends.
func (l *Lanes) Take(ctx context.Context, steps ruleset.Steps) error {
	if !l.settler.Take(ctx, (*target)(l), steps) {
		return context.Cause(ctx)
	}
	if l.unmerged += len(steps.Rules); l.count > 1 && l.unmerged >= l.mergeEvery {
		// Merge often while that thins the list out, and seldom when it does not.
		before := l.count
		if l.merge(); 4*l.count < 3*before {
			l.mergeEvery = max(l.mergeEvery/2, l.leastMergeSteps())
		} else {
			l.mergeEvery = min(2*l.mergeEvery, 16*l.leastMergeSteps())
		}
	}
	return nil
}

func (l *Lanes) run(rules []int32) {
	if l.count == 1 {
		l.program.Run(l.single, rules)
		return
	}
	lanes := wholeVectors(l.count)
	for from := 0; from < lanes; from += chunkLanes {
		l.program.runColumns(l.columns[from:], l.stride, min(chunkLanes, lanes-from), rules)
	}
	l.work += int64(len(rules) * (1 + lanes/l.PerStep))
}

// merge drops the trajectories that equal an earlier one.
func (l *Lanes) merge() {
	if l.unmerged = 0; l.count < 2 {
		return
	}
	size := bits.Len(uint(l.count)) + 1
	l.hashes, l.buckets = slices.Grow(l.hashes[:0], l.count)[:l.count], slices.Grow(l.buckets[:0], 1<<size)[:1<<size]
	hashes, buckets, columns, stride := l.hashes, l.buckets, l.columns, l.stride
	clear(hashes)
	clear(buckets)
	for at := 0; at < len(columns); at += stride {
		for lane, word := range columns[at:][:len(hashes)] {
			h := hashes[lane] + word
			hashes[lane] = (h ^ h>>32) * 0x9e3779b97f4a7c15
		}
	}
	kept := 0
lanes:
	for lane, hash := range hashes {
		slot := int(hash >> (64 - size))
		for ; buckets[slot] != 0; slot = (slot + 1) & (len(buckets) - 1) {
			if other := int(buckets[slot] - 1); hashes[other] == hash && l.equal(other, lane) {
				continue lanes
			}
		}
		for at := 0; at < len(columns); at += stride {
			columns[at+kept] = columns[at+lane]
		}
		hashes[kept] = hash
		kept++
		buckets[slot] = int32(kept)
	}
	if l.count = kept; kept == 1 {
		l.read(0, l.single)
	}
}

func (l *Lanes) equal(a, b int) bool {
	for at := 0; at < len(l.columns); at += l.stride {
		if l.columns[at+a] != l.columns[at+b] {
			return false
		}
	}
	return true
}

func (l *Lanes) read(lane int, words []uint64) {
	for w := range words {
		words[w] = l.columns[w*l.stride+lane]
	}
}

// Distinct returns the number of distinct markings.
func (l *Lanes) Distinct() int {
	l.merge()
	return l.count
}

// Markings returns the distinct markings in lexicographic order, or nil if there
// are more than most.
func (l *Lanes) Markings(most int) [][]int32 {
	if l.Distinct() > most {
		return nil
	}
	markings := make([][]int32, l.count)
	for lane := range markings {
		if l.count > 1 {
			l.read(lane, l.single)
		}
		markings[lane] = make([]int32, len(l.program.fields))
		l.program.Unpack(markings[lane], l.single)
	}
	slices.SortFunc(markings, slices.Compare)
	return markings
}

// Columns returns markings, given by level, as a fill function for Load.
func (p *Program) Columns(markings [][]int32) func(columns []uint64, stride int) {
	packed := make([]uint64, len(markings)*p.words)
	for lane, marking := range markings {
		p.Pack(packed[lane*p.words:][:p.words], marking)
	}
	return func(columns []uint64, stride int) {
		for i, word := range packed {
			columns[i%p.words*stride+i/p.words] = word
		}
	}
}
