// Package petri describes stochastic Petri nets: places, transitions, arcs, timing
// and formulas of the marking.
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
	Measures    []Measure

	// StandInRates marks a net whose file leaves the sizes of its rates open. It can be
	// checked, and nothing else.
	StandInRates bool
}

// Measure names a function of the marking whose steady-state mean is wanted.
type Measure struct {
	Name    string
	Formula *Formula
}

// Place holds tokens.
type Place struct {
	Name   string
	Tokens int // in the initial marking

	// Folded names the coloured place of which this is one colour, or is empty.
	Folded string

	// Unit, if positive, numbers the sequential process to which the place belongs. Related
	// units should have nearby numbers. It is only a hint for the order of the places in
	// decision diagrams, so a wrong one costs time and changes no result.
	Unit int
}

// Arc joins a transition to a place.
type Arc struct {
	Place  int // index into Net.Places
	Weight int // at least 1
}

// Assignment sets the tokens of a place when a transition fires. Reset arcs and
// marking-dependent arc weights are written so.
type Assignment struct {
	Place  int      // index into Net.Places
	Tokens *Formula // of the marking before the firing
}

// Transition moves tokens. Unless it is Immediate or has a Delay, it fires after
// an exponentially distributed time, and enabled transitions race.
type Transition struct {
	Name string

	// Folded names the coloured transition of which this is one binding, or is empty.
	Folded string

	// Inputs are consumed and Outputs produced by a firing. An arc of
	// Inhibitors disables the transition while its place holds Weight tokens
	// or more. A place occurs at most once in each list.
	Inputs, Outputs, Inhibitors []Arc

	// Guard, if not nil, disables the transition where it is 0.
	Guard *Formula

	// Assignments replace what the arcs leave in their places. Each must give a
	// whole number from 0 to MaxTokens wherever the transition is enabled.
	Assignments []Assignment

	// Immediate makes the transition fire at once, before any that is timed. Of
	// the enabled ones with the highest Priority, one is chosen in proportion to
	// its weight, which Rate or RateFormula gives.
	Immediate bool
	Priority  int

	// Rate is the rate of one server. At enabling degree d the transition
	// fires at Rate × min(d, Servers).
	Rate float64

	// RateFormula, if not nil, stands for Rate. It disables the transition where it
	// is 0, and must not be negative where the arcs and the guard enable it.
	RateFormula *Formula

	// MassAction multiplies the rate by m(m-1)...(m-w+1) for each input arc of weight
	// w from a place with m tokens. It leaves no room for more servers than one.
	MassAction bool

	// Servers is a positive count or Infinite. Zero stands for one.
	Servers int

	// RateByDegree, if not nil, gives the whole rate in place of Rate and
	// Servers.
	RateByDegree RateFunction

	// Delay, if not nil, is the time that one server takes, in place of any rate.
	Delay *Delay

	// Route, if positive, takes the transition out of the race. When transitions with
	// the same inputs become enabled, one is preselected in proportion to its Route, and
	// only its time runs. It needs a Delay, which may be Exponential.
	Route float64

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
