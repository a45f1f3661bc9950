package structure

import (
	"slices"

	"github.com/coalesce-spn/coalesce/petri"
)

// Classes says which classical families a net belongs to. All of them ask for arcs of
// weight 1, and no inhibitor arc, guard or assignment. Disabled transitions do not count.
// Timing plays no part: a member may have priorities, delays, or a rate formula that is
// sometimes 0.
type Classes struct {
	StateMachine            bool // each transition has one input and one output place
	GeneralizedStateMachine bool // at most one of each
	EventGraph              bool // each place has one input and one output transition
	FreeChoice              bool // transitions that share an input place share all of them
}

// Classify takes time in proportion to the net's size.
func Classify(net *petri.Net) Classes {
	c := Classes{true, true, true, true}
	producers, consumers := make([]int, len(net.Places)), make([]int, len(net.Places))
	weighted := func(a petri.Arc) bool { return a.Weight != 1 }
	for i := range net.Transitions {
		t := &net.Transitions[i]
		if t.Disabled {
			continue
		}
		if len(t.Inhibitors)+len(t.Assignments) > 0 || t.Guard != nil || slices.ContainsFunc(t.Inputs, weighted) || slices.ContainsFunc(t.Outputs, weighted) {
			return Classes{}
		}
		c.StateMachine = c.StateMachine && len(t.Inputs) == 1 && len(t.Outputs) == 1
		c.GeneralizedStateMachine = c.GeneralizedStateMachine && len(t.Inputs) <= 1 && len(t.Outputs) <= 1
		for _, a := range t.Inputs {
			consumers[a.Place]++
		}
		for _, a := range t.Outputs {
			producers[a.Place]++
		}
	}
	c.EventGraph = !slices.ContainsFunc(slices.Concat(producers, consumers), func(n int) bool { return n != 1 })
	for _, cluster := range Clusters(net) {
		for _, t := range cluster.Transitions {
			c.FreeChoice = c.FreeChoice && len(net.Transitions[t].Inputs) == len(cluster.Places)
		}
	}
	return c
}

// Cluster is a least set of nodes that has the input places of its transitions and the
// output transitions of its places. Both lists rise, and one of them may be empty.
type Cluster struct{ Places, Transitions []int }

// Clusters partitions the places and the transitions that are not disabled. The clusters
// come by their first place, and those without a place last.
func Clusters(net *petri.Net) []Cluster {
	places := len(net.Places)
	parts := NewPartition(places + len(net.Transitions))
	for i := range net.Transitions {
		if t := &net.Transitions[i]; !t.Disabled {
			for _, a := range t.Inputs {
				parts.Join(a.Place, places+i)
			}
		}
	}
	var clusters []Cluster
	number := make([]int, len(parts))
	for node := range parts {
		if node >= places && net.Transitions[node-places].Disabled {
			continue
		}
		if parts.First(node) == node {
			number[node], clusters = len(clusters), append(clusters, Cluster{})
		}
		if c := &clusters[number[parts.First(node)]]; node < places {
			c.Places = append(c.Places, node)
		} else {
			c.Transitions = append(c.Transitions, node-places)
		}
	}
	return clusters
}

// Partition is a union-find structure in which the least member stands for its part.
type Partition []int

// NewPartition leaves each number below the size alone.
func NewPartition(size int) Partition {
	p := make(Partition, size)
	for i := range p {
		p[i] = i
	}
	return p
}

// First returns the least member of a part.
func (p Partition) First(i int) int {
	for ; p[i] != i; i = p[i] {
		p[i] = p[p[i]]
	}
	return i
}

// Join reports whether the two were apart.
func (p Partition) Join(a, b int) bool {
	a, b = p.First(a), p.First(b)
	p[max(a, b)] = min(a, b)
	return a != b
}
