package update

import (
	"math/rand/v2"
	"testing"
)

func TestASkippedSeedHasTheLaterStreams(t *testing.T) {
	g := rand.New(rand.NewPCG(1, 2))
	for range 1000 {
		seed, first, index := g.Uint64()>>g.IntN(65), g.Uint64()>>g.IntN(65), g.Uint64N(100)
		if NewStream(Skip(seed, first), index) != NewStream(seed, first+index) {
			t.Fatalf("seed %d, from %d, index %d", seed, first, index)
		}
	}
}
