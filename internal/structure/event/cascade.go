package event

import (
	"fmt"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/petri"
)

// Cascades tells which immediate transitions a firing can set off. No immediate
// transition is enabled in a tangible marking, so settling after a timed firing
// involves only those, however large the net is. It belongs to one goroutine.
type Cascades struct {
	// Wakes lists, by transition, the immediate ones that a firing may enable or give
	// another weight or effect, rising.
	Wakes [][]int32

	// MayLoop is false for the transitions of a cascade only if that surely ends: each of
	// them uses up tokens, and none can be woken by way of itself.
	MayLoop []bool

	seen []bool
	left int
}

// maxLinks bounds the wakes and the cascades together.
const maxLinks = 1 << 28

// NewCascades works from the structure alone. Its errors, and those of its methods,
// are a *limit.Error.
func NewCascades(net *petri.Net) (*Cascades, error) {
	c := &Cascades{
		Wakes: make([][]int32, len(net.Transitions)), MayLoop: make([]bool, len(net.Transitions)),
		seen: make([]bool, len(net.Transitions)), left: maxLinks,
	}
	onRise, onFall := make([][]int32, len(net.Places)), make([][]int32, len(net.Places))
	for i := range net.Transitions {
		if t, u := &net.Transitions[i], int32(i); t.Immediate && !t.Disabled {
			for _, a := range t.Inputs {
				onRise[a.Place] = append(onRise[a.Place], u)
			}
			for _, a := range t.Inhibitors {
				onFall[a.Place] = append(onFall[a.Place], u)
			}
			for _, p := range FormulaPlaces(t) {
				onRise[p], onFall[p] = append(onRise[p], u), append(onFall[p], u)
			}
		}
	}
	gain := make([]int, len(net.Places))
	for i := range net.Transitions {
		t := &net.Transitions[i]
		var woken []int32
		for _, a := range t.Assignments {
			woken = slices.Concat(woken, onRise[a.Place], onFall[a.Place])
		}
		for _, a := range t.Inputs {
			gain[a.Place] -= a.Weight
		}
		for _, a := range t.Outputs {
			gain[a.Place] += a.Weight
		}
		c.MayLoop[i] = len(t.Assignments) > 0 || !slices.ContainsFunc(t.Inputs, func(a petri.Arc) bool { return gain[a.Place] < 0 })
		for _, a := range slices.Concat(t.Inputs, t.Outputs) {
			if gain[a.Place] > 0 {
				woken = append(woken, onRise[a.Place]...)
			} else if gain[a.Place] < 0 {
				woken = append(woken, onFall[a.Place]...)
			}
			gain[a.Place] = 0
		}
		slices.Sort(woken)
		if c.Wakes[i], c.left = slices.Compact(woken), c.left-len(woken); c.left < 0 {
			return nil, tangled()
		}
	}
	c.markCycles()
	return c, nil
}

// markCycles peels off the transitions that nothing left wakes. The rest may loop.
func (c *Cascades) markCycles() {
	wakers := make([]int, len(c.Wakes))
	for _, woken := range c.Wakes {
		for _, u := range woken {
			wakers[u]++
		}
	}
	var peeled []int32
	for t, count := range wakers {
		if count == 0 {
			peeled = append(peeled, int32(t))
		}
	}
	for ; len(peeled) > 0; peeled = peeled[1:] {
		for _, u := range c.Wakes[peeled[0]] {
			if wakers[u]--; wakers[u] == 0 {
				peeled = append(peeled, u)
			}
		}
	}
	for t, count := range wakers {
		c.MayLoop[t] = c.MayLoop[t] || count > 0
	}
}

// From returns some immediate transitions with all that they wake, directly or not,
// rising.
func (c *Cascades) From(first []int32) ([]int32, error) {
	var cascade []int32
	add := func(transitions []int32) {
		c.left -= len(transitions)
		for _, u := range transitions {
			if !c.seen[u] {
				c.seen[u], cascade = true, append(cascade, u)
			}
		}
	}
	done := 0
	for add(first); done < len(cascade); done++ { // which grows as we go
		add(c.Wakes[cascade[done]])
	}
	for _, u := range cascade {
		c.seen[u] = false
	}
	if c.left < 0 {
		return nil, tangled()
	}
	slices.Sort(cascade)
	return cascade, nil
}

func tangled() error {
	return &limit.Error{
		Cause:  fmt.Sprintf("the immediate transitions can set one another off in more than %d ways", maxLinks),
		Remedy: "make the model smaller, or some of them timed",
	}
}
