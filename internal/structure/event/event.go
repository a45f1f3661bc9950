// Package event restates a net for the diagram algorithms: places become
// levels, and each transition becomes a short list of terms, one a level.
//
// An event always adds the same amounts. A transition with assignments therefore
// has an event for each of its effects, a variant, and saturation finds those.
package event

import (
	"math"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/structure/residual"
	"github.com/coalesce-spn/coalesce/petri"
)

// NoMax is the Max of a term that no inhibitor arc limits.
const NoMax = petri.MaxTokens

// Term is what an event asks of one level and does to it.
type Term struct {
	Level    int32
	Min, Max int32 // the event needs Min <= tokens <= Max
	Delta    int32
}

// Admits reports whether that many tokens meet the term's condition.
func (t Term) Admits(tokens int32) bool { return t.Min <= tokens && tokens <= t.Max }

// Event is a transition that can fire.
type Event struct {
	Transition int    // index into the net's transitions
	Terms      []Term // top level first

	// Condition, if not nil, must hold as well. Its places are indices into Terms.
	Condition *petri.Formula

	// Priority is 0 for a timed event, and counts from 1 for immediate ones.
	Priority int32
}

// Enabled reports whether the event can fire in a marking given by level.
func (e *Event) Enabled(marking []int32) bool {
	for _, t := range e.Terms {
		if !t.Admits(marking[t.Level]) {
			return false
		}
	}
	return e.Condition == nil || e.conditionHolds(marking)
}

func (e *Event) conditionHolds(marking []int32) bool {
	var few [16]int
	tokens := few[:0]
	for _, t := range e.Terms {
		tokens = append(tokens, int(marking[t.Level]))
	}
	value := e.Condition.At(tokens)
	return value != 0 && !math.IsNaN(value)
}

// LevelOf returns the level of a place of the Condition.
func (e *Event) LevelOf(term int) int32 { return e.Terms[term].Level }

// Add adds the event's effect to a marking that many times: 1 fires it, and -1
// takes a firing back.
func (e *Event) Add(marking []int32, times int32) {
	for _, t := range e.Terms {
		marking[t.Level] += times * t.Delta
	}
}

// Moves reports whether a firing changes the marking.
func (e *Event) Moves() bool {
	return slices.ContainsFunc(e.Terms, func(t Term) bool { return t.Delta != 0 })
}

// Reversed returns the event that takes each firing back.
func (e *Event) Reversed() Event {
	terms := make([]Term, len(e.Terms))
	for i, t := range e.Terms {
		terms[i] = Term{t.Level, t.Min + t.Delta, t.Max + t.Delta, -t.Delta}
	}
	back := Event{e.Transition, terms, nil, e.Priority}
	if e.Condition != nil {
		back.Condition = e.Condition.Replace(func(i int) *petri.Formula {
			return petri.Add.Of(petri.TokensOf(i), petri.NumberOf(float64(terms[i].Delta)))
		})
	}
	return back
}

// Ranges returns what the terms admit.
func (e *Event) Ranges() []residual.Range {
	ranges := make([]residual.Range, len(e.Terms))
	for i, t := range e.Terms {
		ranges[i] = residual.Range{Level: t.Level, Least: t.Min, Most: t.Max}
	}
	return ranges
}
