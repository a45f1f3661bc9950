package bdd

import (
	"context"
	"fmt"
	"math/big"
	"sort"

	"github.com/dalzilio/rudd"

	"github.com/coalesce-spn/coalesce/internal/engine"
	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/petri"
)

// explorer finds the closed class with no help from the other diagrams.
type explorer struct {
	*workspace
	ctx      context.Context
	maxNodes int64 // to make in all; 0 for no limit

	set, within rudd.Node
}

// grow closes x.set under firings, forwards or backwards, inside x.within. Each
// transition builds on those before it, and the turns go to and fro.
func (x *explorer) grow(image func(set, relation rudd.Node, m move) rudd.Node) error {
	count := len(x.net.Transitions)
	for round, grew := 0, true; grew; round++ {
		grew = false
		for t := range count {
			if round%2 == 1 {
				t = count - 1 - t
			}
			for {
				if x.ctx.Err() != nil {
					return context.Cause(x.ctx)
				}
				m := x.moveOf(t)
				fires := x.relation(t, func() rudd.Node { return x.and(x.enabled(&x.net.Transitions[t], 1), m.step) })
				more := x.or(x.set, x.and(image(x.set, fires, m), x.within))
				if x.equal(more, x.set) {
					break
				}
				x.set, grew = more, true
				if made, err := x.tend(x.ctx, &x.set, &x.within); err != nil {
					return err
				} else if x.maxNodes > 0 && made > x.maxNodes {
					return &limit.Error{Cause: fmt.Sprintf("the bdd engine made over %d nodes", x.maxNodes), Remedy: "use another engine"}
				}
			}
		}
	}
	return x.err
}

// The manager may be renewed during grow, so these look it up at each call.
func (x *explorer) forwards(set, relation rudd.Node, m move) rudd.Node {
	return x.post(set, relation, m)
}
func (x *explorer) backwards(set, relation rudd.Node, m move) rudd.Node {
	return x.pre(set, relation, m)
}

// closedClass leaves a closed class in x.set. If the reachable set has no more
// markings than the class is said to have, it is taken for that class.
func (x *explorer) closedClass(said *big.Int) error {
	for marking := x.net.InitialMarking(); ; {
		x.set, x.within = x.marking(marking), x.constant(true)
		if err := x.grow(x.forwards); err != nil || x.count(x.set).Cmp(said) <= 0 {
			return err
		}
		x.set, x.within = x.marking(marking), x.set
		if err := x.grow(x.backwards); err != nil || x.equal(x.set, x.within) {
			return err
		}
		for level, tokens := range x.list(x.without(x.within, x.set), 1)[0] {
			marking[x.order[level]] = int(tokens)
		}
	}
}

// findings describes x.set, and makes sure that no firing left the bits.
func (x *explorer) findings() (found *engine.Findings, err error) {
	found = &engine.Findings{}
	found.Recurrent.Set(x.count(x.set))
	for i := range x.net.Transitions {
		t := &x.net.Transitions[i]
		occurs := func(condition rudd.Node) bool { return !x.isEmpty(x.and(x.set, condition)) }
		if occurs(x.and(x.enabled(t, 1), x.moveOf(i).overflow)) {
			return nil, fmt.Errorf("%w: for bdd, transition %q exceeds the bounds that mdd found", engine.ErrDisagreement, t.Name)
		}
		most := 1
		if len(t.Inputs) > 0 {
			most = 1 << x.width[t.Inputs[0].Place]
		}
		degree := sort.Search(most, func(k int) bool { return !occurs(x.enabled(t, k+1)) })
		if len(t.Inputs) == 0 && degree > 0 {
			degree = petri.Infinite
		}
		found.Degrees = append(found.Degrees, degree)
		if _, err := x.tend(x.ctx, &x.set); err != nil {
			return nil, err
		}
	}
	return found, nil
}
