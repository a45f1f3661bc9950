package layered

import (
	"slices"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/engine/ruleset"
	"github.com/coalesce-spn/coalesce/internal/testnet"
	"github.com/coalesce-spn/coalesce/update"
)

// The sets are looked at as diagrams at first, and later as lists.
func TestALookAtASetAgreesWithItsMarkings(t *testing.T) {
	for seed := range uint64(150) {
		net := testnet.RandomWithFormulas(seed)
		e := engineFor(t, net, nil)
		if e == nil {
			continue
		}
		set, stream := e.Open(), update.NewStream(seed, 0)
		testnet.Must(t, set.Reset(t.Context()))
		markings, rules := listed(set.diagram), make([]int32, 1)
		for back := range uint64(20) {
			if got := set.First(5); !slices.EqualFunc(got, markings[:min(5, len(markings))], slices.Equal) {
				t.Fatalf("%s: the first of %v are %v", net.Name, markings, got)
			}
			for r := range e.table.Rules {
				if want := slices.ContainsFunc(markings, e.table.Rules[r].Fires); set.Enables(int32(r)) != want {
					t.Fatalf("%s: rule %d fires in %v: %v", net.Name, r, markings, want)
				}
			}
			e.table.Fill(rules, uint64(stream), back)
			testnet.Must(t, set.Step(t.Context(), ruleset.Steps{Rules: rules, Stream: uint64(stream), Back: back}))
			markings = image(e.table.System, &e.table.Rules[rules[0]], markings)
		}
		set.Close()
	}
}
