package measure

import (
	"slices"

	"github.com/coalesce-spn/coalesce/petri"
)

// Busy returns the share of a timed transition's servers that are at work in a marking. The
// degree is its enabling degree there, or 0 if its rate is 0. Infinitely many servers count as
// one, and so does a rate that is given as a whole.
func Busy(t *petri.Transition, degree int, marking []int) float64 {
	switch {
	case degree == 0:
		return 0
	case t.Servers == petri.Infinite, t.RateByDegree != nil:
		return 1
	case t.Servers > 1:
		return float64(min(degree, t.Servers)) / float64(t.Servers)
	}
	if working, servers := speltServers(t.RateFormula); working != nil {
		return working.At(marking) / servers
	}
	return 1
}

// speltServers finds the servers of a transition with a marking-dependent input arc. A net has
// no such arcs, so the readers write its rate as rate × min(degree, servers), with the degree
// spelt out. That formula is all that is left of the servers, also in a converted file. It
// returns the second factor, or nil for any other rate.
func speltServers(rate *petri.Formula) (working *petri.Formula, servers float64) {
	if rate == nil || rate.Op != petri.Mul {
		return nil, 0
	}
	working = rate.Args[len(rate.Args)-1]
	if working.Op != petri.Min || len(working.Args) != 2 || working.Args[1].Op != petri.Number || !spellsDegree(working.Args[0]) {
		return nil, 0
	}
	return working, working.Args[1].Value
}

// spellsDegree knows the degree of a marking-dependent arc by the number that stands for "no
// limit" where the arc's weight is 0.
func spellsDegree(f *petri.Formula) bool {
	return f.Op == petri.Number && f.Value == petri.MaxTokens+1 || slices.ContainsFunc(f.Args, spellsDegree)
}
