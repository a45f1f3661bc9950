package saturation

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"math"
	"slices"
	"strconv"

	"github.com/coalesce-spn/coalesce/internal/run/fault"
	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/mdd"
	"github.com/coalesce-spn/coalesce/petri"
)

// One analysis serves all nets that differ only in the sizes of their rates.

// Fits reports whether a net differs from the analysed one at most in its measures and in the
// sizes of its rates and weights, so that it has the same markings.
func (a *Analysis) Fits(net *petri.Net) bool {
	if net == nil {
		return false
	}
	facts := a.facts()
	// Where the markings never end, rates are checked only along a witness, as it is found.
	plain := !slices.ContainsFunc(net.Transitions, func(t petri.Transition) bool { return t.RateFormula != nil || t.RateByDegree != nil || t.MassAction })
	return (facts.Visited != nil || plain) && shapeOf(net) == facts.Shape
}

// Rerated returns the analysis of a net that fits. It only checks that each rate is valid in each
// marking.
func (a *Analysis) Rerated(ctx context.Context, net *petri.Net, config mdd.Config) (*Analysis, error) {
	if err := check(net, Options{}); err != nil {
		return nil, err
	}
	if !a.Fits(net) {
		return nil, fault.Invalid(errors.New("the net differs from the analysed one in more than its rates; analyse it afresh"))
	}
	facts, system := *a.facts(), *a.facts().System
	facts.System, system.Net = &system, net
	x := newExplorer(ctx, &system, settings{Forest: config})
	defer x.forest.Close()
	if err := x.forest.Try(ctx, func() { x.checkRates(facts.Reachable, facts.Visited) }); err != nil {
		return nil, err
	}
	return (*Analysis)(facts.Handle()), nil
}

// shapeOf hashes all of a net that its markings and their order depend on.
func shapeOf(net *petri.Net) [sha256.Size]byte {
	var s shape
	s.numbers(len(net.Places), len(net.Transitions))
	for _, p := range net.Places {
		s.numbers(p.Tokens, p.Unit, len(p.Name), len(p.Folded))
		s = append(append(s, p.Name...), p.Folded...)
	}
	for i := range net.Transitions {
		s.transition(&net.Transitions[i])
	}
	return sha256.Sum256(s)
}

// shape is an encoding in which each list has its length before it.
type shape []byte

func (s *shape) numbers(numbers ...int) {
	for _, n := range numbers {
		*s = binary.AppendVarint(*s, int64(n))
	}
}

func (s *shape) transition(t *petri.Transition) {
	for _, flag := range []bool{t.Immediate, t.Disabled, t.MassAction, t.Delay != nil} {
		*s = strconv.AppendBool(*s, flag)
	}
	for _, arcs := range [][]petri.Arc{t.Inputs, t.Outputs, t.Inhibitors} {
		s.numbers(len(arcs))
		for _, a := range arcs {
			s.numbers(a.Place, a.Weight)
		}
	}
	read, conditions := event.FormulaPlaces(t), event.Conditions(t)
	s.numbers(t.Priority, len(read), len(conditions), len(t.Assignments))
	s.numbers(read...)
	for _, condition := range conditions {
		s.formula(condition)
	}
	for _, a := range t.Assignments {
		s.numbers(a.Place)
		s.formula(a.Tokens)
	}
}

func (s *shape) formula(f *petri.Formula) {
	s.numbers(int(f.Op), f.Place, len(f.Args))
	*s = binary.BigEndian.AppendUint64(*s, math.Float64bits(f.Value))
	for _, arg := range f.Args {
		s.formula(arg)
	}
}
