package sparse

import (
	"math"
	"slices"
)

// Builder gathers the rows of one block.
type Builder struct {
	distinct dictionary
	rows     rows[uint32]
	group    lists[uint32] // the rows that are not yet in rows
	base     int           // the block's first state

	streak []int   // by code: see endGroup
	readBy []int32 // by block: 1 + the last block that was found to have an arc from it
}

// Code stands for an arc in any row of the present block.
type Code = uint32

// Code returns that of an arc whose source lies some way after the row's own state. The offset is
// not 0, and the rate is positive.
func (b *Builder) Code(offset int, rate float64) Code { return b.distinct.index(pair{rate, offset}) }

// Offset is the reverse of Code.
func (b *Builder) Offset(c Code) int { return b.distinct.pairs[c].offset }

// AddRow adds the arcs into the next state.
func (b *Builder) AddRow(codes []Code) {
	b.group.codes = append(b.group.codes, codes...)
	b.group.endList()
	if len(b.group.first) > groupRows {
		b.endGroup()
	}
}

func (l *lists[C]) endList() { l.first = append(l.first, C(len(l.codes))) }

func (l *lists[C]) reset() { l.first, l.codes = append(l.first[:0], 0), l.codes[:0] }

func (b *Builder) begin(base int) {
	b.base = base
	b.distinct.reset()
	b.rows.shared.reset()
	b.rows.own.reset()
	b.group.reset()
}

// endGroup finds the shared arcs. A code's streak counts the rows that have it, from the first on,
// and then goes on to count those that have given it up. A row may have a code twice.
func (b *Builder) endGroup() {
	pairs, size := b.distinct.pairs, len(b.group.first)-1
	b.streak = append(b.streak, make([]int, max(len(pairs)-len(b.streak), 0))...)
	streak, own := b.streak, &b.rows.own
	for row := range size {
		for _, c := range b.group.at(row) {
			if streak[c] == row {
				streak[c]++
			}
		}
	}
	for row := range size {
		for _, c := range b.group.at(row) {
			if streak[c] != groupRows+row || max(pairs[c].offset, -pairs[c].offset) < groupRows {
				own.codes = append(own.codes, c)
				continue
			}
			streak[c]++
			if row == 0 {
				b.rows.shared.codes = append(b.rows.shared.codes, c)
			}
		}
		own.endList()
	}
	b.rows.shared.endList()
	for _, c := range b.group.at(0) {
		streak[c] = 0
	}
	b.group.reset()
}

func (b *Builder) finish() block {
	if len(b.group.first) > 1 {
		b.endGroup()
	}
	shared, own := b.rows.shared, b.rows.own
	done := block{pairs: slices.Clone(b.distinct.pairs), sources: b.sources(), arcs: groupRows*len(shared.codes) + len(own.codes)}
	if max(len(shared.codes), len(own.codes), len(done.pairs)) <= math.MaxUint16 {
		done.short = rows[uint16]{copied[uint16](shared), copied[uint16](own)}
	} else {
		done.long = rows[uint32]{copied[uint32](shared), copied[uint32](own)}
	}
	return done
}

func (b *Builder) sources() (blocks []int32) {
	self, pairs := int32(b.base>>blockBits), b.distinct.pairs
	b.readBy[self] = self + 1
	read := func(row int, c Code) {
		if source := (b.base + row + pairs[c].offset) >> blockBits; b.readBy[source] != self+1 {
			b.readBy[source] = self + 1
			blocks = append(blocks, int32(source))
		}
	}
	for row := range b.rows.count() {
		for _, c := range b.rows.own.at(row) {
			read(row, c)
		}
		if row%groupRows == 0 {
			for _, c := range b.rows.shared.at(row / groupRows) {
				read(row, c)
				read(row+groupRows-1, c)
			}
		}
	}
	return blocks
}

func copied[C code](l lists[uint32]) lists[C] {
	convert := func(list []uint32) []C {
		made := slices.Grow([]C{}, len(list))[:len(list)] // so that its capacity is its true size
		for i, x := range list {
			made[i] = C(x)
		}
		return made
	}
	return lists[C]{convert(l.first), convert(l.codes)}
}
