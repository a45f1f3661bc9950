package mxd

import (
	"cmp"
	"slices"

	"github.com/coalesce-spn/coalesce/mdd"
)

// PostImage returns the vectors to which r leads from a finite set. It
// rebuilds every level down to the last of r's support. Call it inside the Try
// of the forest of sets.
func (s *Space) PostImage(set mdd.Node, r Relation) mdd.Node {
	s.sets.Spend(1) // so that a loop of cached images still heeds the context
	return s.image(forward, r.tag, r.support, 0, set, r.pairs)
}

// PreImage returns the vectors from which r leads into a finite set.
func (s *Space) PreImage(set mdd.Node, r Relation) mdd.Node {
	s.sets.Spend(1)
	return s.image(backward, r.tag+1, r.support, 0, set, r.pairs)
}

type direction bool

const (
	forward  direction = false
	backward direction = true
)

func (s *Space) image(way direction, tag mdd.Tag, support []int32, level int32, set, pairs mdd.Node) mdd.Node {
	f := s.sets
	if set == mdd.Empty || pairs == mdd.Empty {
		return mdd.Empty
	}
	if len(support) == 0 {
		return set
	}
	if result, ok := f.Lookup(tag, set, mdd.Foreign(pairs)); ok {
		return result
	}
	edges, rest := f.Branches(set, level)
	if rest != mdd.Empty {
		mdd.Abort(mdd.ErrInfinite)
	}
	mark := f.Begin()
	if level < support[0] {
		for _, e := range edges {
			f.Push(e.Value, s.image(way, tag, support, level+1, e.Child, pairs))
		}
	} else {
		for _, e := range s.moves(way, tag, support, set, pairs) {
			f.Push(e.Value, e.Child)
		}
	}
	return f.Store(tag, set, mdd.Foreign(pairs), f.Finish(mark, level, mdd.Empty))
}

// moves returns the edges of the image of a node whose level is in the support.
func (s *Space) moves(way direction, tag mdd.Tag, support []int32, set, pairs mdd.Node) []mdd.Edge {
	f, level := s.sets, support[0]
	var edges []mdd.Edge
	for _, before := range s.pairs.Edges(pairs) {
		for _, after := range s.pairs.Edges(before.Child) {
			from, to := before.Value, after.Value
			if way == backward {
				from, to = to, from
			}
			if child := s.image(way, tag, support[1:], level+1, f.Child(set, level, from), after.Child); child != mdd.Empty {
				edges = append(edges, mdd.Edge{Value: to, Child: child})
			}
		}
	}
	slices.SortFunc(edges, func(a, b mdd.Edge) int { return cmp.Compare(a.Value, b.Value) })
	united := edges[:0]
	for _, e := range edges {
		if n := len(united) - 1; n >= 0 && united[n].Value == e.Value {
			united[n].Child = f.Unite(united[n].Child, e.Child)
		} else {
			united = append(united, e)
		}
	}
	return united
}
