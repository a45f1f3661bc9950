// Package petri describes stochastic Petri nets: places, transitions, arcs and
// exponential timing.
//
// A [Net] is plain data. Build one with keyed composite literals, since the
// structs may gain fields. Goroutines may share a net while none changes it.
package petri

import "math"

// MaxTokens is the greatest initial marking, arc weight or token count.
const MaxTokens = 1_000_000_000

// Infinite is the value of [Transition.Servers] for infinitely many servers.
const Infinite = math.MaxInt

// Net is a stochastic Petri net. A marking is a slice of token counts in the
// order of Places.
type Net struct {
	Name        string
	Places      []Place
	Transitions []Transition
}

// Place holds tokens.
type Place struct {
	Name   string
	Tokens int // in the initial marking
}

// Arc joins a transition to a place.
type Arc struct {
	Place  int // index into Net.Places
	Weight int // at least 1
}

// Transition moves tokens after an exponentially distributed time. Enabled
// transitions race.
type Transition struct {
	Name string

	// Inputs are consumed and Outputs produced by a firing. An arc of
	// Inhibitors disables the transition while its place holds Weight tokens
	// or more. A place occurs at most once in each list.
	Inputs, Outputs, Inhibitors []Arc

	// Rate is the rate of one server. At enabling degree d the transition
	// fires at Rate × min(d, Servers).
	Rate float64

	// Servers is a positive count or Infinite. Zero stands for one.
	Servers int

	// RateByDegree, if not nil, gives the whole rate in place of Rate and
	// Servers.
	RateByDegree RateFunction

	// Disabled marks a transition that never fires. Files say so with a rate
	// of 0; here that is an error, so that a forgotten Rate cannot pass.
	Disabled bool
}

// RateFunction gives a transition's rate from its enabling degree.
type RateFunction interface {
	// Rate must be positive and finite from degree 1 up to the greatest
	// degree that the transition reaches, and depend on nothing else.
	Rate(degree int) float64
}

// RateFunc makes a [RateFunction] of an ordinary function.
type RateFunc func(degree int) float64

// Rate returns f(degree).
func (f RateFunc) Rate(degree int) float64 { return f(degree) }

// InitialMarking returns the tokens of each place, in a new slice.
func (n *Net) InitialMarking() []int {
	marking := make([]int, len(n.Places))
	for i, p := range n.Places {
		marking[i] = p.Tokens
	}
	return marking
}

// Degree returns the enabling degree: how many times over the marking covers
// the input arcs. It is 0 for an inhibited or disabled transition, and
// otherwise Infinite for one without input arcs.
func (t *Transition) Degree(marking []int) int {
	if t.Disabled {
		return 0
	}
	for _, a := range t.Inhibitors {
		if marking[a.Place] >= a.Weight {
			return 0
		}
	}
	degree := Infinite
	for _, a := range t.Inputs {
		degree = min(degree, marking[a.Place]/a.Weight)
	}
	return degree
}

// RateAt returns the firing rate at an enabling degree.
func (t *Transition) RateAt(degree int) float64 {
	switch {
	case degree == 0:
		return 0
	case t.RateByDegree != nil:
		return t.RateByDegree.Rate(degree)
	}
	return t.Rate * float64(min(degree, max(t.Servers, 1)))
}

// Fire fires the transition once, in place. The marking must enable it.
func (t *Transition) Fire(marking []int) {
	for _, a := range t.Inputs {
		marking[a.Place] -= a.Weight
	}
	for _, a := range t.Outputs {
		marking[a.Place] += a.Weight
	}
}
