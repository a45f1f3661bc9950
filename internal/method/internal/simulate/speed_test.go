package simulate

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/method/measure"
	"github.com/coalesce-spn/coalesce/internal/testnet"
	"github.com/coalesce-spn/coalesce/petri"
)

// BenchmarkFiring times one timed firing, with the immediate ones that follow it.
func BenchmarkFiring(b *testing.B) {
	for name, net := range map[string]*petri.Net{
		"kanban": testnet.BuiltIn(b, "kanban:4,5"),
		"cluster": testnet.Parse(b, `
			place Up = 3, Seen, Broken, Booting
			transition fail: Up -> Seen rate 1e-4 servers inf
			transition mild: Seen -> Booting immediate weight 9
			transition grave: Seen -> Broken immediate weight 1
			transition mend: Broken -> Booting rate 0.5
			transition boot: Booting -> Up rate 60 servers inf
			measure up = Up >= 2
			measure down = Up < 2
			measure minutes = (Up < 2) * 525600`),
	} {
		b.Run(name, func(b *testing.B) {
			run := NewModel(&measure.Request{Net: net}).NewRun()
			testnet.Must(b, run.Start(b.Context(), net.InitialMarking(), rand.New(rand.NewPCG(1, 1))))
			b.ResetTimer()
			testnet.Must(b, run.Advance(b.Context(), math.Inf(1), b.N))
		})
	}
}
