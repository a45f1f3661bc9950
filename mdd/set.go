package mdd

import (
	"iter"
	"math/big"
	"slices"
)

// Singleton returns the set of one vector.
func (f *Forest) Singleton(vector []int32) Node {
	n := Full
	for level := f.levels - 1; level >= 0; level-- {
		mark := f.Begin()
		f.Push(vector[level], n)
		n = f.Finish(mark, level, Empty)
	}
	return n
}

// Contains reports whether a vector is in a set.
func (f *Forest) Contains(set Node, vector []int32) bool { return f.Evaluate(set, vector) != 0 }

// Count returns the size of a finite set.
func (f *Forest) Count(set Node) *big.Int { return f.Flatten(set).Count() }

// All yields the vectors of a finite set in lexicographic order, in one slice
// that it reuses.
func (f *Forest) All(set Node) iter.Seq[[]int32] {
	return func(yield func([]int32) bool) {
		if set == Empty {
			return
		}
		vector := make([]int32, f.levels)
		ahead := make([][]Edge, f.levels) // the edge taken at each level, and those after it
		ahead[0] = f.Edges(set)
		for level := 0; level >= 0; {
			for ; level < len(ahead); level++ {
				vector[level] = ahead[level][0].Value
				if level+1 < len(ahead) {
					ahead[level+1] = f.Edges(ahead[level][0].Child)
				}
			}
			if !yield(vector) {
				return
			}
			for level--; level >= 0; level-- {
				if ahead[level] = ahead[level][1:]; len(ahead[level]) > 0 {
					break
				}
			}
		}
	}
}

// First returns the least vector of a finite set, or nil if it is empty.
func (f *Forest) First(set Node) []int32 {
	for vector := range f.All(set) {
		return slices.Clone(vector)
	}
	return nil
}
