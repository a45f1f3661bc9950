// Package plan takes a net through the steps that come before sampling: its
// variable order, its markings, its rules and an engine.
package plan

import (
	"cmp"
	"context"

	"github.com/coalesce-spn/coalesce/coupling"
	"github.com/coalesce-spn/coalesce/internal/engine"
	"github.com/coalesce-spn/coalesce/internal/method/maxplus"
	"github.com/coalesce-spn/coalesce/internal/method/product"
	"github.com/coalesce-spn/coalesce/internal/order"
	"github.com/coalesce-spn/coalesce/internal/run/phase"
	"github.com/coalesce-spn/coalesce/internal/structure"
	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/mdd"
	"github.com/coalesce-spn/coalesce/petri"
	"github.com/coalesce-spn/coalesce/saturation"
	"github.com/coalesce-spn/coalesce/update"
)

// Budget holds the limits of a run. The zero value has the default limits on
// tokens and steps, and none on memory.
type Budget struct {
	Forest    mdd.Config
	MaxTokens int
	MaxSteps  uint64
}

// Planner takes each step for one valid net at most once. It belongs to one
// goroutine; what it returns may be shared.
type Planner struct {
	Net    *petri.Net
	Budget Budget

	flows    []structure.Vector
	analysis *saturation.Analysis
	table    *update.Table
	blocked  *Plan
	law      *product.Law
	noLaw    error
}

// Plan is an engine that is ready to draw.
type Plan struct {
	coupling.Coupler
	Name     string
	Bounds   []int                // by place
	Analysis *saturation.Analysis // nil if the engine needs none
}

// NoSteadyState refuses a net whose analysis has found no single, finite closed class. An
// unbounded net may have a steady state all the same.
type NoSteadyState struct{ Analysis *saturation.Analysis }

func (e *NoSteadyState) Error() string {
	if e.Analysis.Status == saturation.Unbounded {
		return "the net is unbounded, and this method needs a bound on every place; give the growing place a capacity"
	}
	return "no unique steady state: " + string(e.Analysis.Status)
}

// NotMarkov refuses a net for a transition with a delay.
type NotMarkov struct{ Transition *petri.Transition }

func (e *NotMarkov) Error() string {
	return maxplus.Departure(e.Transition) + ", so the net is not a Markov chain; " +
		"use estimate or sample with --engine auto, which take event graphs and safe free-choice nets with any times"
}

// Analysis orders the places, and explores the markings.
func (p *Planner) Analysis(ctx context.Context) (*saturation.Analysis, error) {
	if p.analysis != nil {
		return p.analysis, nil
	}
	if t := maxplus.General(p.Net); t != nil {
		return nil, &NotMarkov{t}
	}
	phase.Begin(ctx, phase.Semiflows)
	p.flows = structure.PSemiflows(ctx, p.Net)
	phase.Begin(ctx, phase.Ordering)
	places, err := order.Choose(ctx, p.Net, p.flows, p.Budget.Forest)
	if err != nil {
		return nil, err
	}
	phase.Begin(ctx, phase.Saturation)
	options := saturation.Options{Forest: p.Budget.Forest, Bounds: structure.PlaceBounds(p.Net, p.flows), MaxTokens: p.Budget.MaxTokens}
	p.analysis, err = saturation.Analyse(ctx, event.New(p.Net, places), options)
	return p.analysis, err
}

// Rerated returns a planner for a net that differs from p's only in its positive
// rates. It shares the analysis, which must have been made.
func (p *Planner) Rerated(net *petri.Net, budget Budget) *Planner {
	analysis, system := *p.analysis, *p.analysis.System
	analysis.System, system.Net = &system, net
	return &Planner{Net: net, Budget: budget, flows: p.flows, analysis: &analysis}
}

// Recurrent is Analysis for a bounded net with one steady state. Any other gets a *NoSteadyState.
func (p *Planner) Recurrent(ctx context.Context) (*saturation.Analysis, error) {
	a, err := p.Analysis(ctx)
	if err == nil && a.Recurrent == nil {
		return nil, &NoSteadyState{a}
	}
	return a, err
}

// rules lists the rules, or fails as Recurrent does.
func (p *Planner) rules(ctx context.Context) (*update.Table, error) {
	a, err := p.Recurrent(ctx)
	if err == nil && p.table == nil {
		phase.Begin(ctx, phase.Rules)
		p.table, err = update.New(ctx, a, p.Budget.Forest)
	}
	return p.table, err
}

func (p *Planner) coupler(table *update.Table, e engine.Engine) coupling.Coupler {
	return coupling.Coupler{Table: table, Engine: e, MaxSteps: cmp.Or(p.Budget.MaxSteps, coupling.DefaultMaxSteps)}
}
