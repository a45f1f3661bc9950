package petri

import "math"

// InitialMarking returns the tokens of each place, in a new slice.
func (n *Net) InitialMarking() []int {
	marking := make([]int, len(n.Places))
	for i, p := range n.Places {
		marking[i] = p.Tokens
	}
	return marking
}

// Degree returns the enabling degree: how many times over the marking covers
// the input arcs. It is 0 for a disabled or inhibited transition and where the
// guard is 0, and otherwise Infinite for one without input arcs.
func (t *Transition) Degree(marking []int) int {
	if t.Disabled {
		return 0
	}
	for _, a := range t.Inhibitors {
		if marking[a.Place] >= a.Weight {
			return 0
		}
	}
	degree := Infinite
	for _, a := range t.Inputs {
		tokens := marking[a.Place]
		if a.Weight != 1 { // a division takes longer than all the rest
			tokens /= a.Weight
		}
		degree = min(degree, tokens)
	}
	if degree > 0 && t.Guard != nil && t.Guard.At(marking) == 0 {
		return 0
	}
	return degree
}

// RateAt returns the firing rate at an enabling degree, for a transition with no
// RateFormula, MassAction or Delay.
func (t *Transition) RateAt(degree int) float64 {
	switch {
	case degree == 0:
		return 0
	case t.RateByDegree != nil:
		return t.RateByDegree.Rate(degree)
	}
	return t.Rate * float64(min(degree, max(t.Servers, 1)))
}

// RateIn returns the firing rate in a marking, or an immediate transition's weight.
// It is 0 where the transition is not enabled, priorities aside, and NaN where a
// formula has no value. A transition with a Delay has no rate.
func (t *Transition) RateIn(marking []int) float64 {
	degree := t.Degree(marking)
	switch {
	case degree == 0:
		return 0
	case t.Guard != nil && math.IsNaN(t.Guard.At(marking)):
		return math.NaN()
	case t.RateByDegree != nil:
		return t.RateByDegree.Rate(degree)
	}
	rate, factor := t.Rate, float64(min(degree, max(t.Servers, 1)))
	if t.RateFormula != nil {
		rate = t.RateFormula.At(marking)
	}
	if t.MassAction {
		for _, a := range t.Inputs {
			for taken := range a.Weight {
				factor *= float64(marking[a.Place] - taken)
			}
		}
	}
	return Mul.Apply(rate, factor)
}

// Fire fires the transition once, in place. The marking must enable it, and its
// assignments must have whole values there.
func (t *Transition) Fire(marking []int) {
	var few [8]int
	assigned := few[:0]
	for _, a := range t.Assignments {
		assigned = append(assigned, int(a.Tokens.At(marking)))
	}
	for _, a := range t.Inputs {
		marking[a.Place] -= a.Weight
	}
	for _, a := range t.Outputs {
		marking[a.Place] += a.Weight
	}
	for i, a := range t.Assignments {
		marking[a.Place] = assigned[i]
	}
}
