package saturation

// The vanishing markings of a whole net, and those from which time never goes on.

import (
	"slices"

	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/mdd"
	"github.com/coalesce-spn/coalesce/petri"
)

// overLeaps unites what a function gives for every leap from a set of tangible
// markings, and the set itself if keep is Full. Each leap is taken at its own top
// level, so one pass serves them all.
func (s *settler) overLeaps(set, keep mdd.Node, result func(*leap, mdd.Node) mdd.Node) mdd.Node {
	f := s.firings.forest
	return bottomUp(f, set, keep, func(n, all mdd.Node) mdd.Node {
		for _, l := range s.leaps[f.Level(n)] {
			all = f.Unite(all, result(l, n))
		}
		return all
	})
}

// passed returns a set of tangible markings with all that one leap passes from it.
func (s *settler) passed(set mdd.Node) mdd.Node {
	if s.links == nil {
		return set
	}
	return s.overLeaps(set, mdd.Full, s.passedBy)
}

// visited returns every reachable marking, given those passed from the tangible ones.
func (s *settler) visited(passed mdd.Node) mdd.Node {
	first, _ := s.settleMarking(s.firings.system.Initial)
	return s.firings.forest.Unite(first, passed)
}

// trapped returns the reachable markings that lead to no tangible one.
func (s *settler) trapped(reachable mdd.Node) mdd.Node {
	if s.links == nil {
		return mdd.Empty
	}
	f, initial := s.firings.forest, s.firings.system.Initial
	stuck := func(c *cascade, set mdd.Node) mdd.Node {
		if !c.mayLoop {
			return mdd.Empty
		}
		passed, tangible := s.settle(c, set)
		return f.Apply(mdd.Difference, passed, s.unsettle(c, tangible, passed))
	}
	return f.Unite(
		stuck(s.cascadeAt(initial), f.Singleton(initial)),
		s.overLeaps(reachable, mdd.Empty, func(l *leap, n mdd.Node) mdd.Node { return stuck(l.cascade, s.firings.fired(l.event, n)) }),
	)
}

// stopsTime reports whether the structure proves that time stops at the end of a path.
// It serves where the markings never end. The proof is an immediate transition that
// needs nothing, or a marked set of places that immediate firings cannot empty and in
// which any token enables one.
func (x *explorer) stopsTime(p path) bool {
	net := x.system.Net
	inTrap := make([]bool, len(net.Places))
	for i := range x.urgent {
		switch t := x.system.Transition(&x.urgent[i]); {
		case event.HasFormula(t) || len(t.Inhibitors) > 0:
		case len(t.Inputs) == 0:
			return true
		case len(t.Inputs) == 1 && t.Inputs[0].Weight == 1:
			inTrap[t.Inputs[0].Place] = true
		}
	}
	for shrunk := true; shrunk; {
		shrunk = false
		x.forest.Spend(len(x.urgent))
		drop := func(place int) { shrunk, inTrap[place] = shrunk || inTrap[place], false }
		for i := range x.urgent {
			t := x.system.Transition(&x.urgent[i])
			for _, a := range t.Assignments {
				drop(a.Place)
			}
			if !slices.ContainsFunc(t.Outputs, func(a petri.Arc) bool { return inTrap[a.Place] }) {
				for _, a := range t.Inputs {
					drop(a.Place)
				}
			}
		}
	}
	marking := slices.Clone(x.system.Initial)
	for _, i := range p {
		x.system.Events[i].Add(marking, 1)
	}
	for place, in := range inTrap {
		if in && marking[x.system.Level[place]] > 0 {
			return true
		}
	}
	return false
}
