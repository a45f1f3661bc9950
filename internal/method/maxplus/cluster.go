package maxplus

// The routing policy. A cluster is the transitions that share their input places. When it
// becomes enabled, one of them is chosen, and fires after its time. The tokens stay in
// place meanwhile, and in a free-choice net nothing else can take them.

import (
	"fmt"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/method/maxplus/draw"
	"github.com/coalesce-spn/coalesce/petri"
)

type cluster struct {
	members []int // transitions that can be chosen
	route   draw.Choice
	inputs  []petri.Arc
	servers int
	race    bool // all members count as busy, as in the Markov chain
}

// findClusters disables the transitions that an immediate one always forestalls. It
// returns the law of each other transition's time, which is nil for an immediate one.
func findClusters(bare *petri.Net) (clusters []cluster, laws []*petri.Delay, err error) {
	const none = -1
	taker := slices.Repeat([]int{none}, len(bare.Places)) // a cluster
	for i := range bare.Transitions {
		t := &bare.Transitions[i]
		if t.Disabled {
			continue
		}
		shared := slices.IndexFunc(t.Inputs, func(a petri.Arc) bool { return taker[a.Place] != none })
		if shared < 0 {
			for _, a := range t.Inputs {
				taker[a.Place] = len(clusters)
			}
			clusters = append(clusters, cluster{members: []int{i}, inputs: t.Inputs})
			continue
		}
		place := t.Inputs[shared].Place
		c := &clusters[taker[place]]
		if len(t.Inputs) != len(c.inputs) || slices.ContainsFunc(t.Inputs, func(a petri.Arc) bool { return taker[a.Place] != taker[place] }) {
			return nil, nil, fmt.Errorf("transitions %q and %q compete for place %q but differ in their other inputs, so the net is not free-choice",
				bare.Transitions[c.members[0]].Name, t.Name, bare.Places[place].Name)
		}
		c.members = append(c.members, i)
	}
	laws = make([]*petri.Delay, len(bare.Transitions))
	for i := range clusters {
		if err := clusters[i].setPolicy(bare, laws); err != nil {
			return nil, nil, err
		}
	}
	return clusters, laws, nil
}

func (c *cluster) setPolicy(bare *petri.Net, laws []*petri.Delay) error {
	best := &bare.Transitions[c.members[0]]
	for _, i := range c.members {
		if t := &bare.Transitions[i]; t.Immediate && (!best.Immediate || t.Priority > best.Priority) {
			best = t
		}
	}
	c.members = slices.DeleteFunc(c.members, func(i int) bool {
		t := &bare.Transitions[i]
		t.Disabled = best.Immediate && (!t.Immediate || t.Priority < best.Priority)
		return t.Disabled
	})
	c.servers, c.race = max(best.Servers, 1), !best.Immediate && best.Delay == nil
	weights := make([]float64, len(c.members))
	total := &petri.Delay{Law: petri.Exponential, Parameters: []float64{0}} // the winner of a race takes this time, whoever it is
	for j, i := range c.members {
		t := &bare.Transitions[i]
		switch {
		case t.Immediate:
			weights[j] = t.Rate
		case c.race && t.Delay == nil:
			weights[j], laws[i] = t.Rate, total
			total.Parameters[0] += t.Rate
		case len(c.members) == 1:
			weights[j], laws[i] = 1, t.Delay
		case t.Route > 0 && best.Route > 0:
			weights[j], laws[i] = t.Route, t.Delay
		default:
			other := best
			if t == best {
				other = &bare.Transitions[c.members[1]]
			}
			return fmt.Errorf("transitions %q and %q compete for place %q, and neither are both exponential nor have both a routing weight; "+
				"a race among other times is not supported, so give each a route clause, or choose by immediate transitions",
				t.Name, other.Name, bare.Places[c.inputs[0].Place].Name)
		}
	}
	c.route = draw.NewChoice(weights)
	return nil
}
