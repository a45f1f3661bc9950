// Package bdd is the cross-check: an engine on the binary decision diagrams of
// github.com/dalzilio/rudd. It builds its own reachable set and relations from
// the net, and shares no diagram code with the other engines.
package bdd

import (
	"context"
	"fmt"
	"math/big"

	"github.com/dalzilio/rudd"

	"github.com/coalesce-spn/coalesce/internal/engine"
	"github.com/coalesce-spn/coalesce/internal/engine/ruleset"
	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/petri"
)

// Hints come from the other diagrams. The engine checks what it relies on.
type Hints struct {
	Bounds    []int    // of the reachable markings, by place
	Recurrent *big.Int // the size of the closed class
}

// Engine holds the closed class of one net.
type Engine struct {
	table    *ruleset.Table
	encoding *encoding
	start    copied
	degrees  []int
	memory   *limit.Memory
}

// New explores a net that has one steady state, making at most maxNodes nodes
// unless that is 0. What it finds is returned for comparison.
func New(ctx context.Context, table *ruleset.Table, hints Hints, memory *limit.Memory, maxNodes int64) (*Engine, *engine.Findings, error) {
	if err := Check(table.System.Net); err != nil {
		return nil, nil, err
	}
	e := &Engine{table: table, encoding: newEncoding(table.System.Net, table.System.Place, hints.Bounds), memory: memory}
	x := explorer{workspace: newWorkspace(e.encoding, memory), ctx: ctx, maxNodes: maxNodes}
	defer x.account.Close()
	_, err := x.open(firstNodes)
	if err == nil {
		err = x.closedClass(hints.Recurrent)
	}
	if err != nil {
		return nil, nil, err
	}
	found, err := x.findings()
	if err != nil {
		return nil, nil, err
	}
	e.start, e.degrees = x.export(x.set), found.Degrees
	return e, found, nil
}

// Check names the first thing in a net that the engine lacks, if any.
func Check(net *petri.Net) error {
	for i := range net.Transitions {
		var lacks string
		switch t := &net.Transitions[i]; {
		case t.Disabled:
			continue
		case t.Immediate:
			lacks = "immediate transitions"
		case t.Guard != nil:
			lacks = "guards"
		case t.RateFormula != nil:
			lacks = "marking-dependent rates"
		case t.MassAction:
			lacks = "mass action"
		case len(t.Assignments) > 0:
			lacks = "reset arcs and marking-dependent arc weights"
		default:
			continue
		}
		return &engine.Refusal{Engine: "bdd", Reason: fmt.Sprintf("it lacks %s, which transition %q needs", lacks, net.Transitions[i].Name)}
	}
	return nil
}

type set struct {
	*workspace
	engine     *Engine
	all, image rudd.Node
}

// NewSet returns a set with a manager of its own.
func (e *Engine) NewSet() engine.Set {
	return &set{workspace: newWorkspace(e.encoding, e.memory), engine: e}
}

func (s *set) Close() { s.account.Close() }

func (s *set) Reset(context.Context) error {
	if s.all == nil {
		loaded, err := s.open(firstNodes, s.engine.start)
		if err != nil {
			return err
		}
		s.all = loaded[0]
	}
	s.image = s.all
	return nil
}

func (s *set) Step(ctx context.Context, steps ruleset.Steps) error {
	const tendEvery = 16
	rules := steps.Rules
	for i, r := range rules {
		rule := &s.engine.table.Rules[r]
		m := s.moveOf(rule.Transition)
		psi := s.relation(int(r), func() rudd.Node {
			fires := s.fires(rule)
			return s.or(s.and(fires, m.step), s.without(m.stay, fires))
		})
		s.image = s.post(s.image, psi, m)
		if (len(rules)-1-i)%tendEvery == 0 {
			if _, err := s.tend(ctx, &s.all, &s.image); err != nil {
				return err
			}
		}
	}
	return nil
}

// fires is the condition under which a rule fires.
func (s *set) fires(rule *ruleset.Rule) rudd.Node {
	t := &s.net.Transitions[rule.Transition]
	if t.RateByDegree == nil {
		return s.enabled(t, rule.Degree)
	}
	fires := s.constant(false)
	for degree := 1; degree <= s.engine.degrees[rule.Transition]; degree++ {
		if rule.FiresAt(t, degree) {
			fires = s.or(fires, s.without(s.enabled(t, degree), s.enabled(t, degree+1)))
		}
	}
	return fires
}

func (s *set) Markings(most int) [][]int32 {
	if s.count(s.image).Cmp(big.NewInt(int64(most))) > 0 {
		return nil
	}
	return s.list(s.image, most)
}
