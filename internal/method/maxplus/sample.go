package maxplus

import (
	"context"
	"iter"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/method/maxplus/draw"
	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/internal/run/parallel"
	"github.com/coalesce-spn/coalesce/update"
)

// maxAttempts bounds the rejections for one sample.
const maxAttempts = 1 << 24

// The members of a sample's key. Those of the parts follow.
const (
	keyOnward = iota // the times after the accepted step
	keyParts
)

// The members of an attempt's key.
const (
	keyPast = iota
	keyStep
)

// Sampler draws samples one after another. It belongs to one goroutine.
type Sampler struct {
	*Model
	states   []*state   // by part, where it is an event graph
	stackers []*stacker // by part, elsewhere
	system   system
	space    limit.Account
}

// NewSampler returns a sampler that must be closed after use.
func (m *Model) NewSampler() *Sampler {
	return &Sampler{Model: m, system: system{Model: m}, space: m.budget.Memory.Open("coupling")}
}

// Close returns the sampler's memory to the budget.
func (s *Sampler) Close() { s.space.Close() }

func (s *Sampler) allocate() error {
	if s.states != nil {
		return nil
	}
	var bytes int64
	for _, p := range s.parts {
		if p.graph != nil {
			bytes += p.graph.bytes(p.graph.width())
		} else {
			bytes += p.choice.bytes()
		}
	}
	if err := s.space.Hold(bytes); err != nil {
		return err
	}
	s.states, s.stackers = make([]*state, len(s.parts)), make([]*stacker, len(s.parts))
	for i, p := range s.parts {
		if p.graph != nil {
			s.states[i] = p.graph.newState()
		} else {
			s.stackers[i] = p.choice.newStacker()
		}
	}
	return nil
}

// Profile returns the stationary profile of a stream, as [Model.Columns] names it. The lowest
// entry of each part is 0.
func (s *Sampler) Profile(ctx context.Context, stream update.Stream) (profile []float64, err error) {
	if err := s.allocate(); err != nil {
		return nil, err
	}
	for i, p := range s.parts {
		var heights []int64
		if past := profileKey(stream, i); p.graph == nil {
			_, heights, err = s.stackers[i].heap(ctx, past, true)
		} else if heights, err = s.states[i].ends(ctx, past); err == nil {
			heights = p.graph.newest(heights)
		}
		if err != nil {
			return nil, err
		}
		profile = append(profile, s.clock.Profile(heights)...)
	}
	return profile, nil
}

// profileKey names a past that no attempt has.
func profileKey(stream update.Stream, part int) draw.Key {
	return draw.Key(stream).Sub(keyParts + uint64(part)).Sub(maxAttempts)
}

// newest keeps the first entry of each node.
func (g *graph) newest(ends []int64) []int64 {
	kept := make([]int64, len(g.nodes))
	for i := range g.nodes {
		kept[i] = ends[g.entry(i, 0)]
	}
	return kept
}

func (g *graph) entry(node, age int) int { return g.nodes[node].base - node + age }

// Marking returns the marking at the stationary instant of a stream.
func (s *Sampler) Marking(ctx context.Context, stream update.Stream) ([]int, error) {
	if err := s.instant(ctx, stream); err != nil {
		return nil, err
	}
	return slices.Clone(s.system.marking[:len(s.net.Places)]), nil
}

// Markings yields the samples 0 to n-1 of a seed, in order. An error ends the sequence.
func (m *Model) Markings(ctx context.Context, seed uint64, n, workers int) iter.Seq2[[]int, error] {
	return inOrder(ctx, seed, n, workers, m.NewSampler, (*Sampler).Marking)
}

// Profiles is like Markings. A profile is independent of the marking with its index.
func (m *Model) Profiles(ctx context.Context, seed uint64, n, workers int) iter.Seq2[[]float64, error] {
	return inOrder(ctx, seed, n, workers, m.NewSampler, (*Sampler).Profile)
}

func inOrder[W interface{ Close() }, T any](ctx context.Context, seed uint64, n, workers int,
	open func() W, one func(W, context.Context, update.Stream) (T, error),
) iter.Seq2[T, error] {
	return parallel.InOrder(ctx, n, workers, func() (parallel.Task[T], func()) {
		worker := open()
		return func(ctx context.Context, index int) (T, error) {
			return one(worker, ctx, update.NewStream(seed, uint64(index)))
		}, worker.Close
	})
}
