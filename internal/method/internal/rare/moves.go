package rare

// The firings that are possible in a marking, and the cells to which they lead. A vanishing marking
// is a state like any other here, so that an unlikely branch can be steered into too.

import (
	"math"

	"github.com/coalesce-spn/coalesce/internal/method/measure"
)

// vanishingKey is added to the key of a vanishing marking, so that no cell has both kinds.
const vanishingKey = 0x76616e697368

// position is the cell of a marking.
type position struct {
	key       uint64
	vanishing bool
}

// move is a firing.
type move struct {
	to         position
	rate       float64 // or weight
	transition int32
}

// mover lists moves. It belongs to one goroutine.
type mover struct {
	*cone
	view  view
	usual float64 // the target's value

	moves []move
	total float64 // of their rates

	work, firings int // looks at a transition, and lists

	enabled []int32 // the immediate transitions, of any priority
	before  []int
}

// list finds the moves of a marking, which it leaves as it was.
func (m *mover) list(marking []int, at position) {
	m.moves, m.enabled, m.total = m.moves[:0], m.enabled[:0], 0
	candidates, highest := m.timed, math.MinInt
	if at.vanishing {
		candidates = m.immediate
		at.key -= vanishingKey
	}
	for _, i := range candidates {
		t := &m.net.Transitions[i]
		rate := m.rate(i, marking)
		if rate == 0 {
			continue
		}
		if at.vanishing {
			m.enabled = append(m.enabled, i)
			if t.Priority < highest {
				continue
			}
			if t.Priority > highest {
				highest, m.moves, m.total = t.Priority, m.moves[:0], 0
			}
		}
		m.moves = append(m.moves, move{rate: rate, transition: i})
		m.total += rate
	}
	for i := range m.moves {
		m.moves[i].to = m.after(m.moves[i].transition, marking, at.key)
	}
	const moveWork = 8
	m.work += len(candidates) + moveWork*(len(m.moves)+1)
	m.firings++
}

func (m *mover) rate(transition int32, marking []int) float64 {
	t := &m.net.Transitions[transition]
	for _, a := range t.Inputs {
		if marking[a.Place] < a.Weight {
			return 0
		}
	}
	return t.RateIn(marking)
}

// after returns where a firing leads, given the key that the marking would have if it were tangible.
func (m *mover) after(transition int32, marking []int, key uint64) position {
	changed := m.model.Changed(transition)
	m.before = m.before[:0]
	for _, p := range changed {
		m.before = append(m.before, marking[p])
	}
	m.net.Transitions[transition].Fire(marking)
	vanishing := m.anyEnabled(m.enabled, marking) || m.anyEnabled(m.woke[transition], marking)
	for i, p := range changed {
		key += m.view[p].hash(marking[p]) - m.view[p].hash(m.before[i])
		marking[p] = m.before[i]
	}
	if vanishing {
		key += vanishingKey
	}
	return position{key, vanishing}
}

func (m *mover) anyEnabled(transitions []int32, marking []int) bool {
	for _, t := range transitions {
		m.work++
		if m.rate(t, marking) > 0 {
			return true
		}
	}
	return false
}

// excess returns how far the target's formula is from its usual value in a tangible marking.
func (m *mover) excess(marking []int) (float64, error) {
	value := m.target.Formula.At(marking)
	if math.IsNaN(value) {
		return 0, &measure.Undefined{Measure: m.target.Name}
	}
	return value - m.usual, nil
}

// stay returns what the stay in the marking that was just listed adds, on average, to the integral
// of the target's excess.
func (m *mover) stay(marking []int, at position) (reward float64, err error) {
	if !at.vanishing {
		reward, err = m.excess(marking)
		return reward / m.total, err
	}
	for _, move := range m.moves {
		if m.counted[move.transition] {
			reward += move.rate / m.total
		}
	}
	return reward, nil
}
