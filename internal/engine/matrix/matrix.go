// Package matrix is the mxd engine: Algorithm 5 of Balsamo, Marin and Stojic
// (2015) to the letter. Each rule ψ is a matrix diagram, and a step is
// POST_IMAGE on the hash-consed forest.
//
// A step rebuilds every level above its transition, so it costs time in
// proportion to the whole net. This is the reference, not the fast path.
package matrix

import (
	"context"
	"math/big"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/engine"
	"github.com/coalesce-spn/coalesce/internal/mdd"
	"github.com/coalesce-spn/coalesce/internal/mxd"
	"github.com/coalesce-spn/coalesce/internal/update"
)

// Engine makes sets that start from the given markings.
type Engine struct {
	Table  *update.Table
	Start  mdd.Layers
	Config mdd.Config
}

type set struct {
	*Engine
	forest     *mdd.Forest
	space      *mxd.Space
	psi        []mxd.Relation // by rule; nil before the first Reset
	all, image mdd.Node
}

// NewSet returns a set with a forest of its own.
func (e *Engine) NewSet() engine.Set {
	forest := mdd.New(len(e.Start), e.Config)
	return &set{Engine: e, forest: forest, space: mxd.NewSpace(forest, e.Start.Bounds(), e.Config)}
}

func (s *set) Close() {
	s.forest.Close()
	s.space.Close()
}

func (s *set) Reset(ctx context.Context) error {
	if s.psi == nil {
		if err := s.forest.Try(ctx, func() { s.all = s.forest.Keep(s.forest.Import(s.Start)) }); err != nil {
			return err
		}
		if err := s.space.Pairs.Try(ctx, s.encode); err != nil {
			return err
		}
	}
	s.image = s.all
	return nil
}

// encode builds every ψ. The rules of a transition share its STEP and EDEG.
func (s *set) encode() {
	system, rules := s.Table.System, s.Table.Rules
	psi := make([]mxd.Relation, 0, len(rules))
	for i := range system.Events {
		e := &system.Events[i]
		if len(rules) == 0 || rules[0].Transition != e.Transition {
			continue // it never fires in the steady state
		}
		step, degree := s.space.Step(e), s.space.Degree(e)
		for ; len(rules) > 0 && rules[0].Transition == e.Transition; rules = rules[1:] {
			fires := func(degree int) bool { return rules[0].FiresAt(system.Transition(e), degree) }
			psi = append(psi, s.space.Keep(s.space.Psi(step, degree, fires)))
		}
		if s.space.Pairs.CollectionDue() {
			s.space.Pairs.Collect()
		}
	}
	s.psi = psi
}

func (s *set) Step(ctx context.Context, rules []int32) error {
	return s.forest.Try(ctx, func() {
		for _, r := range rules {
			s.image = s.space.PostImage(s.image, s.psi[r])
			if s.forest.CollectionDue() {
				s.forest.Collect(s.image)
			}
		}
	})
}

func (s *set) Markings(most int) [][]int32 {
	if s.forest.Count(s.image).Cmp(big.NewInt(int64(most))) > 0 {
		return nil
	}
	var markings [][]int32
	for marking := range s.forest.All(s.image) {
		markings = append(markings, slices.Clone(marking))
	}
	return markings
}
