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
	"github.com/coalesce-spn/coalesce/internal/engine/ruleset"
	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/internal/structure/flat"
	"github.com/coalesce-spn/coalesce/mdd"
	"github.com/coalesce-spn/coalesce/mxd"
	"github.com/coalesce-spn/coalesce/update"
)

// Engine makes sets that start from the given markings.
type Engine struct {
	Table  *ruleset.Table
	Start  flat.Layers
	Config mdd.Config
}

type set struct {
	*Engine
	forest     *mdd.Forest
	space      *mxd.Space
	psi        []mxd.Relation // by rule; nil before the first Reset
	firing     []mxd.Relation // by rule, if the net settles: the part of ψ that fires
	all, image mdd.Node
	settler    *ruleset.Settler
}

// NewSet returns a set with a forest of its own.
func (e *Engine) NewSet() engine.Set {
	forest := mdd.New(len(e.Start), e.Config)
	return &set{Engine: e, forest: forest, space: mxd.NewSpace(forest, e.Table.Bounds, e.Config), settler: e.Table.NewSettler()}
}

func (s *set) Close() {
	s.forest.Close()
	s.space.Close()
}

func (s *set) Reset(ctx context.Context) error {
	if s.psi == nil {
		if err := s.forest.Try(ctx, func() { s.all = s.forest.Keep(flat.Import(s.forest, s.Start)) }); err != nil {
			return err
		}
		var err error
		if s.psi, s.firing, err = (*update.Table)(s.Table.Handle()).Relations(ctx, s.space); err != nil {
			return err
		}
	}
	s.image = s.all
	return nil
}

func (s *set) Step(ctx context.Context, steps ruleset.Steps) error {
	if err := s.forest.Try(ctx, func() { s.settler.Take(ctx, s, steps) }); err != nil {
		s.settler = s.Table.NewSettler() // it was cut off in the middle of a step
		return err
	}
	return context.Cause(ctx)
}

func (s *set) Run(rules []int32) {
	for _, r := range rules {
		s.move(s.space.PostImage(s.image, s.psi[r]))
	}
}

func (s *set) move(image mdd.Node) {
	if s.image = image; s.forest.CollectionDue() {
		s.forest.Collect(s.image)
	}
}

func (s *set) Enables(r int32) bool { return s.space.PostImage(s.image, s.firing[r]) != mdd.Empty }

func (s *set) Fire(r int32) ruleset.Effect {
	if !s.Enables(r) {
		return ruleset.Nowhere
	}
	s.move(s.space.PostImage(s.image, s.psi[r]))
	return ruleset.Fired
}

func (s *set) FireWithin(r int32, cut event.Term) ruleset.Effect {
	f := s.forest
	mark := f.Begin()
	for tokens := cut.Min; tokens <= min(cut.Max, s.Table.Bounds[cut.Level]); tokens++ {
		f.Push(tokens, mdd.Full)
	}
	within := f.Apply(mdd.Intersection, s.image, f.Finish(mark, cut.Level, mdd.Empty))
	s.move(f.Unite(f.Apply(mdd.Difference, s.image, within), s.space.PostImage(within, s.psi[r])))
	return ruleset.Fired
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
