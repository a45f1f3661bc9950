package gspn

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/coalesce-spn/coalesce/internal/format/draft"
	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/internal/formula"
	"github.com/coalesce-spn/coalesce/petri"
)

func (b *builder) timing(declared *Transition, at site) (step, error) {
	switch {
	case declared.Loads != nil:
		return byLoad(declared)
	case declared.Timing == General:
		delay, err := b.density(declared)
		return func(t *draft.Transition, _ scope) error {
			t.Delay, t.Servers = delay, 1
			return nil
		}, err
	}
	part, servers, priority := "rate", 1, 0
	var err error
	switch _, isNumber := formula.ParseNumber(declared.Rate); {
	case declared.Timing == Immediate:
		part, servers = "weight", 0
		priority, err = b.literal(declared.Priority, 0, declared.Node, "the priority")
	case !isNumber && !b.isReal(declared.Rate):
		if declared.Servers != "1" {
			b.wholeRate.add(declared.Name)
		}
	case strings.EqualFold(declared.Servers, Infinite) && b.parameters[declared.Servers] == nil:
		servers = petri.Infinite
	default:
		servers, err = b.literal(declared.Servers, 1, declared.Node, "nservers")
	}
	if err != nil {
		return nil, err
	}
	rate, err := b.prepare(declared.Rate, declared.Line, timed, at)
	if err != nil {
		return nil, declared.within(part, declared.Line, err)
	}
	rate.unfolded = b.unfolds
	if !b.model.ForSolvers && needsFractBrackets(rate.solvers) {
		b.flattened.add(declared.Name)
	}
	return func(t *draft.Transition, in scope) error {
		f, unbound, err := b.compile(rate, declared.Name, in)
		b.doubt(unbound)
		t.RateFormula, t.Servers, t.Immediate, t.Priority = f, servers, declared.Timing == Immediate, priority
		return err
	}, nil
}

// sourceServers returns the step that settles the servers of a binding without input
// arcs, which has no enabling degree. It follows the steps that add the arcs.
func (b *builder) sourceServers(declared *Transition) step {
	onlyOutputs := !slices.ContainsFunc(declared.Arcs, func(a Arc) bool { return a.Kind != Output })
	return func(t *draft.Transition, _ scope) error {
		switch {
		case t.Servers <= 1 || len(t.Inputs)+len(t.VariableInputs) > 0:
		case onlyOutputs:
			t.Servers = 1
			b.oneServer.add(declared.Name)
		case t.Servers != petri.Infinite:
			b.allBusy.add(declared.Name)
		}
		return nil
	}
}

func (b *builder) doubt(template *parameter) {
	if template != nil && b.doubted.add(template.Name) {
		b.net.Doubts = append(b.net.Doubts, template.noValue())
	}
}

// literal reads a count that reaches GreatSPN's solvers only if it is a plain number.
func (b *builder) literal(text string, least int, t Node, part string) (int, error) {
	what := part + " of " + source.Quote(t.Name)
	count, err := b.count(text, least, t.Line, what)
	if err == nil && count != 1 && !isDigits(text) {
		return 0, source.Fail(t.Line, fmt.Sprintf("%s is %s, which GreatSPN's solvers take for 1 and other tools for %d", what, source.Quote(text), count),
			"write the number itself")
	}
	return count, err
}

func byLoad(declared *Transition) (step, error) {
	if slices.Min(declared.Loads) <= 0 {
		return nil, declared.Refuse("transition", "has a load-dependent rate that is not positive", "give each a positive number")
	}
	rates := &formula.DegreeRate{Formula: search(declared.Loads, 1, declared.Line)}
	return func(t *draft.Transition, _ scope) error {
		t.RateByDegree = rates
		return nil
	}, nil
}

// search picks by bisection among the rates of the degrees from first on. The last
// rate holds for all greater degrees.
func search(rates []float64, first, line int) *formula.Expr {
	number := func(value float64) *formula.Expr { return &formula.Expr{Op: petri.Number, Line: line, Value: value} }
	if len(rates) == 1 {
		return number(rates[0])
	}
	half := len(rates) / 2
	below := &formula.Expr{Op: petri.Less, Line: line, Args: []*formula.Expr{{Op: formula.Degree, Line: line}, number(float64(first + half))}}
	return &formula.Expr{Op: petri.If, Line: line, Args: []*formula.Expr{below, search(rates[:half], first, line), search(rates[half:], first+half, line)}}
}

// densities are those that petri has laws for. An operand that only sets the scale of time may
// hold an unbound template.
var densities = map[string]struct {
	law      petri.Law
	operands int
	scales   bool // the first operand does
}{
	"I":          {petri.Constant, 1, true},
	"DiracDelta": {petri.Constant, 1, true},
	"Uniform":    {petri.Uniform, 2, false},
	"Erlang":     {petri.Erlang, 2, true},
}

func (b *builder) density(t *Transition) (*petri.Delay, error) {
	p := formula.NewParser(t.Rate, t.Line, formula.GreatSPN)
	density, known := densities[p.Next().Text]
	var operands []*formula.Expr
	for opened := p.Accept("["); opened; opened = p.Accept(",") {
		operands = append(operands, p.Formula())
	}
	if closed := p.Accept("]"); !known || !closed || p.Token.Kind != formula.End || p.Err() != nil || len(operands) != density.operands {
		return nil, t.Refuse("transition", "has a general delay (GEN) with the density "+source.Quote(t.Rate)+", which is not supported",
			"use I[time], Uniform[least, greatest] or Erlang[rate, phases], or make it exponential (EXP)")
	}
	delay := &petri.Delay{Law: density.law}
	for i, operand := range operands {
		x, err := b.expression(operand, timed, constantSite())
		if err != nil {
			return nil, t.within("density", t.Line, err)
		}
		if i > 0 || !density.scales {
			x.scaling = nil
		}
		value, unbound, err := b.number(x, t.Name)
		if err != nil {
			return nil, t.within("density", t.Line, err)
		}
		b.doubt(unbound)
		delay.Parameters = append(delay.Parameters, value)
	}
	if delay.Law == petri.Erlang {
		if rate := delay.Parameters[0]; rate == math.Trunc(rate) && rate != delay.Parameters[1] {
			b.swappable.add(t.Name)
		}
		slices.Reverse(delay.Parameters)
	}
	if delay.Validate() != nil {
		return nil, t.Refuse("transition", "has the density "+source.Quote(t.Rate)+", which is not that of a positive time",
			"give I a positive time, Uniform two rising times, and Erlang a positive rate and then a whole number of phases")
	}
	return delay, nil
}
