package order

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/internal/structure/flat"
	"github.com/coalesce-spn/coalesce/mdd"
	"github.com/coalesce-spn/coalesce/petri"
)

// race tries orders on a net. It counts work and not time, so its winner is the
// same on every run.
type race struct {
	ctx         context.Context
	net         *petri.Net
	placeOf     []int // by vertex
	transitions *hypergraph
	trials      Trials
	bounds      []int // by place
	outOfMemory error
}

const (
	firstAllowance = 1 << 18
	lastAllowance  = 1 << 26

	// On a large net, the first order that saturates with next to no work for each
	// place and transition wins at once. Little is left to gain, and trials are dear.
	dearTrial = 1 << 18
	thinWork  = 64

	// patience is how many times the work of the best order so far another gets.
	patience = 5
)

// run gives each order the same allowance of work, and raises it up to the last until one
// finishes. If none does, it returns nil. The order in which the model declares its places
// runs too, and wins if it is clearly the best.
func (r *race) run(orders [][]int, declared []int, last int64) []int {
	unbounded, err := r.trials.PlainlyUnbounded(r.ctx, event.New(r.net, r.placeOf), r.bounds)
	if r.note(err); unbounded {
		return nil
	}
	size := int64(len(r.net.Places) + len(r.net.Transitions))
	extra := 200 * size
	for allowance := firstAllowance + extra; allowance <= last+extra; allowance *= 4 {
		var best *measured
		var bestWork int64
		hopeful := false
		enter := func(order []int, allowance int64, handicap int) {
			set, work, err := r.probe(order, allowance)
			if err != nil {
				hopeful = hopeful || errors.Is(err, mdd.ErrWork)
			} else if m := r.transitions.measure(order, set); best == nil || handicap*m.cost() < best.cost() {
				best, bestWork = m, work
			}
		}
		for _, order := range orders {
			if enter(order, cmp.Or(patience*bestWork, allowance), 1); bestWork > dearTrial && bestWork < thinWork*size {
				return best.order
			}
		}
		enter(declared, cmp.Or(bestWork, allowance), 2)
		if best != nil {
			winner := slices.Clone(best.order)
			best.polish(r.ctx)
			return r.betterWayUp(best.order, patience*bestWork, winner)
		}
		if !hopeful {
			break
		}
	}
	return nil
}

// betterWayUp returns an order or its reverse, whichever saturates with less
// work: the diagram is about as large either way. If neither does so within the
// allowance, it returns the fallback.
func (r *race) betterWayUp(order []int, allowance int64, fallback []int) []int {
	reversed := slices.Clone(order)
	slices.Reverse(reversed)
	best := fallback
	for _, way := range [][]int{order, reversed} {
		if _, work, err := r.probe(way, allowance); err == nil {
			best, allowance = way, work
		}
	}
	return best
}

func (r *race) probe(order []int, allowance int64) (flat.Layers, int64, error) {
	if err := r.stopped(); err != nil {
		return nil, 0, err
	}
	set, work, err := r.trials.Probe(r.ctx, event.New(r.net, r.places(order)), r.bounds, allowance)
	r.note(err)
	return set, work, err
}

// note ends the race if a trial failed for want of memory. Any other failure only loses it.
func (r *race) note(err error) {
	if limit.OutOfMemory(err) {
		r.outOfMemory = err
	}
}

func (r *race) stopped() error { return cmp.Or(context.Cause(r.ctx), r.outOfMemory) }

func (r *race) places(order []int) []int {
	places := make([]int, len(order))
	for level, v := range order {
		places[level] = r.placeOf[v]
	}
	return places
}
