package draft

// Reset arcs, marking-dependent weights and capacities, restated as the guards,
// inhibitor arcs and assignments that a petri.Net has.

import (
	"fmt"
	"maps"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/petri"
)

// VariableArc is an arc whose weight is a formula of the marking before the firing.
type VariableArc struct {
	Place  int
	Weight *petri.Formula
}

// Capacity disables any firing after which the places would hold more than Most
// tokens together.
type Capacity struct {
	Places []int
	Most   int
	Line   int
}

// Require adds a condition to the transition's guard.
func (t *Transition) Require(condition *petri.Formula) {
	if t.Guard != nil {
		condition = petri.And.Of(t.Guard, condition)
	}
	t.Guard = condition
}

// DegreeFormula returns the enabling degree as a formula, for markings that enable
// the transition. It is nil if there is no input arc. A variable arc sets no limit
// where its weight is 0, and the degree is 1 where none does.
func (t *Transition) DegreeFormula() *petri.Formula {
	unlimited := petri.NumberOf(petri.MaxTokens + 1)
	var limits []*petri.Formula
	for _, a := range t.Inputs {
		limit := petri.TokensOf(a.Place)
		if a.Weight > 1 {
			limit = petri.Floor.Of(petri.Div.Of(limit, petri.NumberOf(float64(a.Weight))))
		}
		limits = append(limits, limit)
	}
	for _, a := range t.VariableInputs {
		weight := petri.Add.Of(a.Weight, petri.NumberOf(float64(weightAt(t.Inputs, a.Place))))
		limits = append(limits, petri.If.Of(weight, petri.Floor.Of(petri.Div.Of(petri.TokensOf(a.Place), weight)), unlimited))
	}
	if len(limits) == 0 {
		return nil
	}
	degree := petri.Min.Of(limits...)
	if len(t.Inputs) == 0 {
		degree = petri.If.Of(petri.Less.Of(degree, unlimited), degree, petri.NumberOf(1))
	}
	return degree
}

func weightAt(arcs []petri.Arc, place int) int {
	if i := slices.IndexFunc(arcs, func(a petri.Arc) bool { return a.Place == place }); i >= 0 {
		return arcs[i].Weight
	}
	return 0
}

// checked makes a weight undefined where it is negative, so that the analysis
// refuses the net if that ever happens.
func checked(weight *petri.Formula) *petri.Formula {
	if weight.Op == petri.Tokens {
		return weight
	}
	return petri.Rem.Of(weight, petri.NumberOf(1<<52))
}

// lower restates the variable and reset arcs.
func (t *Transition) lower(places []petri.Place) error {
	if len(t.VariableInputs) > 0 {
		if t.MassAction || t.RateByDegree != nil || t.Delay != nil && t.Servers > 1 {
			return source.Fail(t.Line, "the timing of "+source.Quote(t.Name)+" depends on its input arcs, and so cannot go with a marking-dependent weight",
				"give the whole rate as a formula")
		}
		t.spellOutServers()
	}
	for _, a := range t.VariableInhibitors {
		t.Require(petri.Or.Of(petri.Not.Of(checked(a.Weight)), petri.Less.Of(petri.TokensOf(a.Place), a.Weight)))
	}
	after := map[int]*petri.Formula{} // by place, before its constant outputs
	left := func(p int) *petri.Formula {
		if f := after[p]; f != nil {
			return f
		}
		return plus(petri.TokensOf(p), -weightAt(t.Inputs, p))
	}
	for _, a := range t.VariableInputs {
		if a.Weight.Op == petri.Tokens && a.Weight.Place == a.Place && left(a.Place).Op == petri.Tokens {
			after[a.Place] = petri.NumberOf(0) // it takes all there is
			continue
		}
		t.Require(petri.GreaterEq.Of(left(a.Place), checked(a.Weight)))
		after[a.Place] = petri.Sub.Of(left(a.Place), a.Weight)
	}
	for _, p := range t.Resets {
		after[p] = petri.NumberOf(0)
	}
	for _, a := range t.VariableOutputs {
		after[a.Place] = petri.Add.Of(left(a.Place), checked(a.Weight))
	}
	for _, p := range slices.Sorted(maps.Keys(after)) {
		if slices.ContainsFunc(t.Assignments, func(a petri.Assignment) bool { return a.Place == p }) {
			return source.Fail(t.Line, source.Quote(t.Name)+" both sets "+source.Quote(places[p].Name)+" and has a reset or marking-dependent arc there", "keep one")
		}
		t.Assignments = append(t.Assignments, petri.Assignment{Place: p, Tokens: plus(after[p], weightAt(t.Outputs, p))})
	}
	t.VariableInputs, t.VariableOutputs, t.VariableInhibitors, t.Resets = nil, nil, nil, nil
	return nil
}

