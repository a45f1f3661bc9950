// Package saturation finds a net's reachable markings, and decides whether it
// has one steady state. A negative answer comes with firing sequences that
// show it.
package saturation

import (
	"context"
	"math/big"

	"github.com/coalesce-spn/coalesce/internal/event"
	"github.com/coalesce-spn/coalesce/internal/mdd"
)

// Status is the verdict on a net's long-run behaviour.
type Status string

// The first two have one steady state.
const (
	Ergodic   Status = "ergodic"   // every marking leads to every other
	Transient Status = "transient" // one closed class, and markings that are left for good
	Deadlock  Status = "deadlock"  // some marking enables no transition
	Reducible Status = "reducible" // several closed classes
	Unbounded Status = "unbounded" // some place grows without limit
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
	System *event.System
	Status Status

	Reachable mdd.Layers // nil for an unbounded net
	Recurrent mdd.Layers // the one closed class; nil unless Ergodic or Transient

	States, RecurrentStates *big.Int // their sizes, or nil

	// Witness leads from the initial marking to a dead marking, into a closed
	// class of a Reducible net, or to where Repeat starts. OtherWitness leads into
	// another closed class. Both list indices of transitions. An empty sequence
	// is not nil; nil means that the search for one reached its limit.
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
}

// Analyse explores a net. Its errors are those of the context, a *limit.Error,
// or a *RateError.
func Analyse(ctx context.Context, system *event.System, options Options) (*Analysis, error) {
	x := newExplorer(ctx, system, options)
	defer x.forest.Close()
	a := &Analysis{System: system}
	err := x.forest.Try(ctx, func() {
		reachable, proof := x.reachable()
		if proof != nil {
			x.checkRatesAlong(proof.prefix, proof.loop)
			a.Status, a.Growing = Unbounded, system.Place[proof.level]
			a.Witness, a.Repeat = x.transitions(proof.prefix), x.transitions(proof.loop)
			return
		}
		a.Reachable = x.forest.Flatten(x.forest.Keep(reachable))
		x.checkRates(a.Reachable)
		x.classify(a, reachable)
		switch a.States = a.Reachable.Count(); a.Status {
		case Ergodic:
			a.RecurrentStates = a.States
		case Transient:
			a.RecurrentStates = a.Recurrent.Count()
		}
	})
	if err != nil {
		return nil, err
	}
	return a, nil
}

func newExplorer(ctx context.Context, system *event.System, options Options) *explorer {
	return &explorer{ctx, system, mdd.New(len(system.Initial), options.Forest), options}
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
