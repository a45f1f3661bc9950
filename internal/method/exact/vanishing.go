package exact

// Vanishing markings are taken out of the chain by substitution: the flow out of one
// is the flow into it. One marking of each loop among them stays as a state, so that
// the rest have an order in which each depends only on those before.

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync/atomic"

	"github.com/coalesce-spn/coalesce/internal/method/internal/ranked"
	"github.com/coalesce-spn/coalesce/internal/method/internal/sparse"
	"github.com/coalesce-spn/coalesce/internal/method/internal/wide"
)

const (
	// Concurrent choices can give a firing very many outcomes. The vanishing markings all
	// stay if taking them out would cost more than this many times the chain's arcs.
	mostFill         = 3
	mostSubstitution = 200

	// They also stay if some way through them is so unlikely that floats might lose it.
	leastChance = 0x1p-500
)

var errVanishingStay = errors.New("the vanishing markings cannot be taken out")

// reduction takes states out of a chain, and later finds their mass.
type reduction struct {
	*meter
	full, reduced *sparse.Matrix

	kept, gone []int32 // each that is gone comes after those that it has arcs from
	number     []int32 // by state: its index in kept, or ^(its index in gone)

	arcs, substitutions atomic.Int64
}

// withoutVanishing returns nil if that is too dear.
func withoutVanishing(m *meter, full *sparse.Matrix, space *ranked.Space) *reduction {
	if !full.Moderate() {
		return nil
	}
	r := &reduction{meter: m, full: full}
	// If the budget has no room for both chains, it may have for the full one.
	err := m.try(func() {
		r.order(space)
		reduced, err := sparse.Build(m.ctx, len(r.kept), m.workers, m.grant, func() sparse.Lister { return (&substitution{reduction: r}).list })
		m.must(err)
		r.reduced = reduced
	})
	m.poll()
	if err != nil {
		return nil
	}
	return r
}

// order searches depth first against the arcs. A state that is met while it is open
// closes a loop, and stays.
func (r *reduction) order(space *ranked.Space) {
	const unseen, open, stays, goes = 0, 1, 2, 3
	type frame struct {
		state int32
		floor int // its arcs that are still to be followed lie above this in pending
	}
	var stack []frame
	var pending []sparse.Arc
	mark := allot[int32](r.meter, space.Size())
	enter := func(state int32) {
		mark[state] = open
		stack = append(stack, frame{state, len(pending)})
		pending = r.full.Into(state, pending)
	}
	r.gone = allot[int32](r.meter, len(mark))[:0]
	for j := range mark {
		if space.Priority(j) == 0 {
			mark[j] = stays
		}
	}
	for root := range int32(len(mark)) {
		if mark[root] == unseen {
			enter(root)
		}
		for len(stack) > 0 {
			r.spend(1)
			top := stack[len(stack)-1]
			if len(pending) > top.floor {
				from := pending[len(pending)-1].From
				pending = pending[:len(pending)-1]
				switch mark[from] {
				case unseen:
					enter(from)
				case open:
					mark[from] = stays
				}
				continue
			}
			if mark[top.state] == open {
				mark[top.state] = goes
				r.gone = append(r.gone, top.state)
			}
			stack = stack[:len(stack)-1]
		}
	}
	r.number, r.kept = mark, r.gone[len(r.gone):]
	for j := range int32(len(mark)) {
		if mark[j] == stays {
			r.number[j] = int32(len(r.kept))
			r.kept = append(r.kept, j)
		}
	}
	for i, j := range r.gone {
		r.number[j] = ^int32(i)
	}
}

// substitution lists the arcs among the states that stay. It belongs to one goroutine.
type substitution struct {
	*reduction
	steps int64

	// The arcs into one state, by their source's number: from those that stay, and from those that are
	// yet to be replaced. The latter are sorted by their index in gone.
	done, pending []sparse.Arc

	row   []sparse.Arc // scratch
	codes []sparse.Code
}

func (s *substitution) list(ctx context.Context, first, end int, out *sparse.Builder) error {
	const tallyEvery = 1 << 12 // steps, since the totals are shared
	arcs := int64(0)
	for state := first; state < end; state++ {
		if !s.substitute(s.kept[state]) {
			return errVanishingStay
		}
		slices.SortFunc(s.done, func(a, b sparse.Arc) int { return cmp.Compare(a.From, b.From) })
		s.codes = s.codes[:0]
		rate := 0.0
		for i, a := range s.done {
			rate += a.Rate
			if i == len(s.done)-1 || s.done[i+1].From != a.From {
				s.codes = append(s.codes, out.Code(int(a.From)-state, rate))
				rate = 0
			}
		}
		out.AddRow(s.codes)
		arcs += int64(len(s.codes))
		if s.steps < tallyEvery && state < end-1 {
			continue
		}
		all := int64(s.full.Arcs())
		if s.arcs.Add(arcs) > mostFill*all || s.substitutions.Add(s.steps) > mostSubstitution*all || ctx.Err() != nil {
			return errVanishingStay
		}
		arcs, s.steps = 0, 0
	}
	return nil
}

// substitute finds the arcs into a state that stays, and reports whether floats can hold them. It
// replaces the latest of the pending states first, so each is replaced once however many ways lead
// through it.
func (s *substitution) substitute(state int32) bool {
	s.done, s.pending = s.done[:0], s.pending[:0]
	for j, chance := state, 1.0; chance >= leastChance; {
		s.row = s.full.Into(j, s.row[:0])
		s.steps += int64(len(s.row))
		for _, a := range s.row {
			switch from := s.number[a.From]; {
			case a.From == state:
			case from >= 0:
				s.done = append(s.done, sparse.Arc{From: from, Rate: chance * a.Rate})
			default:
				s.postpone(^from, chance*a.Rate)
			}
		}
		if len(s.pending) == 0 {
			return true
		}
		latest := s.pending[len(s.pending)-1]
		s.pending = s.pending[:len(s.pending)-1]
		j = s.gone[latest.From]
		chance = latest.Rate / s.full.Exit(j)
	}
	return false
}

func (s *substitution) postpone(index int32, rate float64) {
	at, found := slices.BinarySearchFunc(s.pending, index, func(a sparse.Arc, index int32) int { return cmp.Compare(a.From, index) })
	if !found {
		s.pending = slices.Insert(s.pending, at, sparse.Arc{From: index})
	}
	s.pending[at].Rate += rate
}

// extend returns the steady state of the full chain, from that of the smaller one.
func (r *reduction) extend(kept []wide.Number) []wide.Number {
	r.release(r.reduced.Bytes())
	r.reduced = nil
	x := allot[wide.Number](r.meter, len(r.number))
	for i, j := range r.kept {
		x[j] = kept[i]
	}
	var row []sparse.Arc
	for _, j := range r.gone {
		row = r.full.Into(j, row[:0])
		r.spend(len(row))
		var inflow wide.Number
		for _, a := range row {
			inflow = inflow.LoosePlus(x[a.From].LooseTimes(wide.Of(a.Rate)))
		}
		x[j] = inflow.LooseOver(wide.Of(r.full.Exit(j))).Tidy()
	}
	return x
}
