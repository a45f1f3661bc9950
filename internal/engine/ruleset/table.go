// Package ruleset holds a net's update rules as the engines read them, and takes steps by them.
// Package update makes the rules.
package ruleset

import (
	"fmt"
	"math"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/internal/structure/reach"
)

// Table holds a net's rules. Goroutines may share it.
type Table struct {
	System *event.System
	Facts  *reach.Facts // of the analysis that the rules came from; nil for WithinBounds
	Rules  []Rule       // the timed ones in the order of the event stream, then the immediate ones
	Timed  int
	Lambda float64 // the uniformization rate: the sum of the timed rules' widths
	Bounds []int32 // by level: at least the most tokens that coupling can meet
	selector

	settling []settling // by rule; nil if no rule is immediate
}

// Handle is a table with nothing exported. An update.Table is a Handle under another name, so the
// packages of this module can convert between the two, and no program outside it can.
type Handle struct{ table *Table }

// Handle returns the table's.
func (table *Table) Handle() *Handle { return &Handle{table} }

// Table is the reverse of [Table.Handle].
func (h *Handle) Table() *Table { return h.table }

// LeastRate keeps products of rates and variates clear of the subnormal numbers, which
// have fewer digits.
const LeastRate = 1e-290

// Finish makes a table ready for use, once its rules are listed and linked.
func (table *Table) Finish() error {
	for i := range table.Timed {
		table.Lambda += table.Rules[i].Width
	}
	if math.IsInf(table.Lambda, 0) || table.Lambda < LeastRate {
		return &limit.Error{
			Cause:  fmt.Sprintf("the rates add up to %g, which is too extreme to compute with", table.Lambda),
			Remedy: "scale all rates by one factor, which leaves the steady state as it is",
		}
	}
	table.selector = newSelector(table.Rules[:table.Timed], table.Lambda)
	return nil
}

// Turn returns the mean number of steps in which the slowest timed rule comes up once.
func (table *Table) Turn() float64 {
	slowest := table.Lambda
	for i := range table.Timed {
		slowest = min(slowest, table.Rules[i].Width)
	}
	return table.Lambda / slowest
}

// Guarded reports whether some rule has a guard.
func (table *Table) Guarded() bool {
	return slices.ContainsFunc(table.Rules, func(r Rule) bool { return r.Guard != nil })
}

// Settles reports whether some rule is immediate.
func (table *Table) Settles() bool { return table.settling != nil }
