package bdd

// Each test pins a trap in rudd, and shows that the manager steers clear of it. If
// one fails after an upgrade, the trap may be gone.

import (
	"errors"
	"runtime"
	"strings"
	"testing"

	"github.com/dalzilio/rudd"

	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/internal/testnet"
)

func fourVariables(t *testing.T) (m *manager, x, y rudd.Node) {
	m, err := newManager(4, 100)
	testnet.Must(t, err)
	return m, m.own(m.b.Ithvar(0)), m.own(m.b.Ithvar(2))
}

func TestOPdiffIsWrong(t *testing.T) {
	m, x, y := fourVariables(t)
	want := m.branch(0, m.constant(false), m.not(y))
	if m.equal(m.own(m.b.Apply(x, y, rudd.OPdiff)), want) || !m.equal(m.without(x, y), want) {
		t.Error("OPdiff is right, or without is wrong")
	}
}

func TestAFailedCallReturnsNilAndPassingItOnPanics(t *testing.T) {
	m, x, _ := fourVariables(t)
	if failed := m.own(m.b.Ithvar(99)); m.err == nil || !m.isEmpty(m.or(failed, x)) {
		t.Error("the manager went on after an error")
	}
	if !m.b.Equal(nil, nil) {
		t.Error("two failures no longer count as equal")
	}
	defer func() {
		if recover() == nil {
			t.Error("rudd no longer panics")
		}
	}()
	m.b.Apply(m.b.Ithvar(99), x, rudd.OPand)
}

func TestEqualNodesAreDifferentPointers(t *testing.T) {
	m, x, y := fourVariables(t)
	if a, b := m.and(x, y), m.and(y, x); a == b || !m.equal(a, b) {
		t.Error("got the same pointer, or unequal nodes")
	}
}

func TestSatcountCountsNextStateBitsToo(t *testing.T) {
	m, x, y := fourVariables(t)
	if set := m.or(x, y); m.b.Satcount(set).Int64() != 12 || m.count(set).Int64() != 3 {
		t.Errorf("Satcount gives %v and count %v, want 12 and 3", m.b.Satcount(set), m.count(set))
	}
}

func TestExistFailsOnNoVariables(t *testing.T) {
	m, x, y := fourVariables(t)
	if !m.equal(m.product(x, y, m.constant(true)), m.and(x, y)) || m.err != nil {
		t.Errorf("product failed: %v", m.err)
	}
	if m.b.Exist(x, m.constant(true)) != nil {
		t.Error("Exist now accepts the empty set")
	}
}

// manyMarkings builds a set with a node or so for each marking.
func manyMarkings(c codec, n int) rudd.Node {
	set := c.constant(false)
	for i := range n {
		set = c.or(set, c.marking([]int{i * 7919 % 1024, i * i % 1021}))
	}
	return set
}

func twoPlaces(t *testing.T) *encoding {
	return newEncoding(testnet.BuiltIn(t, "loop:2,1"), []int{0, 1}, []int{1023, 1023})
}

func TestMaxnodesizeDoesNothingSoTheBudgetIsOurs(t *testing.T) {
	b, err := rudd.New(40, rudd.Maxnodesize(200))
	testnet.Must(t, err)
	w := newWorkspace(twoPlaces(t), limit.NewMemory(200*bytesPerNode))
	w.manager = &manager{b: b}
	manyMarkings(w.codec, 200)
	if _, allocated := w.usage(); allocated <= 200 || w.err != nil {
		t.Errorf("the table has %d nodes, and the error is %v", allocated, w.err)
	}
	if _, err := w.tend(t.Context()); !errors.As(err, new(*limit.Error)) {
		t.Errorf("tend gave %v", err)
	}
}

// With finalizers in place, the race detector reports this test.
func TestNodesOutliveGoCollectionsAndRenewal(t *testing.T) {
	w := newWorkspace(twoPlaces(t), nil)
	_, err := w.open(10)
	testnet.Must(t, err)
	set := manyMarkings(w.codec, 300)
	for range 3 {
		runtime.GC()
		manyMarkings(w.codec, 500)
	}
	old := w.manager
	w.renewAt = 1
	_, err = w.tend(t.Context(), &set)
	testnet.Must(t, err)
	if w.manager == old || !w.equal(set, manyMarkings(w.codec, 300)) || w.count(set).Int64() != 300 {
		t.Errorf("the set did not survive: %v markings", w.count(set))
	}
	if !strings.Contains(old.b.Stats(), "# of GC") || strings.Contains(old.b.Stats(), "# of GC:    0\n") {
		t.Error("rudd never collected, so the test shows nothing")
	}
}
