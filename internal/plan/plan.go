// Package plan decides which method takes a net, and takes the net through the steps that the
// methods share: its markings, its rules and an engine. methods.go has the table of methods.
package plan

import (
	"cmp"
	"context"

	"github.com/coalesce-spn/coalesce/coupling"
	"github.com/coalesce-spn/coalesce/internal/engine/clocks"
	"github.com/coalesce-spn/coalesce/internal/method/exact"
	"github.com/coalesce-spn/coalesce/internal/method/maxplus"
	"github.com/coalesce-spn/coalesce/internal/method/product"
	"github.com/coalesce-spn/coalesce/internal/run/fault"
	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/internal/run/phase"
	"github.com/coalesce-spn/coalesce/internal/structure/reach"
	"github.com/coalesce-spn/coalesce/mdd"
	"github.com/coalesce-spn/coalesce/petri"
	"github.com/coalesce-spn/coalesce/saturation"
	"github.com/coalesce-spn/coalesce/update"
)

// Budget holds the limits of a run. The zero value has the default limits on
// tokens and steps, and none on memory.
type Budget struct {
	Memory    *limit.Memory
	MaxTokens int
	MaxSteps  uint64
	Stress    bool // see mdd.Config
}

// Forest returns the budget as diagrams take it.
func (b Budget) Forest() mdd.Config {
	return mdd.Config{Memory: (*mdd.Memory)(b.Memory), Stress: b.Stress}
}

// Planner takes each step for one valid net at most once. It belongs to one
// goroutine; what it returns may be shared.
type Planner struct {
	Net    *petri.Net
	Budget Budget
	Cache  *Cache // may be nil

	analysis   *reach.Facts
	noAnalysis error
	table      *update.Table
	noTable    error
	blocked    *Plan
	enveloped  *coupling.Coupler
	law        *product.Law
	noLaw      error
	trial      *maxPlusTrial
	coupling   *couplingTrial // while an engine is being chosen
	solved     *exact.Law
	clocks     *clocks.Engine

	// Whether clocks was tried with no analysis, and whether that succeeded.
	triedStructure, structural bool
}

// other returns a planner for another net, with the same budget and cache.
func (p *Planner) other(net *petri.Net) *Planner {
	return &Planner{Net: net, Budget: p.Budget, Cache: p.Cache}
}

// NotMarkov refuses a net for a transition with a delay.
type NotMarkov struct {
	Transition *petri.Transition
	advice     string
}

func (e *NotMarkov) Error() string {
	return maxplus.Departure(e.Transition) + ", so the net is not a Markov chain; " + cmp.Or(e.advice, askCheck)
}

// Is makes the error a fault.ErrNotApplicable.
func (e *NotMarkov) Is(kind error) bool { return kind == fault.ErrNotApplicable }

// Analysis orders the places, and explores the markings.
func (p *Planner) Analysis(ctx context.Context) (*reach.Facts, error) {
	if t := maxplus.General(p.Net); t != nil {
		return nil, &NotMarkov{Transition: t}
	}
	if p.analysis == nil && p.noAnalysis == nil {
		a, err := p.Cache.analyse(ctx, p.Net, saturation.Options{Forest: p.Budget.Forest(), MaxTokens: p.Budget.MaxTokens})
		p.noAnalysis = err
		if err == nil {
			p.analysis = (*reach.Handle)(a).Facts()
		}
	}
	return p.analysis, p.noAnalysis
}

// AnalysisOf returns the facts as package saturation takes them, or nil for none.
func AnalysisOf(facts *reach.Facts) *saturation.Analysis {
	if facts == nil {
		return nil
	}
	return (*saturation.Analysis)(facts.Handle())
}

// Recurrent is Analysis for a bounded net with one steady state. Any other gets a *reach.NoSteadyState.
func (p *Planner) Recurrent(ctx context.Context) (*reach.Facts, error) {
	a, err := p.Analysis(ctx)
	if err == nil && a.Recurrent == nil {
		return nil, &reach.NoSteadyState{Facts: a}
	}
	return a, err
}

// rules lists the rules, or fails as Recurrent does.
func (p *Planner) rules(ctx context.Context) (*update.Table, error) {
	a, err := p.Recurrent(ctx)
	if err != nil {
		return nil, err
	}
	if p.table == nil && p.noTable == nil {
		phase.Begin(ctx, phase.Rules)
		p.table, p.noTable = update.New(ctx, AnalysisOf(a), p.Budget.Forest())
	}
	return p.table, p.noTable
}
