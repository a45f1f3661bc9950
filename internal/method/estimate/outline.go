package estimate

import (
	"slices"

	"github.com/coalesce-spn/coalesce/internal/method/internal/rare"
	"github.com/coalesce-spn/coalesce/internal/method/measure"
	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/petri"
)

// Outline is what it takes, in place of the net, to judge the evidence for each quantity. A shard
// saves it, so its JSON is part of the saved format.
type Outline struct {
	Quantities []Links `json:"quantities"` // by column

	// Probabilities has the excursions of each count of each distribution.
	Probabilities [][][]Excursion `json:"probabilities,omitempty"`

	// Solvable says that solve would answer at once.
	Solvable bool `json:"solvable,omitempty"`
}

// Links ties one quantity to the others, which it names by their columns.
type Links struct {
	// Affects lists the quantities that depend directly on this one.
	Affects []int `json:"affects,omitempty"`

	// Flows, for a place, are the throughputs that must balance there.
	Flows []Flow `json:"flows,omitempty"`

	// Unmeasured marks the throughput of a transition that may fire, with effects that no probe
	// has followed to their end.
	Unmeasured bool `json:"unmeasured,omitempty"`

	// Needs, if not 0, is how many firings it takes to average out a transition's skewed delay.
	Needs float64 `json:"needs,omitempty"`

	// Excursions are the large ones that the probes found. A waiting time has those of its divisor.
	Excursions []Excursion `json:"excursions,omitempty"`

	// Guided is set if excursions can be steered towards the quantity. That takes a precision, so no shard has it.
	Guided *rare.Guide `json:"-"`
}

// Flow is a throughput, and the tokens that each firing adds to a place.
type Flow struct {
	Column int `json:"column"`
	Gain   int `json:"gain"`
}

// Excursion is a kind of rare departure from everyday behaviour, as it bears on one quantity.
type Excursion struct {
	Cause string `json:"cause"` // the transition, place or piece with which it begins

	// Size is what one of them adds to the quantity's integral over time.
	Size float64 `json:"size"`

	// Share is what all of them add to the quantity's mean. It is 0 where their rate is not known,
	// and then Column is the throughput of the cause.
	Share  float64 `json:"share,omitempty"`
	Column int     `json:"column,omitempty"`
}

func (o *Outline) add(at cell, x Excursion) {
	if at.list < firstDistribution {
		o.Quantities[at.index].Excursions = append(o.Quantities[at.index].Excursions, x)
		return
	}
	i := at.list - firstDistribution
	o.Probabilities = append(o.Probabilities, make([][][]Excursion, max(i+1-len(o.Probabilities), 0))...)
	counts := o.Probabilities[i]
	counts = append(counts, make([][]Excursion, max(at.index+1-len(counts), 0))...)
	counts[at.index] = append(counts[at.index], x)
	o.Probabilities[i] = counts
}

// Fits reports whether the outline can be that of so many columns.
func (o *Outline) Fits(columns int) bool {
	outside := func(column int) bool { return column < 0 || column >= columns }
	stray := func(x Excursion) bool { return outside(x.Column) }
	if slices.ContainsFunc(slices.Concat(slices.Concat(o.Probabilities...)...), stray) {
		return false
	}
	return len(o.Quantities) == columns && !slices.ContainsFunc(o.Quantities, func(l Links) bool {
		return slices.ContainsFunc(l.Affects, outside) ||
			slices.ContainsFunc(l.Flows, func(f Flow) bool { return outside(f.Column) }) ||
			slices.ContainsFunc(l.Excursions, stray)
	})
}

// outline links the quantities by the net's structure: a transition affects the places that it
// changes, and a place affects whatever reads it.
func (q *quantities) outline() *Outline {
	links := make([]Links, len(q.list))
	affect := func(from, to int) {
		if known := links[from].Affects; len(known) == 0 || known[len(known)-1] != to {
			links[from].Affects = append(links[from].Affects, to)
		}
	}
	declared, assigned := event.New(q.net, nil), map[int]bool{}
	reads := make([][]int, len(q.net.Transitions))
	for i := range q.net.Transitions {
		t, column := &q.net.Transitions[i], q.throughputs+i
		links[column].Unmeasured = true
		links[column].Needs = firingsNeeded(t.Delay)
		reads[i], _ = declared.Touches(i)
		for _, term := range declared.Arcs(i).Terms {
			place := int(term.Level)
			assigns := slices.ContainsFunc(t.Assignments, func(a petri.Assignment) bool { return a.Place == place })
			if term.Delta != 0 || assigns {
				affect(column, place)
				links[place].Flows = append(links[place].Flows, Flow{column, int(term.Delta)})
				assigned[place] = assigned[place] || assigns
			}
		}
	}
	for place, varies := range assigned {
		if varies {
			links[place].Flows = nil // the gain of a firing depends on the marking
		}
	}
	for column, quantity := range q.list {
		for _, from := range q.sources(column, quantity, reads) {
			affect(from, column)
		}
	}
	return &Outline{Quantities: links}
}

// sources returns the columns from which a quantity is computed, given the places that each
// transition reads.
func (q *quantities) sources(column int, quantity measure.Quantity, reads [][]int) (sources []int) {
	first := quantity.Members[0]
	switch {
	case quantity.Kind == measure.Tokens && column != first:
		return quantity.Members
	case quantity.Kind == measure.Formula:
		return slices.Collect(q.net.Measures[first].Formula.Places())
	case quantity.Kind == measure.Utilisation, quantity.Kind == measure.Throughput && column == q.throughputs+first:
		return reads[first]
	case quantity.Kind == measure.Throughput:
		for _, t := range quantity.Members {
			sources = append(sources, q.throughputs+t)
		}
	}
	return sources
}
