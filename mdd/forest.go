package mdd

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/run/limit"
)

// Node is a handle to a diagram in a [Forest].
type Node int32

// The constants 0 and 1: the empty set and the set of all vectors.
const (
	Empty Node = 0
	Full  Node = 1
)

// Edge leads from one value of a variable to a child.
type Edge struct {
	Value int32
	Child Node
}

type node struct {
	level int32 // freeLevel for a reclaimed slot
	rest  Node  // for a free slot, the next free one
	start int32 // into Forest.edges; for a constant, its low half
	count int32 // for a constant, its high half
	hash  uint32
}

const (
	freeLevel = -1
	nodeBytes = 20
	edgeBytes = 8
)

// Memory is a budget of bytes, which any number of forests and goroutines may share.
type Memory limit.Memory

// NewMemory returns a budget of that many bytes.
func NewMemory(bytes int64) *Memory { return (*Memory)(limit.NewMemory(bytes)) }

// Config sets up a forest. The zero value has no limits.
type Config struct {
	Memory *Memory // nil for no limit

	// Stress shrinks the cache to a few entries and makes a collection due at
	// every chance. It shows up a diagram that was not kept, and is for tests.
	Stress bool
}

// Forest owns diagrams over one list of variables. It belongs to one goroutine.
type Forest struct {
	levels int32
	config Config

	nodes []node
	edges []Edge
	table []Node // open addressing; 0 is a vacancy, so Empty is not listed
	free  Node   // head of the free slots, or 0
	live  int    // slots in use
	stack []Edge // edges of nodes under construction

	cache
	kept      map[Node]int
	survived  int // the size after the last collection
	collectAt int // a collection is due at this size
	postponed int // beyond that

	account limit.Account
	claimed int64 // by the owner, for its own arrays
	meter
}

// New returns a forest over that many variables. Close it when done.
func New(levels int, config Config) *Forest {
	f := &Forest{
		levels:    int32(levels),
		config:    config,
		table:     make([]Node, 256),
		kept:      map[Node]int{},
		collectAt: firstCollection,
		account:   (*limit.Memory)(config.Memory).Open("building decision diagrams"),
		meter:     meter{ctx: context.Background(), workLimit: math.MaxInt64},
	}
	f.initCache(config.Stress)
	f.nodes = append(make([]node, 0, 128), node{level: f.levels})
	f.Constant(1)
	return f
}

// Close returns the forest's memory to the budget.
func (f *Forest) Close() { f.account.Close() }

// Levels returns the number of variables.
func (f *Forest) Levels() int { return int(f.levels) }

// Level returns the level of a node's variable, or Levels for a constant.
func (f *Forest) Level(n Node) int32 { return f.nodes[n].level }

// Edges returns the edges of a node that is not a constant, by rising value.
// The slice must not be changed. It stays valid for as long as the node lives.
func (f *Forest) Edges(n Node) []Edge {
	d := &f.nodes[n]
	return f.edges[d.start : d.start+d.count]
}

// Branches views n from a level at or above its own.
func (f *Forest) Branches(n Node, level int32) (edges []Edge, rest Node) {
	if f.nodes[n].level != level {
		return nil, n
	}
	return f.Edges(n), f.nodes[n].rest
}

// Child returns n with the variable at a level, at or above n's own, fixed.
func (f *Forest) Child(n Node, level, value int32) Node {
	edges, rest := f.Branches(n, level)
	if len(edges) == 0 {
		return rest
	}
	// Values are usually consecutive, which puts the edge at a known index.
	if i := int(value - edges[0].Value); i >= 0 && i < len(edges) && edges[i].Value == value {
		return edges[i].Child
	}
	i, found := slices.BinarySearchFunc(edges, value, func(e Edge, v int32) int { return int(e.Value) - int(v) })
	if found {
		return edges[i].Child
	}
	return rest
}

// Constant returns the function that is value everywhere.
func (f *Forest) Constant(value int64) Node {
	if value == 0 {
		return Empty
	}
	want := node{level: f.levels, start: int32(value), count: int32(value >> 32), hash: uint32(uint64(value) * spread >> 32)}
	mask := uint32(len(f.table) - 1)
	for slot := want.hash & mask; f.table[slot] != 0; slot = (slot + 1) & mask {
		if f.nodes[f.table[slot]] == want {
			return f.table[slot]
		}
	}
	return f.insert(want)
}

// Value returns the value of a constant.
func (f *Forest) Value(n Node) int64 {
	if f.nodes[n].level != f.levels {
		Abort(errors.New("the function is no constant; use Evaluate"))
	}
	return int64(f.nodes[n].count)<<32 | int64(uint32(f.nodes[n].start))
}

// Begin starts a node. Follow it by Push for each edge, by rising value, and
// then by Finish. Other nodes may be built in between.
func (f *Forest) Begin() (mark int) { return len(f.stack) }

// Push adds an edge to the node that was begun last.
func (f *Forest) Push(value int32, child Node) { f.stack = append(f.stack, Edge{value, child}) }

// Abandon drops the node that was begun at mark, and returns its edges. They
// are good until the next Push.
func (f *Forest) Abandon(mark int) []Edge {
	pushed := f.stack[mark:]
	f.stack = f.stack[:mark]
	return pushed
}

const spread = 0x9e3779b97f4a7c15

func hashEdge(h uint64, e Edge) uint64 {
	return (h>>32 ^ h + (uint64(e.Child)<<32 | uint64(e.Value)) + 1) * spread
}

// Finish reduces the node that was begun at mark, and returns its handle.
func (f *Forest) Finish(mark int, level int32, rest Node) Node {
	pushed := f.Abandon(mark)
	f.Spend(len(pushed) + 1)
	count := 0
	h := (uint64(level)<<32 | uint64(rest)) * spread
	for _, e := range pushed {
		if e.Child != rest {
			pushed[count] = e
			count++
			h = hashEdge(h, e)
		}
	}
	if count == 0 {
		return rest
	}
	edges, hash := pushed[:count], uint32((h>>32^h)*spread>>32)
	mask := uint32(len(f.table) - 1)
	for slot := hash & mask; f.table[slot] != 0; slot = (slot + 1) & mask {
		n := f.table[slot]
		if d := &f.nodes[n]; d.hash == hash && d.level == level && d.rest == rest && slices.Equal(f.Edges(n), edges) {
			return n
		}
	}
	f.edges = reserve(f, f.edges, count, edgeBytes)
	n := f.insert(node{level: level, rest: rest, start: int32(len(f.edges)), count: int32(count), hash: hash})
	f.edges = append(f.edges, edges...)
	return n
}

func (f *Forest) insert(d node) Node {
	if 2*(f.live+1) > len(f.table) {
		f.hold(4 * len(f.table))
		f.rehash(2 * len(f.table))
	}
	n := f.free
	if n != 0 {
		f.free = f.nodes[n].rest
		f.nodes[n] = d
	} else {
		f.nodes = append(reserve(f, f.nodes, 1, nodeBytes), d)
		n = Node(len(f.nodes) - 1)
	}
	f.live++
	f.list(n)
	return n
}

func (f *Forest) list(n Node) {
	mask := uint32(len(f.table) - 1)
	slot := f.nodes[n].hash & mask
	for f.table[slot] != 0 {
		slot = (slot + 1) & mask
	}
	f.table[slot] = n
}

func (f *Forest) rehash(size int) {
	if size == len(f.table) {
		clear(f.table)
	} else {
		f.table = inHugePages(make([]Node, size))
	}
	for n := 1; n < len(f.nodes); n++ {
		if f.nodes[n].level != freeLevel {
			f.list(Node(n))
		}
	}
}
