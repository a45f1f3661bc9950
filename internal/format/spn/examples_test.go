package spn_test

import (
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/testnet"
	"github.com/coalesce-spn/coalesce/petri"
)

func example(t *testing.T, name string) (*petri.Net, *testnet.Chain) {
	t.Helper()
	text, err := os.ReadFile(filepath.Join("../../../examples", name))
	testnet.Must(t, err)
	net := testnet.Parse(t, string(text))
	chain := testnet.Explore(net)
	if status := chain.Status(); status != "ergodic" {
		t.Fatalf("%s is %s", name, status)
	}
	return net, chain
}

func TestWorkCellReworksOnePartInTen(t *testing.T) {
	net, chain := example(t, "workcell.spn")
	_, throughput, err := chain.Means(net)
	testnet.Must(t, err)
	of := map[string]float64{}
	for i, transition := range net.Transitions {
		of[transition.Name] = throughput[i]
	}
	if share := of["restart"] / of["finish"]; !(math.Abs(share-0.1) < 1e-9) {
		t.Errorf("got a share of %v", share)
	}
}

// At a table of five, nobody eats; or one does, and each neighbour may be hungry; or
// two do, and each of the other three may be.
func TestEagerPhilosophersWaitOnlyBesideOneWhoEats(t *testing.T) {
	if _, chain := example(t, "eager-philosophers.spn"); chain.States() != 1+5*4+5*8 {
		t.Errorf("got %d tangible markings", chain.States())
	}
}
