package maxplus

// What the kinds of a net's laws decide.

import (
	"fmt"
	"slices"

	"github.com/coalesce-spn/coalesce/petri"
)

// General returns the first transition that keeps a net from being a Markov chain, or nil.
func General(net *petri.Net) *petri.Transition {
	for i := range net.Transitions {
		if t := &net.Transitions[i]; t.Delay != nil && !t.Disabled {
			return t
		}
	}
	return nil
}

// Departure says how such a transition departs from a Markov chain's.
func Departure(t *petri.Transition) string {
	if t.Delay.Law == petri.Exponential {
		return fmt.Sprintf("transition %q is preselected by a routing weight", t.Name)
	}
	return fmt.Sprintf("transition %q has a general (%s) delay", t.Name, t.Delay.Law)
}

// remedy is empty where another engine may apply.
func remedy(net *petri.Net) string {
	if t := General(net); t != nil {
		return "nor does any other, since " + Departure(t) + " and the net is not a Markov chain; " +
			"make it a live, bounded event graph or a live, safe free-choice net, or let exponential times race"
	}
	return ""
}

// checkBeats refuses two separate parts that may both be periodic. Each would be
// stationary, but their joint law would depend on the phase between them at the start.
func (m *Model) checkBeats() error {
	var periodic []string
	for _, p := range m.parts {
		if atoms, unbounded := m.kinds(p.outline); atoms && !unbounded {
			periodic = append(periodic, p.Transitions[0].Name)
		}
	}
	if len(periodic) > 1 {
		return fmt.Errorf("transitions %q and %q lie in separate parts that have constant or empirical times and no unbounded one, "+
			"so the two may keep in step for ever; give each part a file of its own", periodic[0], periodic[1])
	}
	return nil
}

// Unbounded reports whether a law has a density that is positive at every positive time.
func Unbounded(law *petri.Delay) bool {
	return law.Law != petri.Constant && law.Law != petri.Uniform && law.Law != petri.Empirical
}

// kinds reports whether a part has a time that takes single values, and an unbounded one.
func (m *Model) kinds(o outline) (atoms, unbounded bool) {
	for _, t := range o.transitions {
		if law := m.laws[t]; law != nil {
			atoms, unbounded = atoms || law.Law == petri.Constant || law.Law == petri.Empirical, unbounded || Unbounded(law)
		}
	}
	return atoms, unbounded
}

// Regenerates reports whether every part has an unbounded time. While that lasts, all else
// comes to rest in one blocking marking, so there is one steady state and rank one comes.
// Without such a time, a sample that ends is exact all the same.
func (m *Model) Regenerates() bool {
	return !slices.ContainsFunc(m.parts, func(p part) bool { _, unbounded := m.kinds(p.outline); return !unbounded })
}
