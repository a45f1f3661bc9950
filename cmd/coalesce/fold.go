package main

import (
	"slices"

	"github.com/coalesce-spn/coalesce/internal/method/measure"
	"github.com/coalesce-spn/coalesce/petri"
)

// folding is the columns of a coloured net with each place's colours summed.
type folding []measure.Group

func newFolding(net *petri.Net) folding {
	all := measure.Places(net)
	sums, summed := all[len(net.Places):], make([]bool, len(net.Places))
	for _, g := range sums {
		for _, p := range g.Members {
			summed[p] = true
		}
	}
	columns := slices.Concat(sums, slices.DeleteFunc(all[:len(net.Places):len(net.Places)], func(g measure.Group) bool { return summed[g.Members[0]] }))
	slices.SortFunc(columns, func(a, b measure.Group) int { return a.Members[0] - b.Members[0] })
	return columns
}

func (f folding) names() []string {
	names := make([]string, len(f))
	for i, g := range f {
		names[i] = g.Name
	}
	return names
}

// sum returns nil for nil.
func (f folding) sum(marking []int) []int {
	if marking == nil {
		return nil
	}
	sums := make([]int, len(f))
	for i, g := range f {
		for _, p := range g.Members {
			sums[i] += marking[p]
		}
	}
	return sums
}
