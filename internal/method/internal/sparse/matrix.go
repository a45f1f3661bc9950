// Package sparse stores the rates of a Markov chain compactly, and multiplies by them.
//
// A row holds the arcs into one state. Where states are ranks in a decision diagram, the same few
// pairs of a distance and a rate recur all the time. So each block of rows lists its distinct pairs
// once, and an arc is the index of its pair: two bytes, as a rule. A state takes four bytes more.
// Most arcs are the same in eight rows together. Those are stored once, and multiplied as a vector.
//
// Blocks are also the unit of parallel work. No result depends on the number of workers.
package sparse

// BlockRows is the number of states in each block but the last.
const BlockRows = 1 << blockBits

const blockBits = 12

// groupRows is the number of consecutive rows that can share an arc.
const groupRows = 8

// moderate is how far from 1 the rates may lie if floats are to suffice for sums and products of
// a few of them.
const moderate = 0x1p200

// Matrix is the rates between distinct states. Goroutines may share it.
type Matrix struct {
	blocks       []block
	states, arcs int
	bytes        int64

	slowest, fastest float64 // of the arcs
	reach            int     // the greatest distance between two states that an arc joins

	schedule schedule
}

// Arc is a rate from a state.
type Arc struct {
	From int32
	Rate float64
}

// pair is an arc as seen from its row.
type pair struct {
	rate   float64
	offset int // the source less the row
}

// code is an index into a block's pairs or its codes. It is short wherever that suffices.
type code interface{ uint16 | uint32 }

// lists has list i at codes[first[i]:first[i+1]].
type lists[C code] struct{ first, codes []C }

func (l *lists[C]) at(i int) []C { return l.codes[l.first[i]:l.first[i+1]] }

// rows has the arcs of a block: by group those that all its rows share, and by row the others. The
// source of a shared arc lies outside the group.
type rows[C code] struct{ shared, own lists[C] }

func (r *rows[C]) count() int { return max(len(r.own.first)-1, 0) }

// exit is the sum of the rates out of a state.
type exit struct{ rate, inverse float64 }

type block struct {
	pairs []pair
	short rows[uint16] // only one of these two is used
	long  rows[uint32]

	exits  []exit   // the distinct ones
	exitOf []uint16 // by row

	arcs    int
	sources []int32 // the other blocks from which arcs come
}

// States returns the number of states.
func (m *Matrix) States() int { return m.states }

// Arcs returns the number of arcs.
func (m *Matrix) Arcs() int { return m.arcs }

// Bytes returns the memory that the matrix takes.
func (m *Matrix) Bytes() int64 { return m.bytes }

// Bandwidth returns the greatest distance between two states that an arc joins.
func (m *Matrix) Bandwidth() int { return m.reach }

// Moderate reports whether no rate is so large or so small that floats could overflow on it.
// Exit, Inflow and Sweep need that.
func (m *Matrix) Moderate() bool { return 1/moderate <= m.slowest && m.fastest <= moderate }

// Exit returns the sum of the rates out of a state.
func (m *Matrix) Exit(state int32) float64 {
	b := &m.blocks[state>>blockBits]
	return b.exits[b.exitOf[state%BlockRows]].rate
}

// Into appends the arcs into a state to a list. Two of them may have the same source.
func (m *Matrix) Into(state int32, list []Arc) []Arc {
	b := &m.blocks[state>>blockBits]
	if b.short.count() > 0 {
		return b.short.into(b.pairs, state, list)
	}
	return b.long.into(b.pairs, state, list)
}

func (r *rows[C]) into(pairs []pair, state int32, list []Arc) []Arc {
	row := int(state % BlockRows)
	for _, c := range r.shared.at(row / groupRows) {
		list = append(list, Arc{state + int32(pairs[c].offset), pairs[c].rate})
	}
	for _, c := range r.own.at(row) {
		list = append(list, Arc{state + int32(pairs[c].offset), pairs[c].rate})
	}
	return list
}

// Blocks returns the number of blocks that so many states take.
func Blocks(states int) int { return (states + BlockRows - 1) / BlockRows }

// Span returns the first state of a block, and the one after its last.
func Span(block, states int) (first, end int) {
	return block * BlockRows, min((block+1)*BlockRows, states)
}
