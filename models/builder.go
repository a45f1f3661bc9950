package models

import (
	"math"
	"strconv"

	"gonum.org/v1/gonum/mathext/prng"

	"github.com/coalesce-spn/coalesce/petri"
)

type builder struct {
	net   *petri.Net
	rates *prng.MT19937
}

// newBuilder seeds the Mersenne Twister as Python's random.Random does, so that
// a script can rebuild the same rates.
func newBuilder(name string, rateSeed uint64) *builder {
	keys := []uint32{uint32(rateSeed)}
	if high := uint32(rateSeed >> 32); high != 0 {
		keys = append(keys, high)
	}
	rates := prng.NewMT19937()
	rates.SeedFromKeys(keys)
	return &builder{net: &petri.Net{Name: name}, rates: rates}
}

func (b *builder) drawRate() float64 {
	high := uint64(b.rates.Uint32() >> 5)
	u := float64(high<<26|uint64(b.rates.Uint32()>>6)) / (1 << 53)
	return math.Round((1+float64(9*u))*1000) / 1000
}

// place adds the place named prefix+index, and returns its number.
func (b *builder) place(prefix string, index, tokens int) int {
	return b.named(prefix+strconv.Itoa(index), tokens)
}

func (b *builder) named(name string, tokens int) int {
	b.net.Places = append(b.net.Places, petri.Place{Name: name, Tokens: tokens})
	return len(b.net.Places) - 1
}

// transition adds the transition named prefix+index, with the next rate. The
// pointer is good until the next call.
func (b *builder) transition(prefix string, index int, inputs, outputs []petri.Arc) *petri.Transition {
	b.net.Transitions = append(b.net.Transitions, petri.Transition{
		Name: prefix + strconv.Itoa(index), Inputs: inputs, Outputs: outputs, Rate: b.drawRate(),
	})
	return &b.net.Transitions[len(b.net.Transitions)-1]
}

func arcs(places ...int) []petri.Arc { return weighted(1, places...) }

func weighted(weight int, places ...int) []petri.Arc {
	list := make([]petri.Arc, len(places))
	for i, p := range places {
		list[i] = petri.Arc{Place: p, Weight: weight}
	}
	return list
}
