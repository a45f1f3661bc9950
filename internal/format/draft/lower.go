package draft

// Read arcs, reset arcs and marking-dependent weights, restated as the arcs, guards
// and assignments that a petri.Net has.

import (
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

// Require adds conditions to the transition's guard.
func (t *Transition) Require(conditions ...*petri.Formula) {
	var all []*petri.Formula
	if t.Guard != nil {
		all = append(all, t.Guard)
	}
	for _, c := range conditions {
		if c.Op != petri.Number || c.Value == 0 {
			all = append(all, c)
		}
	}
	if len(all) == 1 {
		t.Guard = all[0]
	} else if len(all) > 1 {
		t.Guard = petri.And.Of(all...)
	}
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
	inputs, variable := weights(t.Inputs), byPlace(t.VariableInputs)
	for _, p := range slices.Sorted(maps.Keys(variable)) {
		weight := plus(petri.Add.Of(variable[p]...), inputs[p])
		limits = append(limits, petri.If.Of(weight, petri.Floor.Of(petri.Div.Of(petri.TokensOf(p), weight)), unlimited))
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

func weights(arcs []petri.Arc) map[int]int {
	at := make(map[int]int, len(arcs))
	for _, a := range arcs {
		at[a.Place] += a.Weight
	}
	return at
}

func byPlace(arcs []VariableArc) map[int][]*petri.Formula {
	at := make(map[int][]*petri.Formula, len(arcs))
	for _, a := range arcs {
		at[a.Place] = append(at[a.Place], a.Weight)
	}
	return at
}

func (t *Transition) assigned() map[int]*petri.Formula {
	at := make(map[int]*petri.Formula, len(t.Assignments))
	for _, a := range t.Assignments {
		at[a.Place] = a.Tokens
	}
	return at
}

// checked makes a weight undefined where it is negative, so that the analysis
// refuses the net if that ever happens.
func checked(weight *petri.Formula) *petri.Formula {
	if neverNegative(weight) {
		return weight
	}
	return petri.Rem.Of(weight, petri.NumberOf(1<<52))
}

// neverNegative goes by the formula's shape alone.
func neverNegative(f *petri.Formula) bool {
	switch f.Op {
	case petri.Tokens, petri.Not, petri.Less, petri.LessEq, petri.Greater, petri.GreaterEq, petri.Equal, petri.NotEqual, petri.And, petri.Or:
		return true
	case petri.Number:
		return f.Value >= 0
	case petri.If:
		return neverNegative(f.Args[1]) && neverNegative(f.Args[2])
	case petri.Add, petri.Mul, petri.Div, petri.Min, petri.Max, petri.Floor, petri.Ceil, petri.Trunc:
		return !slices.ContainsFunc(f.Args, func(arg *petri.Formula) bool { return !neverNegative(arg) })
	}
	return false
}

func checkedSum(weights []*petri.Formula) *petri.Formula {
	terms := make([]*petri.Formula, len(weights))
	for i, weight := range weights {
		terms[i] = checked(weight)
	}
	return petri.Add.Of(terms...)
}

// lower restates the variable, reset and read arcs. It follows the choice of servers.
func (t *Transition) lower(places []petri.Place) error {
	if len(t.VariableInputs) > 0 {
		if t.MassAction || t.RateByDegree != nil || t.Delay != nil && t.Servers > 1 {
			return source.Fail(t.Line, "the timing of "+source.Quote(t.Name)+" depends on its input arcs, and so cannot go with a marking-dependent weight",
				"give the whole rate as a formula")
		}
		t.spellOutServers()
	}
	reads, plainReads := t.Reads, t.Servers <= 1 && !t.MassAction && t.RateByDegree == nil
	var conditions []*petri.Formula
	if !plainReads && len(reads) > 0 {
		// Like any arc, they come before the guard, which may be undefined without them.
		for _, a := range reads {
			conditions = append(conditions, petri.GreaterEq.Of(petri.TokensOf(a.Place), petri.NumberOf(float64(a.Weight))))
		}
		if t.Guard != nil {
			conditions, t.Guard = append(conditions, t.Guard), nil
		}
	}
	for _, a := range t.VariableInhibitors {
		conditions = append(conditions, petri.Or.Of(petri.Not.Of(checked(a.Weight)), petri.Less.Of(petri.TokensOf(a.Place), a.Weight)))
	}
	t.Require(conditions...)
	if len(t.VariableInputs)+len(t.VariableOutputs)+len(t.Resets) > 0 {
		if err := t.assignVariableArcs(places); err != nil {
			return err
		}
	}
	t.VariableInputs, t.VariableOutputs, t.VariableInhibitors, t.Resets, t.Reads = nil, nil, nil, nil, nil
	if plainReads && len(reads) > 0 {
		return t.takeAndGiveBack(reads, places)
	}
	return nil
}

func (t *Transition) assignVariableArcs(places []petri.Place) error {
	inputs, outputs, assigned := weights(t.Inputs), weights(t.Outputs), t.assigned()
	after := map[int]*petri.Formula{} // by place, before its constant outputs
	left := func(p int) *petri.Formula {
		if f := after[p]; f != nil {
			return f
		}
		return plus(petri.TokensOf(p), -inputs[p])
	}
	var covered []*petri.Formula
	taken := byPlace(t.VariableInputs)
	for _, p := range slices.Sorted(maps.Keys(taken)) {
		weight := petri.Add.Of(taken[p]...)
		if weight.Op == petri.Tokens && weight.Place == p && inputs[p] == 0 {
			after[p] = petri.NumberOf(0) // it takes all there is
			continue
		}
		covered = append(covered, petri.GreaterEq.Of(left(p), checkedSum(taken[p])))
		after[p] = petri.Sub.Of(left(p), weight)
	}
	t.Require(covered...)
	for _, p := range t.Resets {
		after[p] = petri.NumberOf(0)
	}
	for p, given := range byPlace(t.VariableOutputs) {
		after[p] = petri.Add.Of(left(p), checkedSum(given))
	}
	t.Assignments = slices.Clip(t.Assignments) // bindings may share the list
	for _, p := range slices.Sorted(maps.Keys(after)) {
		if assigned[p] != nil {
			return source.Fail(t.Line, source.Quote(t.Name)+" both sets "+source.Quote(places[p].Name)+" and has a reset or marking-dependent arc there", "keep one")
		}
		t.Assignments = append(t.Assignments, petri.Assignment{Place: p, Tokens: plus(after[p], outputs[p])})
	}
	return nil
}

// takeAndGiveBack makes plain arcs of read arcs, on which engines are faster than on
// a guard. The timing must not depend on the inputs.
func (t *Transition) takeAndGiveBack(reads []petri.Arc, places []petri.Place) error {
	inputs := weights(t.Inputs)
	t.Inputs, t.Outputs = slices.Clone(t.Inputs), slices.Clone(t.Outputs)
	for _, a := range reads {
		if a.Weight -= inputs[a.Place]; a.Weight > 0 {
			t.Inputs, t.Outputs = append(t.Inputs, a), append(t.Outputs, a)
			inputs[a.Place] += a.Weight
		}
	}
	_, err := t.JoinArcs(places)
	return err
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
