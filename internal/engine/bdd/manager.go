package bdd

// A guard around rudd. Each way in which it departs from the obvious use answers
// a trap that rudd_test.go pins.
//
// rudd frees nodes through finalizers, which lower a count that it raises with no
// lock. A lost update could free a node in use. So we take every finalizer off,
// which leaves all our nodes alive, and reclaim memory by moving to a new manager.

import (
	"fmt"
	"math/big"
	"runtime"
	"strings"

	"github.com/dalzilio/rudd"
)

// manager stops at the first error. From then on every result is false, and its
// owner must look at err before it trusts one.
type manager struct {
	b   *rudd.BDD
	err error
}

func newManager(variables, nodes int) (*manager, error) {
	b, err := rudd.New(variables, rudd.Nodesize(nodes+2*variables+2), rudd.Cachesize(nodes/4+1), rudd.Cacheratio(25))
	return &manager{b: b}, err
}

// own takes a node that rudd has just returned.
func (m *manager) own(n rudd.Node) rudd.Node {
	if m.err == nil && (n == nil || m.b.Errored()) {
		m.err = fmt.Errorf("the BDD library failed: %s", m.b.Error())
	}
	if n != nil && *n > 1 {
		runtime.SetFinalizer((*int)(n), nil)
	}
	if m.err != nil {
		return m.b.False()
	}
	return n
}

func (m *manager) constant(value bool) rudd.Node { return m.b.From(value) }
func (m *manager) equal(a, b rudd.Node) bool     { return m.b.Equal(a, b) }
func (m *manager) isEmpty(a rudd.Node) bool      { return m.equal(a, m.b.False()) }

func (m *manager) and(a, b rudd.Node) rudd.Node { return m.own(m.b.Apply(a, b, rudd.OPand)) }
func (m *manager) or(a, b rudd.Node) rudd.Node  { return m.own(m.b.Apply(a, b, rudd.OPor)) }
func (m *manager) not(a rudd.Node) rudd.Node    { return m.own(m.b.Not(a)) }

// without avoids OPdiff, which is wrong.
func (m *manager) without(a, b rudd.Node) rudd.Node { return m.and(a, m.not(b)) }

// branch is high where the variable is true, and low elsewhere.
func (m *manager) branch(variable int, low, high rudd.Node) rudd.Node {
	return m.own(m.b.Ite(m.own(m.b.Ithvar(variable)), high, low))
}

// product is the conjunction with the variables of a cube quantified away. Unlike
// Exist, it accepts the empty cube.
func (m *manager) product(a, b, cube rudd.Node) rudd.Node {
	return m.own(m.b.AppEx(a, b, rudd.OPand, cube))
}

// count returns the assignments to half of the variables, on which alone the set
// must depend.
func (m *manager) count(set rudd.Node) *big.Int {
	n := m.b.Satcount(set)
	return n.Rsh(n, uint(m.b.Varnum()/2))
}

// usage returns the nodes made so far, and the size of the table. rudd tells them
// only as text, and does not enforce Maxnodesize.
func (m *manager) usage() (produced, allocated int) {
	stats := m.b.Stats()
	for label, value := range map[string]*int{"Produced:": &produced, "Allocated:": &allocated} {
		_, rest, _ := strings.Cut(stats, label)
		if _, err := fmt.Sscan(rest, value); err != nil && m.err == nil {
			m.err = fmt.Errorf("the BDD library's statistics lack %q", label)
		}
	}
	return produced, allocated
}

// copied is a diagram apart from any manager. Goroutines may share it.
type copied struct {
	root  int
	nodes map[int]copiedNode // 0 and 1 are the constants
}

type copiedNode struct{ variable, low, high int }

func (m *manager) export(n rudd.Node) copied {
	c := copied{*n, map[int]copiedNode{}}
	_ = m.b.Allnodes(func(id, variable, low, high int) error { // fails only if the callback does
		c.nodes[id] = copiedNode{variable, low, high}
		return nil
	}, n)
	return c
}

func (m *manager) load(c copied) rudd.Node {
	built := map[int]rudd.Node{0: m.b.False(), 1: m.b.True()}
	var build func(id int) rudd.Node
	build = func(id int) rudd.Node {
		if built[id] == nil {
			n := c.nodes[id]
			built[id] = m.branch(n.variable, build(n.low), build(n.high))
		}
		return built[id]
	}
	return build(c.root)
}
