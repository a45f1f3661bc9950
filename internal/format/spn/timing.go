package spn

// The expansion of a transition's timing.

import (
	"fmt"
	"math"

	"github.com/coalesce-spn/coalesce/internal/format/draft"
	"github.com/coalesce-spn/coalesce/internal/format/formula"
	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/petri"
)

func (s *transition) expandRate(x *expander, t *draft.Transition) (err error) {
	switch {
	case s.rate == nil && s.immediate:
		t.Rate = 1
	case s.rate == nil:
		t.Untimed = s.delay == nil
	case !s.byDegree && !s.byMarking:
		t.Rate, err = x.eval(s.rate)
	case !s.byMarking && !s.immediate && !s.massAction && len(t.VariableInputs) == 0:
		t.RateByDegree, err = x.degreeRate(s.rate)
	default:
		var degree *petri.Formula
		if s.byDegree {
			if degree = t.DegreeFormula(); degree == nil {
				return source.Fail(t.Line, "transition "+source.Quote(t.Name)+" has no input arc, so it has no enabling degree", `leave out "degree"`)
			}
		}
		t.Servers = 1 // the formula is the whole rate, whatever --servers says
		t.RateFormula, err = x.compile(s.rate, degree)
	}
	return err
}

func (x *expander) degreeRate(e *formula.Expr) (*formula.DegreeRate, error) {
	if err := x.spend(e.Line, stepsPerKeptNode*e.Size()); err != nil {
		return nil, err
	}
	bound, err := e.Bind(x.lookup)
	if err != nil {
		return nil, err
	}
	rate := &formula.DegreeRate{Formula: bound}
	if first := rate.Rate(1); !(first > 0) {
		value := draft.Number(first)
		if math.IsNaN(first) {
			value = "undefined"
		}
		return nil, source.Fail(e.Line, "the rate at degree 1 is "+value, "make it positive at every degree")
	}
	return rate, nil
}

// expandTiming reads the priority, the servers and the delay.
func (s *transition) expandTiming(x *expander, t *draft.Transition) (err error) {
	switch {
	case s.priority != nil:
		t.Priority, err = x.count(s.priority, -petri.MaxTokens, "the priority")
	case s.immediate:
		t.Priority = 1
	case s.infinite:
		t.Servers = petri.Infinite
	case s.servers != nil:
		t.Servers, err = x.count(s.servers, 1, "the number of servers")
	}
	if err != nil || s.delay == nil {
		return err
	}
	if t.Delay, err = x.delay(s.delay); err != nil {
		return err
	}
	if err := t.Delay.Validate(); err != nil {
		return draft.Invalid(t.Line, fmt.Errorf("transition %s %w", source.Quote(t.Name), err))
	}
	return nil
}

func (x *expander) delay(d *delay) (_ *petri.Delay, err error) {
	time := &petri.Delay{Law: d.law, Parameters: make([]float64, len(d.parameters))}
	for i, e := range d.parameters {
		if time.Parameters[i], err = x.eval(e); err != nil {
			return nil, err
		}
	}
	return time, nil
}

func (s *transition) expandRoute(x *expander, t *draft.Transition) (err error) {
	if s.route == nil {
		return nil
	}
	if t.Route, err = x.eval(s.route); err == nil && t.Route < 0 {
		return source.Fail(t.Line, "transition "+source.Quote(t.Name)+" has the negative routing weight "+draft.Number(t.Route), "give it one of 0 or more")
	}
	t.Disabled = t.Disabled || t.Route == 0
	return err
}
