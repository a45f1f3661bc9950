package coupling

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/coalesce-spn/coalesce/internal/engine"
	"github.com/coalesce-spn/coalesce/internal/engine/bdd"
	"github.com/coalesce-spn/coalesce/internal/engine/blocking"
	"github.com/coalesce-spn/coalesce/internal/engine/envelope"
	"github.com/coalesce-spn/coalesce/internal/engine/explicit"
	"github.com/coalesce-spn/coalesce/internal/engine/layered"
	"github.com/coalesce-spn/coalesce/internal/engine/matrix"
	"github.com/coalesce-spn/coalesce/internal/engine/positions"
	"github.com/coalesce-spn/coalesce/internal/engine/ruleset"
	"github.com/coalesce-spn/coalesce/internal/run/fault"
	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/internal/run/phase"
	"github.com/coalesce-spn/coalesce/internal/structure"
	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/internal/structure/reach"
	"github.com/coalesce-spn/coalesce/mdd"
	"github.com/coalesce-spn/coalesce/petri"
	"github.com/coalesce-spn/coalesce/update"
)

// Engine names a way to hold a set of markings.
type Engine string

// The engines that take a table of rules.
const (
	MDD      Engine = "mdd"      // a decision diagram that is changed in place; the fastest on large nets
	MxD      Engine = "mxd"      // the paper's Algorithm 5, with each ψ as a matrix diagram
	BDD      Engine = "bdd"      // binary diagrams, with an exploration of its own
	Explicit Engine = "explicit" // a list of the markings, with an exploration of its own
)

// Options tune a coupler. None of them changes a sample. The zero value is valid.
type Options struct {
	Forest mdd.Config

	// MaxSteps is the farthest horizon. Zero stands for DefaultMaxSteps.
	MaxSteps uint64

	// MaxBDDNodes, if not 0, is where the BDD engine gives up its exploration.
	MaxBDDNodes int64
}

// New prepares an engine for the rules of a net.
func New(ctx context.Context, rules *update.Table, name Engine, o Options) (*Coupler, error) {
	if rules == nil {
		return nil, fault.Invalid(errors.New("the table is nil; make one with update.New"))
	}
	table := (*ruleset.Handle)(rules).Table()
	a, memory := table.Facts, (*limit.Memory)(o.Forest.Memory)
	if a == nil {
		return nil, fault.Invalid(errors.New("the table came with no markings; make one with update.New"))
	}
	c := &Coupler{table: table, maxSteps: cmp.Or(o.MaxSteps, DefaultMaxSteps), bounds: a.System.Marking(a.Reachable.Bounds())}
	var found *engine.Findings
	var err error
	switch name {
	case MDD:
		c.engine = positions.Around(layered.New(table, a.Recurrent, a.Flows, o.Forest), table)
	case MxD:
		c.engine = &matrix.Engine{Table: table, Start: a.Recurrent, Config: o.Forest}
	case BDD:
		c.engine, found, err = bdd.New(ctx, table, bdd.Hints{Bounds: c.bounds, Recurrent: a.RecurrentStates}, memory, o.MaxBDDNodes)
	case Explicit:
		if err = explicit.Check(a); err == nil {
			c.engine, found, err = explicit.New(ctx, table, memory)
		}
	default:
		err = fault.Invalid(fmt.Errorf("there is no engine %q; choose mdd, mxd, bdd or explicit", name))
	}
	if err == nil && found != nil {
		err = compare(name, found, a)
	}
	if err != nil {
		return nil, err
	}
	return c, nil
}

// NewBlocking prepares the engine of Bouillard and Gaujal (2006) for a live, bounded event graph
// of single servers. It follows only a few extreme markings, and so needs no analysis. Its
// Survivors are only those that are left of these.
func NewBlocking(ctx context.Context, net *petri.Net, o Options) (*Coupler, error) {
	if err := structure.CheckTimed(net); err != nil {
		return nil, err
	}
	g, err := blocking.NewGraph(net)
	if err != nil {
		return nil, err
	}
	phase.Begin(ctx, phase.Engine)
	e, err := blocking.New(ctx, g, (*limit.Memory)(o.Forest.Memory))
	if err != nil {
		return nil, err
	}
	return &Coupler{table: e.Table, engine: e, maxSteps: cmp.Or(o.MaxSteps, DefaultMaxSteps), bounds: e.Bounds}, nil
}

// NewEnvelope prepares an engine that holds bounds on the tokens of places, and on their sums and
// differences, and needs no analysis. It takes a net that its P-semiflows bound, with no immediate
// transition and no formula, if the bounds come down to one marking in a trial. It suits places with
// thousands of tokens.
//
// It has a rule for every enabling degree that the semiflows allow, so its samples are those of the
// other engines only where each such degree occurs in the steady state. It never shows more than
// one survivor.
func NewEnvelope(ctx context.Context, net *petri.Net, o Options) (*Coupler, error) {
	if err := structure.CheckTimed(net); err != nil {
		return nil, err
	}
	phase.Begin(ctx, phase.Engine)
	e, err := envelope.NewEngine(ctx, net)
	if err != nil {
		return nil, err
	}
	return &Coupler{table: e.Table, engine: e, maxSteps: cmp.Or(o.MaxSteps, DefaultMaxSteps), bounds: e.Bounds}, nil
}

// compare checks an engine's own exploration against saturation.
func compare(name Engine, found *engine.Findings, a *reach.Facts) error {
	if found.Recurrent.Cmp(a.RecurrentStates) != 0 {
		return fmt.Errorf("%w: %s finds %v recurrent markings, and saturation %v", engine.ErrDisagreement, name, &found.Recurrent, a.RecurrentStates)
	}
	for i := range a.System.Events {
		e := &a.System.Events[i]
		if t := a.System.Transition(e); t.Immediate || event.HasFormula(t) {
			continue
		}
		if degree := reach.MaxDegree(a.Recurrent, e); degree != found.Degrees[e.Transition] {
			return fmt.Errorf("%w: %s enables transition %q up to degree %d, and saturation up to %d",
				engine.ErrDisagreement, name, a.System.Transition(e).Name, found.Degrees[e.Transition], degree)
		}
	}
	return nil
}
