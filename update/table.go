package update

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/internal/structure/residual"
	"github.com/coalesce-spn/coalesce/mdd"
	"github.com/coalesce-spn/coalesce/saturation"
)

// Table holds a net's rules. Goroutines may share it.
type Table struct {
	System *event.System
	Rules  []Rule // the timed ones in the order of the event stream, then the immediate ones
	Timed  int
	Lambda float64 // the uniformization rate: the sum of the timed rules' widths
	Bounds []int32 // by level: at least the most tokens that coupling can meet
	selector

	settling []settling // by rule; nil if no rule is immediate
}

// maxRules bounds the table, which has a rule for each server that can be busy.
const maxRules = 1 << 22

type builder struct {
	table   *Table
	meter   *mdd.Forest // only counts work and memory
	machine *residual.Machine
}

// New lists the rules of a net that has one steady state.
func New(ctx context.Context, a *saturation.Analysis, config mdd.Config) (*Table, error) {
	system := a.System
	table := &Table{System: system, Rules: make([]Rule, 0, len(system.Events)), Bounds: a.Passed.Bounds()}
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
		err = table.link(a.Recurrent)
	}
	if err != nil {
		return nil, err
	}
	return table, table.finish()
}

// SingleServer lists the rules of a net whose transitions are all live, timed and
// single-server, and have no formula.
func SingleServer(system *event.System, bounds []int32) (*Table, error) {
	table := &Table{System: system, Timed: len(system.Events), Bounds: bounds}
	for i, e := range system.Events {
		table.Rules = append(table.Rules, Rule{Event: e, Width: system.Transition(&e).Rate, Degree: 1, Variant: int32(i)})
	}
	return table, table.finish()
}

// add lists the rules that an event needs on a set of markings.
func (b *builder) add(variant int, set mdd.Layers) {
	table, e := b.table, &b.table.System.Events[variant]
	t, first := table.System.Transition(e), len(table.Rules)
	makeRoom := func(count int) {
		if count > maxRules-first {
			mdd.Abort(&limit.Error{
				Cause:  fmt.Sprintf("with the %d different rates of transition %q, the net needs more than %d update rules", count, t.Name, maxRules),
				Remedy: "use fewer servers or fewer tokens",
			})
		}
		b.meter.Spend(count + 1)
	}
	if event.ByServers(t) {
		count := min(saturation.MaxDegree(set, e), max(t.Servers, 1))
		makeRoom(count)
		for k := 1; k <= count; k++ {
			table.Rules = append(table.Rules, Rule{Event: atDegree(e, k), Width: t.Rate, Degree: k})
		}
	} else if rates := b.tabulateRate(e, set); len(rates.Leaves) > 0 {
		thresholds := rates.thresholds()
		makeRoom(len(thresholds))
		table.Rules = append(table.Rules, rates.rules(thresholds)...)
	}
	for r := first; r < len(table.Rules); r++ {
		table.Rules[r].Variant = int32(variant)
	}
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

// leastRate keeps products of rates and variates clear of the subnormal numbers, which
// have fewer digits.
const leastRate = 1e-290

func (table *Table) finish() error {
	for i := range table.Timed {
		table.Lambda += table.Rules[i].Width
	}
	if math.IsInf(table.Lambda, 0) || table.Lambda < leastRate {
		return &limit.Error{
			Cause:  fmt.Sprintf("the rates add up to %g, which is too extreme to compute with", table.Lambda),
			Remedy: "scale all rates by one factor, which leaves the steady state as it is",
		}
	}
	table.selector = newSelector(table.Rules[:table.Timed], table.Lambda)
	return nil
}

// Settles reports whether some rule is immediate.
func (table *Table) Settles() bool { return table.settling != nil }
