// Package update turns a net into the update rule of a coupling: it uniformizes
// the chain, splits each transition into the partial rules ψ_i^k of Balsamo,
// Marin and Stojic (2015), and says which of them each step of a sample takes.
package update

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/event"
	"github.com/coalesce-spn/coalesce/internal/limit"
	"github.com/coalesce-spn/coalesce/internal/mdd"
	"github.com/coalesce-spn/coalesce/internal/saturation"
	"github.com/coalesce-spn/coalesce/petri"
)

// Rule fires one transition where a condition holds, and leaves every other
// marking alone. The condition is that every term admits its level's tokens,
// and that the guard, if there is one, holds.
type Rule struct {
	event.Event
	Guard *Guard

	// Width is the rule's share of the uniformization rate.
	Width float64

	// The rule as the paper states it, for engines that work from the net: fire
	// where the enabling degree is at least Degree and the rate at least Rate.
	Degree int
	Rate   float64
}

// Fires reports whether the rule fires in a marking given by level.
func (r *Rule) Fires(marking []int32) bool {
	return r.Enabled(marking) && (r.Guard == nil || r.Guard.Holds(marking))
}

// FiresAt reports whether the rule fires at an enabling degree of its transition.
func (r *Rule) FiresAt(t *petri.Transition, degree int) bool {
	return degree >= r.Degree && (r.Rate == 0 || t.RateAt(degree) >= r.Rate)
}

// Table holds a net's rules in the order of the event stream. Goroutines may
// share it.
type Table struct {
	System *event.System
	Rules  []Rule
	Lambda float64 // the uniformization rate: the sum of the widths
	selector
}

// maxRules bounds the table, which has a rule for each server that can be busy.
const maxRules = 1 << 22

// New lists the rules of a net whose closed class is recurrent.
func New(ctx context.Context, system *event.System, recurrent mdd.Layers, config mdd.Config) (*Table, error) {
	degrees := make([]int, len(system.Events))
	for i := range system.Events {
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		degrees[i] = saturation.MaxDegree(recurrent, &system.Events[i])
	}
	return FromDegrees(ctx, system, degrees, recurrent.Bounds(), config)
}

// FromDegrees lists the rules, given the greatest enabling degree of each event
// and the most tokens at each level. Some event must have a positive degree.
func FromDegrees(ctx context.Context, system *event.System, degrees []int, bounds []int32, config mdd.Config) (*Table, error) {
	table := &Table{System: system, Rules: make([]Rule, 0, len(system.Events))}
	guards := guardBuilder{bounds: bounds, config: config}
	defer guards.close()
	for i := range system.Events {
		e, count := &system.Events[i], degrees[i]
		t := system.Transition(e)
		if t.RateByDegree == nil {
			count = min(count, max(t.Servers, 1))
		}
		if count > maxRules-len(table.Rules) {
			return nil, &limit.Error{
				Cause:  fmt.Sprintf("with the %d enabling degrees of transition %q, the net needs more than %d update rules", count, t.Name, maxRules),
				Remedy: "use fewer servers or fewer tokens",
			}
		}
		if t.RateByDegree == nil {
			for k := 1; k <= count; k++ {
				table.Rules = append(table.Rules, Rule{Event: atDegree(e, k), Width: t.Rate, Degree: k})
			}
		} else if err := table.addByRate(ctx, e, count, &guards); err != nil {
			return nil, err
		}
	}
	for i := range table.Rules {
		table.Lambda += table.Rules[i].Width
	}
	if err := table.checkRange(); err != nil {
		return nil, err
	}
	table.selector = newSelector(table.Rules, table.Lambda)
	return table, nil
}

// atDegree returns the event with the condition that its degree be at least k.
func atDegree(e *event.Event, k int) event.Event {
	if k == 1 {
		return *e
	}
	terms := slices.Clone(e.Terms)
	for i := range terms {
		terms[i].Min *= int32(k)
	}
	return event.Event{Transition: e.Transition, Terms: terms}
}

// addByRate adds a rule for each distinct value of a rate function, in rising
// order. It fires where the rate is at least that value, and its width is the
// rise from the value before.
func (table *Table) addByRate(ctx context.Context, e *event.Event, maxDegree int, guards *guardBuilder) error {
	t := table.System.Transition(e)
	rates := make([]float64, maxDegree)
	lowestFrom := make([]float64, maxDegree) // the least rate at this degree or above
	for k := maxDegree - 1; k >= 0; k-- {
		rates[k] = t.RateAt(k + 1)
		lowestFrom[k] = rates[k]
		if k+1 < maxDegree {
			lowestFrom[k] = min(rates[k], lowestFrom[k+1])
		}
	}
	previous, k := 0.0, 0
	for _, rate := range slices.Compact(slices.Sorted(slices.Values(rates))) {
		for rates[k] < rate {
			k++
		}
		rule := Rule{Event: atDegree(e, k+1), Width: rate - previous, Degree: k + 1, Rate: rate}
		if lowestFrom[k] < rate {
			// The rate dips again, so a least degree does not say it all.
			var err error
			fires := func(degree int) bool { return degree >= 1 && degree <= maxDegree && rates[degree-1] >= rate }
			if rule.Guard, err = guards.byDegree(ctx, e, fires); err != nil {
				return err
			}
		}
		table.Rules, previous = append(table.Rules, rule), rate
	}
	return nil
}

// leastLambda keeps u·Λ clear of the subnormal numbers, which have fewer digits.
const leastLambda = 1e-290

func (table *Table) checkRange() error {
	if math.IsInf(table.Lambda, 0) || table.Lambda < leastLambda {
		return &limit.Error{
			Cause:  fmt.Sprintf("the rates add up to %g, which is too extreme to compute with", table.Lambda),
			Remedy: "scale all rates by one factor, which leaves the steady state as it is",
		}
	}
	return nil
}
