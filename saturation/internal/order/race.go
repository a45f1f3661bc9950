package order

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/internal/structure"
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
	whole       bool  // the net has all its tokens, so a trial's markings are its own
	standIn     bool  // the net has timed transitions for immediate ones, and gets only one round
	thrifty     bool  // see Trials.Probe
	outOfMemory error
}

// result is an order of the vertices, with the net's reachable markings if they are known.
type result struct {
	order     []int
	reachable flat.Layers
	sift      func() *measured // nil unless that is still to do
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

// run gives each order the same allowance of work, and then four times as much if none has
// finished. The order in which the model declares its places runs too, and wins if it is clearly
// the best. If none finishes, it returns those that more work might help.
//
// The product engine's samples follow the order. So a net that may have a product form goes on to
// lastAllowance, as in the first release, and is left to no other race.
func (r *race) run(orders [][]int, declared []int) (_ result, unfinished []entrant) {
	unbounded, err := r.trials.PlainlyUnbounded(r.ctx, event.New(r.net, r.placeOf), r.bounds)
	if r.note(err); unbounded {
		return result{}, nil
	}
	extra, promised := 200*r.size(), false
	for allowance := firstAllowance + extra; allowance <= lastAllowance+extra; allowance *= 4 {
		var best *measured
		var won Trial
		unfinished = nil
		enter := func(order []int, allowance int64, handicap int) {
			trial, err := r.probe(order, allowance)
			if errors.Is(err, mdd.ErrWork) {
				unfinished = append(unfinished, entrant{order: order, found: trial.Found})
			}
			if err != nil {
				return
			}
			if m := r.transitions.measure(order, trial.Set); best == nil || handicap*m.cost() < best.cost() {
				best, won = m, trial
			}
		}
		for _, order := range orders {
			if enter(order, cmp.Or(patience*won.Work, allowance), 1); won.Work > dearTrial && won.Work < thinWork*r.size() {
				return r.resultOf(best.order, won), nil
			}
		}
		enter(declared, cmp.Or(won.Work, allowance), 2)
		if best != nil {
			winner := slices.Clone(best.order)
			best.polish(r.ctx)
			return r.betterWayUp(best.order, patience*won.Work, winner), nil
		}
		if unfinished == nil || r.standIn {
			return result{}, nil
		}
		promised = promised || structure.WeaklyReversible(r.net)
		if !promised && r.doomed(4*allowance) {
			return result{}, nil
		}
		if !promised && allowance > firstAllowance+extra {
			break
		}
	}
	if promised {
		return result{}, nil
	}
	return result{}, unfinished
}

func (r *race) size() int64 { return int64(len(r.net.Places) + len(r.net.Transitions)) }

// betterWayUp returns an order or its reverse, whichever saturates with less
// work: the diagram is about as large either way. If neither does so within the
// allowance, it returns the fallback.
func (r *race) betterWayUp(order []int, allowance int64, fallback []int) result {
	best := result{order: fallback}
	for _, way := range [][]int{order, reversed(order)} {
		if trial, err := r.probe(way, allowance); err == nil {
			best, allowance = r.resultOf(way, trial), trial.Work
		}
	}
	return best
}

func (r *race) resultOf(order []int, trial Trial) result {
	if r.whole && trial.Complete {
		return result{order: order, reachable: trial.Set}
	}
	return result{order: order}
}

func (r *race) probe(order []int, allowance int64) (Trial, error) {
	if err := r.stopped(); err != nil {
		return Trial{}, err
	}
	trial, err := r.trials.Probe(r.ctx, event.New(r.net, r.places(order)), r.bounds, allowance, r.thrifty)
	r.note(err)
	return trial, err
}

func (r *race) doomed(work int64) bool {
	doomed, err := r.trials.Doomed(r.ctx, work)
	r.note(err)
	return doomed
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
