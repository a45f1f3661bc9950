package gspn

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/coalesce-spn/coalesce/internal/format/draft"
	"github.com/coalesce-spn/coalesce/internal/format/formula"
	"github.com/coalesce-spn/coalesce/internal/format/source"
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
	case declared.Timing == Immediate:
		return b.immediate(declared, at)
	}
	return b.exponential(declared, at)
}

func (b *builder) immediate(declared *Transition, at site) (step, error) {
	priority, err := b.literal(declared.Priority, 0, declared.Node, "the priority")
	if err != nil {
		return nil, err
	}
	weight, err := b.rate(declared, "weight", at)
	return func(t *draft.Transition, in scope) error {
		t.Immediate, t.Priority = true, priority
		return b.setRate(t, weight, declared.Name, in)
	}, err
}

// exponential applies the servers only to a rate that reaches the solvers as a number, or as
// the name of a real parameter. They take any other formula for the whole rate.
func (b *builder) exponential(declared *Transition, at site) (step, error) {
	trimmed := strings.TrimSpace(declared.Rate)
	_, isNumber := formula.ParseNumber(trimmed)
	plain := isNumber || b.isReal(declared.Rate)
	servers, badServers := b.servers(declared)
	if plain && badServers != nil {
		return nil, badServers
	}
	rate, err := b.rate(declared, "rate", at)
	return func(t *draft.Transition, in scope) error {
		t.Servers = servers
		switch {
		case plain, declared.Servers == "1":
		case b.unfolds && b.unfoldsToPlainRate(rate, in):
			if badServers != nil {
				return badServers
			}
			b.perServer.add(declared.Name)
		case b.isReal(trimmed):
			t.Servers = 1
			b.padded.add(declared.Name)
		default:
			t.Servers = 1
			b.wholeRate.add(declared.Name)
		}
		return b.setRate(t, rate, declared.Name, in)
	}, err
}

// rate prepares a transition's rate or weight, which messages call part.
func (b *builder) rate(declared *Transition, part string, at site) (*expression, error) {
	x, err := b.prepare(strings.TrimSpace(declared.Rate), declared.Line, timed, at)
	if err != nil {
		return nil, declared.within(part, declared.Line, err)
	}
	x.unfolded = b.unfolds
	if !b.model.ForSolvers && needsFractBrackets(x.solvers) {
		b.flattened.add(declared.Name)
	}
	return x, nil
}

func (b *builder) setRate(t *draft.Transition, rate *expression, owner string, in scope) error {
	f, unbound, err := b.compile(rate, owner, in)
	b.doubt(unbound)
	t.RateFormula = f
	return err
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