// spellOutServers moves the busy servers into the rate's formula.
func (t *Transition) spellOutServers() {
	if t.Servers <= 1 || t.Disabled {
		return
	}
	busy := t.DegreeFormula()
	if t.Servers != petri.Infinite {
		busy = petri.Min.Of(busy, petri.NumberOf(float64(t.Servers)))
	}
	if t.RateFormula == nil {
		t.RateFormula = petri.NumberOf(t.Rate)
	}
	t.RateFormula, t.Servers = petri.Mul.Of(t.RateFormula, busy), 1
}

func plus(f *petri.Formula, n int) *petri.Formula {
	switch {
	case n > 0:
		return petri.Add.Of(f, petri.NumberOf(float64(n)))
	case n < 0:
		return petri.Sub.Of(f, petri.NumberOf(float64(-n)))
	}
	return f
}

// applyCapacities restates the capacities. It follows lower.
func (n *Net) applyCapacities() error {
	at := make(map[int][]int) // capacities, by place
	for i, c := range n.Capacities {
		tokens := 0
		for _, p := range c.Places {
			at[p], tokens = append(at[p], i), tokens+n.Places[p].Tokens
		}
		if tokens > c.Most {
			return source.Fail(c.Line, fmt.Sprintf("%s starts with %d tokens, above its capacity of %d", source.Quote(n.Places[c.Places[0]].Name), tokens, c.Most),
				"raise the capacity or take tokens out")
		}
	}
	for i := range n.Transitions {
		t := &n.Transitions[i]
		var touched []int
		for _, a := range t.Outputs {
			touched = append(touched, at[a.Place]...)
		}
		for _, a := range t.Assignments {
			touched = append(touched, at[a.Place]...)
		}
		slices.Sort(touched)
		for _, c := range slices.Compact(touched) {
			t.respect(n.Capacities[c])
		}
	}
	n.Capacities = nil
	return nil
}

func (t *Transition) respect(c Capacity) {
	terms, gain, assigned := make([]*petri.Formula, len(c.Places)), 0, false
	for i, p := range c.Places {
		if j := slices.IndexFunc(t.Assignments, func(a petri.Assignment) bool { return a.Place == p }); j >= 0 {
			terms[i], assigned = t.Assignments[j].Tokens, true
		} else {
			terms[i], gain = petri.TokensOf(p), gain+weightAt(t.Outputs, p)-weightAt(t.Inputs, p)
		}
	}
	switch blocking := c.Most - gain + 1; {
	case !assigned && gain <= 0:
	case assigned || len(c.Places) > 1:
		t.Require(petri.Less.Of(petri.Add.Of(terms...), petri.NumberOf(float64(blocking))))
	case blocking < 1:
		t.Disabled = true
	default:
		t.Inhibit(c.Places[0], blocking)
	}
}

// Inhibit disables the transition while a place holds that many tokens or more.
func (t *Transition) Inhibit(place, tokens int) {
	if i := slices.IndexFunc(t.Inhibitors, func(a petri.Arc) bool { return a.Place == place }); i >= 0 {
		t.Inhibitors[i].Weight = min(t.Inhibitors[i].Weight, tokens)
	} else {
		t.Inhibitors = append(t.Inhibitors, petri.Arc{Place: place, Weight: tokens})
	}
}

// foldConstants drops the formulas that do not depend on the marking.
func (t *Transition) foldConstants() {
	if f := t.RateFormula; f != nil && f.Op == petri.Number {
		t.Rate, t.RateFormula = f.Value, nil
	}
	if f := t.Guard; f != nil && f.Op == petri.Number {
		t.Disabled, t.Guard = t.Disabled || f.Value == 0, nil
	}
}
