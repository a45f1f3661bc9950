package simulate

// Choosing the next transition.

import (
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/coalesce-spn/coalesce/petri"
)

// rateTree holds rates at its leaves, and above them sums. A sum is always made anew from
// its two parts, so no rounding piles up.
type rateTree []float64

func newRateTree(leaves int) rateTree { return make(rateTree, 2<<bits.Len(uint(max(leaves-1, 0)))) }

func (t rateTree) total() float64        { return t[1] }
func (t rateTree) at(leaf int32) float64 { return t[len(t)/2+int(leaf)] }

func (t rateTree) set(leaf int32, rate float64) {
	i := len(t)/2 + int(leaf)
	for t[i] = rate; i > 1; i /= 2 {
		t[i/2] = t[i] + t[i^1]
	}
}

// find returns the leaf at which the running sum passes x. Its rate is positive.
func (t rateTree) find(x float64) int32 {
	i := 1
	for i < len(t)/2 {
		if i *= 2; x >= t[i] && t[i+1] > 0 {
			x, i = x-t[i], i+1
		}
	}
	return int32(i - len(t)/2)
}

// immediates holds the enabled immediate transitions.
type immediates struct {
	net      *petri.Net
	enabled  []int32
	position []int32   // by transition: in enabled, or -1
	weight   []float64 // by transition
}

func newImmediates(net *petri.Net) immediates {
	return immediates{net: net, position: slices.Repeat([]int32{-1}, len(net.Transitions)), weight: make([]float64, len(net.Transitions))}
}

func (m *immediates) update(u int32, marking []int) {
	m.weight[u] = m.net.Transitions[u].RateIn(marking)
	switch at, last := m.position[u], len(m.enabled)-1; {
	case at < 0 && m.weight[u] > 0:
		m.position[u], m.enabled = int32(len(m.enabled)), append(m.enabled, u)
	case at >= 0 && m.weight[u] == 0:
		m.enabled[at], m.position[m.enabled[last]] = m.enabled[last], at
		m.enabled, m.position[u] = m.enabled[:last], -1
	}
}

// choose draws one of the highest priority, by weight.
func (m *immediates) choose(random *rand.Rand) int32 {
	chosen := m.enabled[0]
	total := m.weight[chosen]
	for _, u := range m.enabled[1:] {
		if priority, highest := m.net.Transitions[u].Priority, m.net.Transitions[chosen].Priority; priority > highest {
			chosen, total = u, m.weight[u]
		} else if priority == highest {
			if total += m.weight[u]; random.Float64()*total < m.weight[u] {
				chosen = u
			}
		}
	}
	return chosen
}
