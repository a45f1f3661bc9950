// Package saturation finds a net's reachable markings, and decides whether it
// has one steady state. A negative answer comes with firing sequences that
// show it.
package saturation

import (
	"context"
	"math/big"

	"github.com/coalesce-spn/coalesce/internal/run/phase"
	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/internal/structure/residual"
	"github.com/coalesce-spn/coalesce/mdd"
)

// Status is the verdict on a net's long-run behaviour.
type Status string

// The first two have one steady state.
const (
	Ergodic   Status = "ergodic"   // every marking leads to every other
	Transient Status = "transient" // one closed class, and markings that are left for good
	Deadlock  Status = "deadlock"  // some marking enables no transition
	Reducible Status = "reducible" // several closed classes
	Unbounded Status = "unbounded" // some place can hold any number of tokens
	Timeless  Status = "timeless"  // from some marking on, immediate transitions fire for ever
)

// Options tune an analysis. The zero value is valid.
type Options struct {
	Forest mdd.Config

	// Bounds holds, by place, a proven bound or structure.NoBound. It may be nil.
	Bounds []int

	// MaxTokens is where to give up on a place that keeps growing with no proof
	// that it is unbounded. Zero stands for DefaultMaxTokens, with a limit on
	// the work as well.
	MaxTokens int
}

// Analysis is what is known of a net's markings. Goroutines may share it.
type Analysis struct {
	System *event.System // with the variants that were found
	Status Status

	// These have only tangible markings.
	Reachable mdd.Layers // nil if there are none, or no end of them
	Recurrent mdd.Layers // the one closed class; nil unless Ergodic or Transient

	States, RecurrentStates *big.Int // their sizes, or nil

	// The same two with the vanishing markings.
	Visited, Passed mdd.Layers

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

// explorer holds the state of one analysis.
type explorer struct {
	ctx     context.Context
	system  *event.System
	forest  *mdd.Forest
	options Options
	machine *residual.Machine
	lenient bool // pass over an assignment that has no valid value

	// The immediate transitions as events that are enabled where any variant would be.
	urgent []event.Event
}

// Analyse explores a net. Its errors are those of the context, a *limit.Error,
// or a *FormulaError.
func Analyse(ctx context.Context, system *event.System, options Options) (*Analysis, error) {
	x := newExplorer(ctx, system, options)
	defer x.forest.Close()
	a := &Analysis{}
	if err := x.forest.Try(ctx, func() { x.analyse(a) }); err != nil {
		return nil, err
	}
	a.System = x.system
	return a, nil
}

func (x *explorer) analyse(a *Analysis) {
	f := x.forest
	reachable, ahead, proof := x.reachable()
	if proof != nil {
		x.checkRatesAlong(proof.prefix, proof.loop)
		if a.Status, a.Witness = Timeless, x.transitions(proof.prefix); !x.stopsTime(proof.prefix) {
			a.Status, a.Repeat, a.Growing = Unbounded, x.transitions(proof.loop), x.system.Place[proof.level]
		}
		return
	}
	phase.Begin(x.ctx, phase.SteadyState)
	a.Reachable = f.Flatten(f.Keep(reachable))
	a.States, a.Visited, a.Passed = a.Reachable.Count(), a.Reachable, a.Reachable
	if len(x.urgent) > 0 {
		passed := ahead.passed(reachable)
		a.Visited, a.Passed = f.Flatten(ahead.visited(passed)), f.Flatten(passed)
	}
	x.checkRates(a.Reachable, a.Visited)
	switch recurrent := x.classify(a, ahead, reachable); a.Status {
	case Ergodic:
		a.Recurrent, a.RecurrentStates = a.Reachable, a.States
	case Transient:
		a.Recurrent, a.Passed = f.Flatten(recurrent), f.Flatten(ahead.passed(recurrent))
		a.RecurrentStates = a.Recurrent.Count()
	default:
		a.Passed = nil
	}
}

func newExplorer(ctx context.Context, system *event.System, options Options) *explorer {
	f := mdd.New(len(system.Initial), options.Forest)
	charge := func(bytes int) { f.Claim(bytes); f.Spend(bytes / 8) }
	return &explorer{ctx: ctx, system: system, forest: f, options: options, machine: residual.New(charge), urgent: system.Urgent()}
}

// path is a firing sequence, as indices of events.
type path []int32

func (x *explorer) transitions(p path) []int {
	if p == nil {
		return nil
	}
	list := make([]int, len(p))
	for i, e := range p {
		list[i] = x.system.Events[e].Transition
	}
	return list
}
