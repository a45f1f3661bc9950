// Package residual reads a formula one level at a time, as a diagram does.
//
// A state is what is left of the formula once the tokens at the levels above are
// known. States are simplified and shared, so paths that leave the same formula
// meet again: a sum over n places has a state for each partial sum, not for each
// of the 2^n ways to it. States are made on demand, so no place needs a bound.
//
// Every simplification keeps the value bit for bit. Sums are regrouped only where
// they are exact.
package residual

import (
	"encoding/binary"
	"math"

	"github.com/coalesce-spn/coalesce/petri"
)

// State is a formula in a [Machine].
type State int32

// Decided is the level of a state that reads nothing more.
const Decided = math.MaxInt32

// The operations that only states have.
const (
	opTuple petri.Op = 200 + iota
	opSum            // value + the list in args[0]
	opList           // value × args[0], + the list in args[1] if there is one
)

type node struct {
	op    petri.Op
	level int32 // the top one that it reads
	value float64
	args  []State
	span
}

// Machine holds states. It belongs to one goroutine.
type Machine struct {
	nodes  []node
	byKey  map[string]State
	after  map[[2]int32]State // by state and tokens
	key    []byte
	charge func(bytes int)
}

// New returns a machine that tells charge, if not nil, of the memory that it takes.
func New(charge func(bytes int)) *Machine {
	if charge == nil {
		charge = func(int) {}
	}
	return &Machine{byKey: map[string]State{}, after: map[[2]int32]State{}, charge: charge}
}

// Compile returns the first state of a formula whose places lie at the given levels.
func (m *Machine) Compile(f *petri.Formula, level func(place int) int32) State {
	switch f.Op {
	case petri.Number:
		return m.number(f.Value)
	case petri.Tokens:
		return m.intern(node{op: petri.Tokens, level: level(f.Place), span: span{0, petri.MaxTokens, true, true}})
	}
	args := make([]State, len(f.Args))
	for i, arg := range f.Args {
		args[i] = m.Compile(arg, level)
	}
	return m.apply(f.Op, args)
}

// Tuple returns a state that reads several formulas at once.
func (m *Machine) Tuple(parts ...State) State { return m.branch(opTuple, 0, parts, span{}) }

// Parts is the reverse of Tuple.
func (m *Machine) Parts(s State) []State { return m.nodes[s].args }

// Level returns the next level that a state reads, or Decided.
func (m *Machine) Level(s State) int32 { return m.nodes[s].level }

// Value returns the value of a decided state.
func (m *Machine) Value(s State) float64 { return m.nodes[s].value }

// Range returns bounds on a state's values, which are infinite if none are known.
func (m *Machine) Range(s State) (low, high float64) {
	switch n := m.nodes[s]; {
	case n.safe:
		return n.low, n.high
	case n.op == petri.Not || n.op == petri.And || n.op == petri.Or || petri.Less <= n.op && n.op <= petri.NotEqual:
		return 0, 1
	}
	return math.Inf(-1), math.Inf(1)
}

// Holds reports whether a decided state has a value, and that is not 0.
func (m *Machine) Holds(s State) bool { return m.Value(s) != 0 && !math.IsNaN(m.Value(s)) }

// Next returns the state after reading the tokens at a level, which must not lie
// below the state's own.
func (m *Machine) Next(s State, level, tokens int32) State {
	n := m.nodes[s]
	if n.level != level {
		return s
	}
	if n.op == petri.Tokens {
		return m.number(float64(tokens))
	}
	next, known := m.after[[2]int32{int32(s), tokens}]
	if known {
		return next
	}
	if n.op == opSum {
		next = m.nextSum(n, tokens)
	} else {
		args := make([]State, len(n.args))
		for i, arg := range n.args {
			args[i] = m.Next(arg, level, tokens)
		}
		next = m.apply(n.op, args)
	}
	m.charge(32)
	m.after[[2]int32{int32(s), tokens}] = next
	return next
}

func (m *Machine) number(value float64) State {
	if math.IsNaN(value) {
		return m.intern(node{level: Decided, value: math.NaN()})
	}
	return m.intern(node{level: Decided, value: value, span: span{value, value, true, value == math.Trunc(value)}})
}

func (m *Machine) isNumber(s State) bool { return m.nodes[s].op == petri.Number }

func (m *Machine) branch(op petri.Op, value float64, args []State, s span) State {
	n := node{op: op, level: Decided, value: value, args: args, span: s}
	for _, arg := range args {
		n.level = min(n.level, m.nodes[arg].level)
	}
	return m.intern(n)
}

func (m *Machine) intern(n node) State {
	m.key = binary.LittleEndian.AppendUint32(append(m.key[:0], byte(n.op)), uint32(n.level))
	m.key = binary.LittleEndian.AppendUint64(m.key, math.Float64bits(n.value))
	for _, arg := range n.args {
		m.key = binary.LittleEndian.AppendUint32(m.key, uint32(arg))
	}
	s, known := m.byKey[string(m.key)]
	if !known {
		m.charge(160 + 8*len(n.args))
		s, m.nodes = State(len(m.nodes)), append(m.nodes, n)
		m.byKey[string(m.key)] = s
	}
	return s
}
