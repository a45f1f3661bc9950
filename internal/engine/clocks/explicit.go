package clocks

import (
	"context"
	"fmt"
	"math/big"
	"math/rand/v2"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/engine"
	"github.com/coalesce-spn/coalesce/internal/structure/flat"
	"github.com/coalesce-spn/coalesce/mdd"
	"github.com/coalesce-spn/coalesce/update"
)

// The stream read literally: a list of markings, and the net's own firing rule. It shares the
// clocks with the engine, and nothing of its intervals.

const (
	// A check starts from every marking of a steady state of at most listedMarkings, and otherwise
	// from scatteredMarkings of them, where random walks from the sample end.
	listedMarkings, scatteredMarkings = 2000, 4
)

// verify fails unless the markings that start at a horizon all end at the sample.
func (e *Engine) verify(ctx context.Context, stream update.Stream, horizon uint, sample []int) error {
	left, err := e.follow(ctx, uint64(stream), horizon, e.startMarkings(ctx, uint64(stream), sample))
	if err == nil && slices.ContainsFunc(left, func(marking []int) bool { return !slices.Equal(marking, sample) }) {
		return fmt.Errorf("%w: a sample differs between clocks and explicit", engine.ErrDisagreement)
	}
	return err
}

func (e *Engine) startMarkings(ctx context.Context, seed uint64, sample []int) (markings [][]int) {
	if e.facts != nil && e.facts.RecurrentStates.Cmp(big.NewInt(listedMarkings)) <= 0 {
		f := mdd.New(len(sample), mdd.Config{})
		defer f.Close()
		for marking := range f.All(flat.Import(f, e.facts.Recurrent)) {
			markings = append(markings, e.facts.System.Marking(marking))
		}
		return markings
	}
	random := rand.New(rand.NewPCG(seed, 1))
	for range scatteredMarkings {
		marking := slices.Clone(sample)
		for range 4 * len(e.net.Transitions) {
			if t := &e.net.Transitions[random.IntN(len(e.net.Transitions))]; !t.Immediate && t.RateIn(marking) > 0 {
				t.Fire(marking)
				e.settle(ctx, random.Uint64(), marking)
			}
		}
		markings = append(markings, marking)
	}
	return markings
}

// follow returns the markings that are left at time 0. To find each ring, it asks every
// clock that has an enabled transition in some marking.
func (e *Engine) follow(ctx context.Context, stream uint64, horizon uint, markings [][]int) ([][]int, error) {
	enabled := func(t *transition) bool {
		return slices.ContainsFunc(markings, func(marking []int) bool { return t.RateIn(marking) > 0 })
	}
	for now := (ring{time: start(horizon), clock: -1}); ctx.Err() == nil; {
		first := ring{time: end}
		for index := range e.clocks {
			if slices.ContainsFunc(e.clocks[index].members, enabled) {
				if r := e.next(stream, int32(index), &now); r.before(&first) {
					first = r
				}
			}
		}
		if !first.time.less(end) {
			return markings, nil
		}
		now = first
		for _, marking := range markings {
			e.fire(ctx, &now, marking)
		}
		slices.SortFunc(markings, slices.Compare)
		markings = slices.CompactFunc(markings, slices.Equal)
	}
	return nil, context.Cause(ctx)
}

// fire takes one marking through a ring.
func (e *Engine) fire(ctx context.Context, r *ring, marking []int) {
	c, rank := &e.clocks[r.clock], 0
	for _, t := range c.members {
		rate := t.RateIn(marking)
		if rate > 0 {
			rank++
		}
		if rank == c.rank {
			if c.family != nil {
				rate = t.Rate // further servers have clocks of their own
			}
			if rate > c.level(r.word) {
				t.Fire(marking)
				e.settle(ctx, r.word, marking)
			}
			return
		}
	}
}

func (e *Engine) settle(ctx context.Context, word uint64, marking []int) {
	for round := 0; ctx.Err() == nil; round++ {
		var winner *transition
		for _, t := range e.urgent {
			if t.RateIn(marking) > 0 && (winner == nil || t.Priority > winner.Priority ||
				t.Priority == winner.Priority && delay(t, word, round) < delay(winner, word, round)) {
				winner = t
			}
		}
		if winner == nil {
			return
		}
		winner.Fire(marking)
	}
}
