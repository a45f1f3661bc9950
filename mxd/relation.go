// Package mxd implements relations between vectors as matrix diagrams, after Balsamo, Marin and
// Stojic (2015), sections IV and V-C. They act on the finite sets of an [mdd.Forest], and know
// nothing of Petri nets.
//
// A relation names the levels that it may read or change, its support, and
// leaves every other level alone: the paper's DONT_CHANGE. On the support it is
// a set in a forest of twice as many levels, where level 2l is the variable
// before the move and 2l+1 is the variable after it. Its size therefore does
// not depend on the number of variables.
package mxd

import (
	"fmt"
	"slices"

	"github.com/coalesce-spn/coalesce/mdd"
)

// Relation is a set of pairs of vectors. It belongs to the [Space] that made it.
type Relation struct {
	support []int32  // rising
	pairs   mdd.Node // finite in each variable of the support
	tag     mdd.Tag  // caches post-images; tag+1 caches pre-images
}

// Space holds relations on the vectors within some bounds, which the paper calls the potential
// reachability set. It belongs to one goroutine.
type Space struct {
	pairs  *mdd.Forest
	sets   *mdd.Forest
	bounds []int32
}

// NewSpace returns a space whose relations act on the sets of a forest. Close
// it when done.
func NewSpace(sets *mdd.Forest, bounds []int32, config mdd.Config) *Space {
	return &Space{pairs: mdd.New(2*len(bounds), config), sets: sets, bounds: bounds}
}

// Pairs returns the forest of functions of a vector and its successor. Build relations inside its
// Try.
func (s *Space) Pairs() *mdd.Forest { return s.pairs }

// Bounds returns the greatest value of each variable.
func (s *Space) Bounds() []int32 { return slices.Clone(s.bounds) }

// Close returns the space's memory to the budget.
func (s *Space) Close() { s.pairs.Close() }

// Before returns the paper's PROJ: the variable at a level before the move.
func (s *Space) Before(level int32) mdd.Node { return s.pairs.Projection(2*level, s.bounds[level]) }

// After returns the paper's PROJ': the variable at a level after the move.
func (s *Space) After(level int32) mdd.Node { return s.pairs.Projection(2*level+1, s.bounds[level]) }

// Any returns the relation that lets the given levels take any value
// and keeps the others. With no levels it is the identity, the paper's NOSTEP.
func (s *Space) Any(levels ...int32) Relation {
	f, pairs := s.pairs, mdd.Full
	levels = joined(levels, nil)
	for _, level := range slices.Backward(levels) {
		for _, variable := range []int32{2*level + 1, 2 * level} {
			mark := f.Begin()
			for v := range s.bounds[level] + 1 {
				f.Push(v, pairs)
			}
			pairs = f.Finish(mark, variable, mdd.Empty)
		}
	}
	return s.relation(levels, pairs)
}

func (s *Space) relation(support []int32, pairs mdd.Node) Relation {
	return Relation{support, pairs, s.sets.NewTags(2)}
}

// Restrict keeps the pairs of r that are in a set of Pairs. The set may depend on the levels
// that r reads or changes, and on the given ones.
func (s *Space) Restrict(r Relation, levels []int32, set mdd.Node) Relation {
	support := joined(r.support, levels)
	pairs := s.pairs.Apply(mdd.Intersection, s.widened(r, support), set)
	s.checkSupport(pairs, support, map[mdd.Node]bool{})
	return s.relation(support, pairs)
}

// checkSupport refuses pairs that depend on a level outside a support.
func (s *Space) checkSupport(pairs mdd.Node, support []int32, seen map[mdd.Node]bool) {
	if pairs == mdd.Empty || pairs == mdd.Full || seen[pairs] {
		return
	}
	seen[pairs] = true
	level := s.pairs.Level(pairs) / 2
	if _, listed := slices.BinarySearch(support, level); !listed {
		mdd.Abort(fmt.Errorf("a condition depends on level %d, which the relation does not read; name that level in Restrict", level))
	}
	for _, e := range s.pairs.Edges(pairs) {
		s.checkSupport(e.Child, support, seen)
	}
}

// Combine returns the Union, Intersection or Difference of two relations.
func (s *Space) Combine(op mdd.Op, a, b Relation) Relation {
	support := joined(a.support, b.support)
	return s.relation(support, s.pairs.Apply(op, s.widened(a, support), s.widened(b, support)))
}

// widened returns r's pairs over a larger support, by spelling out that the
// added levels do not change.
func (s *Space) widened(r Relation, support []int32) mdd.Node {
	f, pairs := s.pairs, r.pairs
	for _, level := range support {
		if slices.Contains(r.support, level) {
			continue
		}
		outer := f.Begin()
		for v := range s.bounds[level] + 1 {
			inner := f.Begin()
			f.Push(v, mdd.Full)
			f.Push(v, f.Finish(inner, 2*level+1, mdd.Empty))
		}
		pairs = f.Apply(mdd.Intersection, pairs, f.Finish(outer, 2*level, mdd.Empty))
	}
	return pairs
}

// OrStay returns the relation that takes a step where a condition holds, and leaves other vectors
// alone. The condition is a set of Pairs that reads only the step's levels, before the move. For a
// transition's step, this is the paper's Algorithm 4.
func (s *Space) OrStay(step Relation, condition mdd.Node) Relation {
	stays := s.pairs.Apply(mdd.Difference, mdd.Full, condition)
	return s.Combine(mdd.Union, s.Restrict(step, nil, condition), s.Restrict(s.Any(), step.support, stays))
}

// Keep protects a relation from collections in Pairs.
func (s *Space) Keep(r Relation) Relation {
	s.pairs.Keep(r.pairs)
	return r
}

func joined(a, b []int32) []int32 {
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(a, b))))
}
