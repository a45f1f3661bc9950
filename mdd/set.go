package mdd

import (
	"errors"
	"fmt"
	"iter"
	"math/big"
	"slices"
)

// ErrInfinite is what [Forest.Try] returns when a set must be finite and is not.
var ErrInfinite = errors.New("the set is not finite; intersect it with a Box first")

func (f *Forest) checkLength(vector []int32) {
	if len(vector) != int(f.levels) {
		Abort(fmt.Errorf("a vector has %d entries, and the forest %d levels", len(vector), f.levels))
	}
}

// Box returns the finite set of the vectors from 0 up to the bounds, which are by level.
func (f *Forest) Box(bounds []int32) Node {
	f.checkLength(bounds)
	n := Full
	for level := f.levels - 1; level >= 0; level-- {
		f.hold(int(bounds[level]) * edgeBytes)
		mark := f.Begin()
		for value := range int(bounds[level]) + 1 {
			f.Push(int32(value), n)
		}
		n = f.Finish(mark, level, Empty)
	}
	return n
}

// Singleton returns the set of one vector.
func (f *Forest) Singleton(vector []int32) Node {
	f.checkLength(vector)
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
func (f *Forest) Count(set Node) *big.Int {
	counts := map[Node]*big.Int{}
	var count func(n Node, level int32) *big.Int
	count = func(n Node, level int32) *big.Int {
		if level == f.levels || n == Empty {
			return big.NewInt(truth(n != Empty))
		}
		edges := f.finiteEdges(n, level)
		if counts[n] == nil {
			counts[n] = new(big.Int)
			for _, e := range edges {
				counts[n].Add(counts[n], count(e.Child, level+1))
			}
		}
		return counts[n]
	}
	return count(set, 0)
}

// finiteEdges returns the edges of a non-empty part of a finite set.
func (f *Forest) finiteEdges(n Node, level int32) []Edge {
	edges, rest := f.Branches(n, level)
	if rest != Empty {
		Abort(ErrInfinite)
	}
	return edges
}

// All yields the vectors of a finite set in lexicographic order, in one slice
// that it reuses.
func (f *Forest) All(set Node) iter.Seq[[]int32] {
	return func(yield func([]int32) bool) {
		if set == Empty {
			return
		}
		vector := make([]int32, f.levels)
		if f.levels == 0 {
			yield(vector)
			return
		}
		ahead := make([][]Edge, f.levels) // the edge taken at each level, and those after it
		ahead[0] = f.finiteEdges(set, 0)
		for level := 0; level >= 0; {
			for ; level < len(ahead); level++ {
				vector[level] = ahead[level][0].Value
				if level+1 < len(ahead) {
					ahead[level+1] = f.finiteEdges(ahead[level][0].Child, int32(level+1))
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
