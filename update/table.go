// Package update turns a net into the update rule of a coupling, after Balsamo, Marin and Stojic
// (2015). It uniformizes the chain, and splits each transition into partial rules ψ, one for each
// server that can be busy or each value of its rate. A [Stream] says which rule each step of a
// sample takes.
//
// A step of a net with immediate transitions is a timed rule, and then immediate rules until none
// is enabled. Package coupling takes such steps.
package update

import (
	"context"
	"errors"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/engine/ruleset"
	"github.com/coalesce-spn/coalesce/internal/run/fault"
	"github.com/coalesce-spn/coalesce/internal/structure"
	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/internal/structure/flat"
	"github.com/coalesce-spn/coalesce/internal/structure/reach"
	"github.com/coalesce-spn/coalesce/internal/structure/residual"
	"github.com/coalesce-spn/coalesce/mdd"
	"github.com/coalesce-spn/coalesce/saturation"
)

// Table holds a net's rules: the timed ones in the order of the event stream, and then the
// immediate ones. Goroutines may share it.
type Table ruleset.Handle

func (t *Table) rules() *ruleset.Table { return (*ruleset.Handle)(t).Table() }

// Rule describes one partial rule.
type Rule struct {
	Transition int // an index into the net's transitions

	// The rule fires where the transition's enabling degree is at least Degree, and its rate at
	// least Rate.
	Degree int
	Rate   float64

	// Width is a timed rule's share of the uniformization rate.
	Width float64
}

// Rules lists the rules.
func (t *Table) Rules() []Rule {
	var list []Rule
	for _, r := range t.rules().Rules {
		list = append(list, Rule{Transition: r.Transition, Degree: r.Degree, Rate: r.Rate, Width: r.Width})
	}
	return list
}

// Lambda returns the uniformization rate: the sum of the timed rules' widths.
func (t *Table) Lambda() float64 { return t.rules().Lambda }

// Bounds returns, by level, at least the most tokens that the rules can meet.
func (t *Table) Bounds() []int32 { return slices.Clone(t.rules().Bounds) }

// Choose returns the index of the timed rule that a stream takes back steps before time 0. It is
// the first at which the running sum of the widths exceeds Lambda times the step's variate.
func (t *Table) Choose(stream Stream, back uint64) int {
	var rule [1]int32
	t.rules().Fill(rule[:], uint64(stream), back)
	return int(rule[0])
}

type builder struct {
	table   *ruleset.Table
	meter   *mdd.Forest // only counts work and memory
	machine *residual.Machine
}

// New lists the rules of a bounded net that has one steady state. They are right on its recurrent
// markings, and need not move the others.
func New(ctx context.Context, analysis *saturation.Analysis, config mdd.Config) (*Table, error) {
	if analysis == nil {
		return nil, fault.Invalid(errors.New("the analysis is nil; make one with saturation.Analyse"))
	}
	a := (*reach.Handle)(analysis).Facts()
	if err := structure.CheckTimed(a.System.Net); err != nil {
		return nil, err
	}
	if a.Recurrent == nil {
		return nil, &reach.NoSteadyState{Facts: a}
	}
	system := a.System
	table := &ruleset.Table{System: system, Facts: a, Rules: make([]ruleset.Rule, 0, len(system.Events)), Bounds: a.Passed.Bounds()}
	b := builder{table: table, meter: mdd.New(1, config)}
	defer b.meter.Close()
	b.machine = residual.New(b.meter.Claim)
	err := b.meter.Try(ctx, func() {
		for i := range system.Events {
			if system.Events[i].Priority == 0 {
				b.add(i, a.Recurrent)
			}
		}
		table.Timed = len(table.Rules)
		for i := range system.Events {
			// One that changes nothing only draws again, and need not be followed.
			if e := &system.Events[i]; e.Priority > 0 && e.Moves() {
				b.add(i, a.Passed)
			}
		}
	})
	if err == nil && table.Timed < len(table.Rules) {
		err = table.Link(a.Recurrent)
	}
	if err == nil {
		err = table.Finish()
	}
	if err != nil {
		return nil, err
	}
	return (*Table)(table.Handle()), nil
}

// add lists the rules that an event needs on a set of markings.
func (b *builder) add(variant int, set flat.Layers) {
	table, e := b.table, &b.table.System.Events[variant]
	t, first := table.System.Transition(e), len(table.Rules)
	var err error
	if event.ByServers(t) {
		err = table.AddServers(variant, reach.MaxDegree(set, e))
	} else if rates := b.tabulateRate(e, set); len(rates.Leaves) > 0 {
		thresholds := rates.thresholds()
		if err = table.Room(t, len(thresholds)); err == nil {
			table.Rules = append(table.Rules, rates.rules(thresholds)...)
		}
	}
	if err != nil {
		mdd.Abort(err)
	}
	b.meter.Spend(len(table.Rules) - first + 1)
	for r := first; r < len(table.Rules); r++ {
		table.Rules[r].Variant = int32(variant)
	}
}
