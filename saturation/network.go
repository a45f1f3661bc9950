package saturation

// A closed queueing network needs no saturation. Its tokens move one at a time, and each can get
// to every place of its part of the net. So every way to spread them over that part is reachable.

import (
	"slices"

	"github.com/coalesce-spn/coalesce/internal/structure"
	"github.com/coalesce-spn/coalesce/mdd"
	"github.com/coalesce-spn/coalesce/petri"
)

// closedNetwork returns the reachable markings of such a network, or Empty for any other net.
func (x *explorer) closedNetwork() mdd.Node {
	net := x.system.Net
	if !structure.Classify(net).StateMachine || !structure.Undoable(net) {
		return mdd.Empty
	}
	parts := structure.NewPartition(len(net.Places))
	for _, e := range x.system.Events {
		parts.Join(int(e.Terms[0].Level), int(e.Terms[len(e.Terms)-1].Level))
	}
	levels, tokens := make([][]int32, len(parts)), make([]int, len(parts))
	for level, initial := range x.system.Initial {
		top := parts.First(level)
		levels[top], tokens[top] = append(levels[top], int32(level)), tokens[top]+int(initial)
	}
	if slices.Max(tokens) > petri.MaxTokens {
		return mdd.Empty
	}
	set := mdd.Full
	for top := range slices.Backward(levels) {
		if levels[top] != nil {
			set = x.forest.Apply(mdd.Intersection, set, x.spread(int32(tokens[top]), levels[top]))
		}
	}
	return set
}

// spread returns the vectors that have that many tokens in some levels together.
func (x *explorer) spread(tokens int32, levels []int32) mdd.Node {
	f, last := x.forest, len(levels)-1
	var below []mdd.Node // by the tokens that are left for the lower levels
	node := func(i int, left int32) mdd.Node {
		mark := f.Begin()
		if i == last {
			f.Push(left, mdd.Full)
		}
		for value := int32(0); i < last && value <= left; value++ {
			f.Push(value, below[left-value])
		}
		return f.Finish(mark, levels[i], mdd.Empty)
	}
	for i := last; i > 0; i-- {
		var here []mdd.Node
		for left := range tokens + 1 {
			here = append(here, node(i, left))
		}
		below = here
	}
	return node(0, tokens)
}
