package draft

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/petri"
)

// Finish applies --servers (0 if not given) and --rate, and returns a valid
// net. It adds what it assumes to the notices.
func (n *Net) Finish(servers int, rates map[string]float64) (*petri.Net, error) {
	for i := range n.Transitions {
		n.Transitions[i].foldConstants()
	}
	if err := n.applyRates(rates); err != nil {
		return nil, err
	}
	if err := n.applyServers(servers); err != nil {
		return nil, err
	}
	net := &petri.Net{Name: n.Name, Places: n.Places, Measures: n.Measures, StandInRates: len(n.Doubts) > 0, Transitions: make([]petri.Transition, len(n.Transitions))}
	var untimed, disabled []string
	for i := range n.Transitions {
		t := &n.Transitions[i]
		switch {
		case t.Untimed:
			t.Rate = 1
			untimed = append(untimed, t.Name)
		case t.Rate == 0 && t.hasPlainRate():
			t.Disabled = true
			disabled = append(disabled, t.Name)
		}
		if err := cmp.Or(t.lower(n.Places), t.checkTiming(), t.preselect()); err != nil {
			return nil, err
		}
	}
	if err := n.applyCapacities(); err != nil {
		return nil, err
	}
	for i := range n.Transitions {
		n.Transitions[i].foldConstants()
		net.Transitions[i] = n.Transitions[i].Transition
	}
	switch {
	case len(untimed) == 0:
	case len(untimed) == len(n.Transitions):
		n.Notef("the model gives no rates, so every transition has rate 1; give rates with --rate or --rates")
	default:
		n.Notef("rate 1 is assumed for %s with no rate: %s; give rates with --rate or --rates", transitions(len(untimed)), source.List(untimed))
	}
	if len(disabled) > 0 {
		n.Notef("rate 0 disables %s: %s", transitions(len(disabled)), source.List(disabled))
	}
	if len(net.Places) == 0 {
		return nil, source.Fail(0, "the net has no places", "declare at least one")
	}
	if err := net.Validate(); err != nil {
		return nil, Invalid(0, err)
	}
	return net, nil
}

func transitions(count int) string {
	if count == 1 {
		return "1 transition"
	}
	return fmt.Sprintf("%d transitions", count)
}

func (t *Transition) hasPlainRate() bool {
	return t.RateByDegree == nil && t.RateFormula == nil && t.Delay == nil
}

// applyRates takes the name of a coloured transition for all its bindings, except
// those that are named themselves.
func (n *Net) applyRates(rates map[string]float64) error {
	if len(rates) == 0 {
		return nil
	}
	var names []string
	used := make(map[string]bool, len(rates))
	for i := range n.Transitions {
		t := &n.Transitions[i]
		name := t.Name
		if _, own := rates[name]; !own && t.Folded != "" {
			name = t.Folded
		}
		if len(names) == 0 || names[len(names)-1] != name {
			names = append(names, name)
		}
		used[t.Name], used[t.Folded] = true, true
		if rate, given := rates[name]; given {
			if err := t.setRate(name, rate); err != nil {
				return err
			}
		}
	}
	for _, name := range slices.Sorted(maps.Keys(rates)) {
		if !used[name] || name == "" {
			return source.Fail(0, "a rate is given for "+source.Quote(name)+", which is not a transition of the model",
				source.Suggest(name, names, "correct --rate or --rates; the transitions are "+source.List(names)))
		}
	}
	return nil
}

func (t *Transition) setRate(name string, rate float64) error {
	const remedy = "change the formula or its parameters instead"
	switch {
	case !(rate >= 0) || math.IsInf(rate, 0):
		return source.Fail(0, "the rate given for "+source.Quote(name)+" is "+Number(rate), "give a finite rate of 0 or more")
	case t.RateByDegree != nil:
		return source.Fail(t.Line, "the rate of "+source.Quote(name)+" depends on its enabling degree, so one number cannot replace it", remedy)
	case t.RateFormula != nil:
		return source.Fail(t.Line, "the rate of "+source.Quote(name)+" depends on the marking, so one number cannot replace it", remedy)
	}
	t.Rate, t.Delay, t.Untimed = rate, nil, false
	return nil
}

func (n *Net) applyServers(servers int) error {
	if servers < 0 {
		return source.Fail(0, fmt.Sprintf("--servers is %d", servers), "give a positive number or inf")
	}
	if servers == 0 {
		return nil
	}
	used := false
	var sources []string
	for i := range n.Transitions {
		t := &n.Transitions[i]
		if t.Servers != 0 || t.Immediate || t.MassAction || t.RateByDegree != nil || t.RateFormula != nil {
			continue
		}
		t.Servers, used = servers, true
		if len(t.Inputs)+len(t.VariableInputs) == 0 {
			sources = append(sources, t.Name)
		}
	}
	if !used {
		n.Notef("--servers has no effect, since the model or its format settles the servers of every transition")
	}
	if len(sources) > 0 && servers > 1 && servers != petri.Infinite {
		n.Notef("--servers multiplies by %d the rate of %s with no input arc: %s", servers, transitions(len(sources)), source.List(sources))
	}
	return nil
}

// preselect gives a transition with a routing weight a delay in place of its rate. It is no
// longer in a race, and methods for Markov chains must not take it to be.
func (t *Transition) preselect() error {
	switch {
	case t.Route == 0 || t.Delay != nil:
	case t.Disabled:
		t.Route = 0
	case !t.hasPlainRate() || t.MassAction || t.Immediate:
		return source.Fail(t.Line, "transition "+source.Quote(t.Name)+" has a routing weight, but neither a constant rate nor a delay", "give it one of those")
	default:
		t.Rate, t.Delay = 0, &petri.Delay{Law: petri.Exponential, Parameters: []float64{t.Rate}}
	}
	return nil
}

func (t *Transition) checkTiming() error {
	var cause, remedy string
	switch {
	case t.Disabled:
		return nil
	case t.RateByDegree != nil && len(t.Inputs) == 0:
		cause, remedy = "has no input arc, so it has no enabling degree", "give it a constant rate"
	case t.Rate < 0 && t.Immediate:
		cause, remedy = "has the negative weight "+Number(t.Rate), "give it a weight of 0 or more"
	case t.Rate < 0:
		cause, remedy = "has the negative rate "+Number(t.Rate), "give it a rate of 0 or more"
	case t.Servers == petri.Infinite && len(t.Inputs) == 0:
		cause, remedy = "has infinitely many servers and no input arc, so its rate is infinite", "give it one server"
	default:
		return nil
	}
	return source.Fail(t.Line, "transition "+source.Quote(t.Name)+" "+cause, remedy)
}
