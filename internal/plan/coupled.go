package plan

import (
	"context"
	"errors"
	"math/big"
	"slices"

	"github.com/coalesce-spn/coalesce/coupling"
	"github.com/coalesce-spn/coalesce/internal/engine"
	"github.com/coalesce-spn/coalesce/internal/engine/blocking"
	"github.com/coalesce-spn/coalesce/internal/engine/layered"
	"github.com/coalesce-spn/coalesce/internal/engine/ruleset"
	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/internal/run/phase"
	"github.com/coalesce-spn/coalesce/internal/structure/reach"
)

// The engines that couple markings.

// The names of the engines.
const (
	Auto     = "auto"
	Coupling = "coupling" // the fastest of the Engines
	MDD      = string(coupling.MDD)
	MxD      = string(coupling.MxD)
	BDD      = string(coupling.BDD)
	Explicit = string(coupling.Explicit)
	Blocking = "blocking"
)

// Engines lists the engines that couple markings. All give the same samples.
var Engines = []string{MDD, MxD, BDD, Explicit, Blocking}

// Where auto changes its mind. BenchmarkEngines shows the crossings.
const (
	autoBlockingCells = 1 << 22 // lanes × places
	autoExplicitSize  = 1000    // markings
)

// Where an engine can cope with checking another.
const (
	checkerExplicitSize = 200_000 // markings
	checkerBDDEdges     = 4_000   // of the reachability diagram
	checkerBDDNodes     = 3_000_000
)

// Plan is a coupling engine that is ready to draw.
type Plan struct {
	*coupling.Coupler
	Name     string
	Table    *ruleset.Table
	Analysis *reach.Facts // nil if the engine needs none
}

func newPlan(name string, c *coupling.Coupler) *Plan {
	table := (*ruleset.Handle)(c.Table()).Table()
	return &Plan{Coupler: c, Name: name, Table: table, Analysis: table.Facts}
}

// Engine prepares one of the Engines to draw samples.
func (p *Planner) Engine(ctx context.Context, name string) (*Plan, error) {
	plan, err := p.prepare(ctx, name, 0)
	if err == nil {
		err = p.checkFaint(ctx, plan)
	}
	if err != nil {
		return nil, err
	}
	return plan, nil
}

// WholeSet is Engine for those who need the whole set of markings that are left.
func (p *Planner) WholeSet(ctx context.Context, name string) (*Plan, error) {
	if name == Blocking {
		return nil, &engine.Refusal{Engine: name, Reason: "it follows only the blocking markings, and cannot tell which others are left"}
	}
	return p.prepare(ctx, name, 0)
}

func (p *Planner) prepare(ctx context.Context, name string, maxBDDNodes int64) (*Plan, error) {
	if name == Blocking {
		return p.blocking(ctx)
	}
	table, err := p.rules(ctx)
	if err != nil {
		return nil, err
	}
	phase.Begin(ctx, phase.Engine)
	c, err := coupling.New(ctx, table, coupling.Engine(name), coupling.Options{Forest: p.Budget.Forest(), MaxSteps: p.Budget.MaxSteps, MaxBDDNodes: maxBDDNodes})
	if err != nil {
		return nil, err
	}
	return newPlan(name, c), nil
}

func (p *Planner) blocking(ctx context.Context) (*Plan, error) {
	if p.blocked == nil {
		c, err := coupling.NewBlocking(ctx, p.Net, coupling.Options{Forest: p.Budget.Forest(), MaxSteps: p.Budget.MaxSteps})
		if err != nil {
			return nil, err
		}
		p.blocked = newPlan(Blocking, c)
	}
	return p.blocked, nil
}

// suitsBlocking reports whether blocking is valid, and the fastest way to couple.
func (p *Planner) suitsBlocking(ctx context.Context, w Wish) bool {
	g, err := blocking.NewGraph(p.Net)
	if err != nil || w.Survivors > 0 || g.Lanes()*len(p.Net.Places) > autoBlockingCells {
		return false
	}
	_, err = p.blocking(ctx)
	return err == nil
}

// suitsExplicit reports whether the net is so small that a list is faster than a diagram.
func (p *Planner) suitsExplicit(ctx context.Context, _ Wish) bool {
	rules, err := p.rules(ctx)
	if err != nil {
		return false
	}
	table := (*ruleset.Handle)(rules).Table()
	return !table.Settles() && atMost(table.Facts.States, autoExplicitSize) && atMost(table.Facts.Visited.Count(), autoExplicitSize)
}

func atMost(n *big.Int, most int64) bool { return n.IsInt64() && n.Int64() <= most }

// Checker prepares an engine to check the one named. It takes the first that can
// cope, of those that have least in common with it. The last resort, mxd, shares
// the reachable set with mdd, but none of its stepping.
func (p *Planner) Checker(ctx context.Context, checked string, wholeSet bool) (*Plan, error) {
	if _, err := p.rules(ctx); err != nil {
		return nil, err
	}
	_, edges := p.analysis.Reachable.Size()
	var names []string
	if checked != MDD && checked != MxD {
		names = append(names, MDD)
	}
	if atMost(p.analysis.Visited.Count(), checkerExplicitSize) {
		names = append(names, Explicit)
	}
	if !wholeSet {
		names = append(names, Blocking)
	}
	if edges <= checkerBDDEdges {
		names = append(names, BDD)
	}
	names = slices.DeleteFunc(append(names, MxD, MDD), func(name string) bool { return name == checked })
	var plan *Plan
	var err error
	for _, name := range names {
		plan, err = p.prepare(ctx, name, checkerBDDNodes)
		if !errors.As(err, new(*engine.Refusal)) && !errors.As(err, new(*limit.Error)) {
			break
		}
	}
	return plan, err
}

// Layered returns the mdd engine itself, for those who follow its set step by step.
func (p *Plan) Layered(budget Budget) *layered.Engine {
	return layered.New(p.Table, p.Analysis.Recurrent, p.Analysis.Flows, budget.Forest())
}
