package estimate

// What can be proved of the quantities that the trials never saw move.

import (
	"context"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/method/measure"
	"github.com/coalesce-spn/coalesce/internal/structure"
	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/petri"
)

// findConstants closes the limits of each column that is shown to be constant, by the structure
// or on the markings of the steady state.
func (e *Estimator) findConstants(ctx context.Context, q *quantities, s *survey) error {
	var invariant func(*petri.Formula) bool
	var open []int
	var formulas []*petri.Formula
	fix := func(column int) {
		value := s.ratios[column].top.least.value
		q.columns[column].Low, q.columns[column].High = value, value
	}
	for column, quantity := range q.list {
		if s.ratios[column].top.varied() || q.columns[column].constant() {
			continue
		}
		formula := q.formula(quantity)
		if formula == nil {
			continue
		}
		if invariant == nil {
			invariant = structure.Invariance(q.net)
		}
		if invariant(formula) {
			fix(column)
		} else {
			open = append(open, column)
			formulas = append(formulas, formula)
		}
	}
	if e.Analysis != nil && len(open) > 0 {
		constant, err := e.Analysis.Constant(ctx, formulas, e.Forest)
		if err != nil {
			return err
		}
		for i, column := range open {
			if constant[i] {
				fix(column)
			}
		}
	}
	for waiting, tokens := range tokensColumns(q.columns) {
		q.columns[waiting].Low, q.columns[waiting].High = q.columns[tokens].Low, q.columns[tokens].High
	}
	return nil
}

// formula returns a function of the tangible marking that is constant only if a quantity is, or
// nil if there is none.
func (q *quantities) formula(quantity measure.Quantity) *petri.Formula {
	var terms []*petri.Formula
	for _, member := range quantity.Members {
		var term *petri.Formula
		switch quantity.Kind {
		case measure.Tokens:
			term = petri.TokensOf(member)
			if q.emptied[member] {
				term = petri.NumberOf(0)
			}
		case measure.Formula:
			term = q.net.Measures[member].Formula
		case measure.Throughput, measure.Utilisation:
			term = activity(&q.net.Transitions[member], quantity.Kind)
			if q.starved[member] {
				term = petri.NumberOf(0)
			}
		}
		if term == nil {
			return nil
		}
		terms = append(terms, term)
	}
	return petri.Add.Of(terms...)
}

// emptyPlaces is structure.Starved, and adds the places in which any token enables an immediate
// transition.
func emptyPlaces(net *petri.Net) (emptied, starved []bool) {
	emptied, starved = structure.Starved(net)
	for i := range net.Transitions {
		t := &net.Transitions[i]
		if t.Immediate && !t.Disabled && !event.HasFormula(t) && len(t.Inhibitors) == 0 && len(t.Inputs) == 1 && t.Inputs[0].Weight == 1 {
			emptied[t.Inputs[0].Place] = true
		}
	}
	return emptied, starved
}

// activity is formula for the throughput or the utilisation of one transition.
func activity(t *petri.Transition, kind measure.Kind) *petri.Formula {
	if t.Immediate || t.Delay != nil {
		return nil
	}
	zero := petri.NumberOf(0)
	enabled := []*petri.Formula{petri.NumberOf(1)}
	for _, a := range t.Inputs {
		enabled = append(enabled, petri.GreaterEq.Of(petri.TokensOf(a.Place), petri.NumberOf(float64(a.Weight))))
	}
	for _, a := range t.Inhibitors {
		enabled = append(enabled, petri.Less.Of(petri.TokensOf(a.Place), petri.NumberOf(float64(a.Weight))))
	}
	rate, _ := event.Rate(t)
	rate = petri.If.Of(petri.And.Of(enabled...), rate, zero)
	if kind == measure.Utilisation && (t.Servers <= 1 || t.Servers == petri.Infinite) {
		return petri.NotEqual.Of(rate, zero)
	}
	return rate
}

// findFirings looks at each transition that hardly fired in the trials. It records those that
// never fire. For the others it returns, where it can, a marking to which a firing leads.
func (e *Estimator) findFirings(ctx context.Context, q *quantities, s *survey, outline *Outline) (map[int][]int, error) {
	var rare []int
	for t := range q.net.Transitions {
		if column := q.throughputs + t; q.columns[column].High > 0 && s.rare(column) {
			rare = append(rare, t)
		}
	}
	after := map[int][]int{}
	if e.Analysis != nil && len(rare) > 0 {
		firings, err := e.Analysis.Firings(ctx, rare, e.Forest)
		if err != nil {
			return nil, err
		}
		for i, t := range rare {
			after[t] = firings[i].After
			if firings[i].Never {
				q.columns[q.throughputs+t].High = 0
			}
		}
	}
	fires := func(t int) bool { return q.columns[q.throughputs+t].High > 0 }
	for column, quantity := range q.list {
		if quantity.Kind == measure.Throughput && !slices.ContainsFunc(quantity.Members, fires) {
			q.columns[column].High = 0
			outline.Quantities[column] = Links{}
		}
	}
	return after, nil
}
