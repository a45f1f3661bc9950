package structure

import (
	"slices"

	"github.com/coalesce-spn/coalesce/petri"
)

// Changing reports, by place, whether some transition that is not disabled changes its tokens.
func Changing(net *petri.Net) []bool {
	changing := make([]bool, len(net.Places))
	for i := range net.Transitions {
		t := &net.Transitions[i]
		if t.Disabled {
			continue
		}
		for _, x := range Bag(t.Outputs).Minus(Bag(t.Inputs)) {
			changing[x.Index] = true
		}
		for _, a := range t.Assignments {
			changing[a.Place] = true
		}
	}
	return changing
}

// Pruned returns a net with the same places and reachable markings, but not the same rates, or the
// net itself if there is nothing to prune. Starved transitions are disabled, and arcs that only read
// a constant place are gone. An unfolded net can have thousands of both: the first hide its
// semiflows, and the second seem to tie all its parts together.
func Pruned(net *petri.Net) *petri.Net {
	pruned, differs := &petri.Net{Name: net.Name, Places: net.Places, Transitions: slices.Clone(net.Transitions)}, false
	_, starved := Starved(net)
	for i := range pruned.Transitions {
		if t := &pruned.Transitions[i]; starved[i] && !t.Disabled {
			t.Disabled, differs = true, true
		}
	}
	changing := Changing(pruned)
	isMet := func(a petri.Arc) bool { return !changing[a.Place] && a.Weight <= net.Places[a.Place].Tokens }
	for i := range pruned.Transitions {
		t := &pruned.Transitions[i]
		// A rate that is computed from the arcs might not be valid without them.
		computed := t.RateByDegree != nil || t.MassAction || t.Servers > 1 && (t.Guard != nil || t.RateFormula != nil)
		if !t.Disabled && !computed && slices.ContainsFunc(t.Inputs, isMet) {
			t.Inputs, t.Outputs = slices.DeleteFunc(slices.Clone(t.Inputs), isMet), slices.DeleteFunc(slices.Clone(t.Outputs), isMet)
			differs = true
		}
	}
	if !differs {
		return net
	}
	return pruned
}
