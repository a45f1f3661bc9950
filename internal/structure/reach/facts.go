// Package reach holds what saturation finds out about a net's markings, as the engines and the
// methods read it.
package reach

import (
	"math/big"

	"github.com/coalesce-spn/coalesce/internal/run/fault"
	"github.com/coalesce-spn/coalesce/internal/structure"
	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/internal/structure/flat"
)

// The values of [Facts.Status]. Package saturation explains them.
const (
	Ergodic   = "ergodic"
	Transient = "transient"
	Deadlock  = "deadlock"
	Reducible = "reducible"
	Unbounded = "unbounded"
	Timeless  = "timeless"
)

// Facts are what is known of a net's markings. Goroutines may share them.
type Facts struct {
	System *event.System      // with the variants that were found
	Flows  []structure.Vector // P-semiflows
	Shape  [32]byte           // a hash of the net, without the sizes of its rates
	Status string

	// These have only tangible markings.
	Reachable flat.Layers // nil if there are none or no end of them, or if a walk found a Deadlock first
	Recurrent flat.Layers // the one closed class; nil unless Ergodic or Transient

	States, RecurrentStates *big.Int // their sizes, or nil

	// The same two with the vanishing markings.
	Visited, Passed flat.Layers

	// Witness leads from the initial marking to a dead marking, into a closed
	// class of a Reducible net, to where time stops, or to where Repeat starts.
	// OtherWitness leads into another closed class. Both list indices of transitions.
	// An empty sequence is not nil; nil means that the search for one reached its limit.
	Witness, OtherWitness []int

	// Repeat can be fired again and again, and adds tokens to the place Growing
	// each time. They are set for an Unbounded net.
	Repeat  []int
	Growing int
}

// Handle is facts with nothing exported. A saturation.Analysis is a Handle under another name, so
// the packages of this module can convert between the two, and no program outside it can.
type Handle struct{ facts *Facts }

// Handle returns that of the facts.
func (f *Facts) Handle() *Handle { return &Handle{f} }

// Facts is the reverse of [Facts.Handle].
func (h *Handle) Facts() *Facts { return h.facts }

// NoSteadyState refuses a net whose analysis has found no single, finite closed class. An
// unbounded net may have a steady state all the same.
type NoSteadyState struct{ Facts *Facts }

func (e *NoSteadyState) Error() string {
	if e.Facts.Status == Unbounded {
		return "the net is unbounded, and this method needs a bound on every place; give the growing place a capacity"
	}
	return "no unique steady state: " + e.Facts.Status
}

// Is makes the error a fault.ErrNotApplicable.
func (e *NoSteadyState) Is(kind error) bool { return kind == fault.ErrNotApplicable }
