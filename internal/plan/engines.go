package plan

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/engine"
	"github.com/coalesce-spn/coalesce/internal/engine/bdd"
	"github.com/coalesce-spn/coalesce/internal/engine/blocking"
	"github.com/coalesce-spn/coalesce/internal/engine/explicit"
	"github.com/coalesce-spn/coalesce/internal/engine/layered"
	"github.com/coalesce-spn/coalesce/internal/engine/matrix"
	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/internal/run/phase"
	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/internal/text"
	"github.com/coalesce-spn/coalesce/saturation"
)

// The names of the engines.
const (
	Auto     = "auto"
	MDD      = "mdd"
	MxD      = "mxd"
	BDD      = "bdd"
	Explicit = "explicit"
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

// Engine prepares the coupling engine with that name. Auto is the fastest that is valid.
func (p *Planner) Engine(ctx context.Context, name string) (*Plan, error) {
	plan, err := p.engine(ctx, name)
	if err == nil {
		err = p.checkFaint(ctx, plan)
	}
	if err != nil {
		return nil, err
	}
	return plan, nil
}

func (p *Planner) engine(ctx context.Context, name string) (*Plan, error) {
	switch name {
	case Blocking:
		return p.blocking(ctx)
	case Auto:
		if plan := p.autoBlocking(ctx); plan != nil {
			return plan, nil
		}
	}
	return p.WholeSet(ctx, name)
}

// autoBlocking returns nil unless blocking is valid, and the fastest way to couple.
func (p *Planner) autoBlocking(ctx context.Context) *Plan {
	if g, err := blocking.NewGraph(p.Net); p.blocked == nil && err == nil && g.Lanes()*len(p.Net.Places) <= autoBlockingCells {
		p.blocked, _ = p.blocking(ctx)
	}
	return p.blocked
}

// WholeSet is Engine for those who need the whole set of markings that are left.
func (p *Planner) WholeSet(ctx context.Context, name string) (*Plan, error) {
	if name == Blocking {
		return nil, &engine.Refusal{Engine: name, Reason: "it follows only the blocking markings, and cannot tell which others are left"}
	}
	return p.wholeSet(ctx, name, 0)
}

func (p *Planner) blocking(ctx context.Context) (*Plan, error) {
	g, err := blocking.NewGraph(p.Net)
	if err != nil {
		return nil, err
	}
	phase.Begin(ctx, phase.Engine)
	e, err := blocking.New(ctx, g, p.Budget.Forest.Memory)
	if err != nil {
		return nil, err
	}
	return &Plan{Coupler: p.coupler(e.Table, e), Name: Blocking, Bounds: e.Bounds}, nil
}

func atMost(n *big.Int, most int64) bool { return n.IsInt64() && n.Int64() <= most }

func (p *Planner) wholeSet(ctx context.Context, name string, maxBDDNodes int64) (*Plan, error) {
	table, err := p.rules(ctx)
	if err != nil {
		return nil, err
	}
	phase.Begin(ctx, phase.Engine)
	a, memory := p.analysis, p.Budget.Forest.Memory
	if name == Auto {
		if name = MDD; !table.Settles() && atMost(a.States, autoExplicitSize) && atMost(a.Visited.Count(), autoExplicitSize) {
			name = Explicit
		}
	}
	bounds := a.System.Marking(a.Reachable.Bounds())
	var e engine.Engine
	var found *engine.Findings
	switch name {
	case MDD:
		e = layered.New(table, a.Recurrent, p.flows, p.Budget.Forest)
	case MxD:
		e = &matrix.Engine{Table: table, Start: a.Recurrent, Config: p.Budget.Forest}
	case BDD:
		e, found, err = bdd.New(ctx, table, bdd.Hints{Bounds: bounds, Recurrent: a.RecurrentStates}, memory, maxBDDNodes)
	case Explicit:
		if err = p.checkExplicit(); err == nil {
			e, found, err = explicit.New(ctx, table, memory)
		}
	default:
		panic("plan: no engine " + name)
	}
	if err == nil && found != nil {
		err = compare(name, found, a)
	}
	if err != nil {
		return nil, err
	}
	return &Plan{Coupler: p.coupler(table, e), Name: name, Bounds: bounds, Analysis: a}, nil
}

func (p *Planner) checkExplicit() error {
	if markings := p.analysis.Visited.Count(); !atMost(markings, explicit.MaxMarkings) {
		reason := fmt.Sprintf("the net has %s markings, and it lists at most %d", text.Count(markings), explicit.MaxMarkings)
		return &engine.Refusal{Engine: Explicit, Reason: reason}
	}
	return nil
}

// compare checks an engine's own exploration against saturation.
func compare(name string, found *engine.Findings, a *saturation.Analysis) error {
	if found.Recurrent.Cmp(a.RecurrentStates) != 0 {
		return fmt.Errorf("%w: %s finds %v recurrent markings, and saturation %v", engine.ErrDisagreement, name, &found.Recurrent, a.RecurrentStates)
	}
	for i := range a.System.Events {
		e := &a.System.Events[i]
		if t := a.System.Transition(e); t.Immediate || event.HasFormula(t) {
			continue
		}
		if degree := saturation.MaxDegree(a.Recurrent, e); degree != found.Degrees[e.Transition] {
			return fmt.Errorf("%w: %s enables transition %q up to degree %d, and saturation up to %d",
				engine.ErrDisagreement, name, a.System.Transition(e).Name, found.Degrees[e.Transition], degree)
		}
	}
	return nil
}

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
		if name == Blocking {
			plan, err = p.blocking(ctx)
		} else {
			plan, err = p.wholeSet(ctx, name, checkerBDDNodes)
		}
		if !errors.As(err, new(*engine.Refusal)) && !errors.As(err, new(*limit.Error)) {
			break
		}
	}
	return plan, err
}
