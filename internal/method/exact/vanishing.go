package exact

// Vanishing markings are taken out of the chain by substitution: the flow out of one
// is the flow into it. One marking of each loop among them stays as a state, so that
// the rest have an order in which each depends only on those before.

import (
	"slices"

	"github.com/coalesce-spn/coalesce/internal/method/internal/wide"
)

// Concurrent choices can give a firing very many outcomes. The vanishing markings all
// stay if taking them out would cost more than this many times the chain's arcs.
const (
	mostFill         = 3
	mostSubstitution = 200
)

// reduction takes states out of a chain, and later finds their mass.
type reduction struct {
	*meter
	full   *chain
	gone   []int32 // each after those that it has arcs from
	number []int32 // by state: its number among those that stay, or ^(its index in gone)

	kept, pending row
	queue         []int32
}

// withoutVanishing returns the smaller chain, or nil if there is none or it is too dear.
func withoutVanishing(m *meter, full *chain, vanishing []bool) (c *chain, r *reduction) {
	if !slices.Contains(vanishing, true) {
		return nil, nil
	}
	r = &reduction{meter: m, full: full}
	// If the budget has no room for both chains, it may have for the full one.
	if m.try(func() { r.order(vanishing); c = r.reduced() }) == nil && c == nil {
		discard(m, &r.gone, &r.number)
	}
	m.poll()
	return c, r
}

// order searches depth first against the arcs. A state that is met while it is open
// closes a loop, and stays.
func (r *reduction) order(vanishing []bool) {
	const unseen, open, stays, goes = 0, 1, 2, 3
	type frame struct{ state, arc int32 }
	var stack []frame
	mark := allot[int32](r.meter, len(vanishing))
	r.number, r.gone = mark, allot[int32](r.meter, len(vanishing))[:0]
	for j, v := range vanishing {
		if !v {
			mark[j] = stays
		}
	}
	for root := range int32(len(mark)) {
		if mark[root] == unseen {
			mark[root], stack = open, append(stack, frame{root, 0})
		}
		for len(stack) > 0 {
			r.spend(1)
			top := &stack[len(stack)-1]
			if arcs := r.full.into(top.state); int(top.arc) < len(arcs) {
				from := arcs[top.arc].from
				switch top.arc++; mark[from] {
				case unseen:
					mark[from], stack = open, append(stack, frame{from, 0})
				case open:
					mark[from] = stays
				}
				continue
			}
			if mark[top.state] == open {
				mark[top.state], r.gone = goes, append(r.gone, top.state)
			}
			stack = stack[:len(stack)-1]
		}
	}
	kept := int32(0)
	for j := range mark {
		if mark[j] == stays {
			r.number[j] = kept
			kept++
		} else {
			r.number[j] = -1
		}
	}
	for i, j := range r.gone {
		r.number[j] = ^int32(i)
	}
}

// reduced returns the chain of the states that stay, or nil if that is too dear.
func (r *reduction) reduced() *chain {
	states := len(r.number) - len(r.gone)
	r.kept.slot, r.pending.slot = allot[int32](r.meter, states), allot[int32](r.meter, len(r.gone))
	defer discard(r.meter, &r.kept.slot, &r.pending.slot)
	arcs, work := 0, 0
	for j, number := range r.number {
		if number >= 0 {
			arcs += len(r.substitute(int32(j)))
			if work += len(r.pending.arcs); arcs > mostFill*len(r.full.arcs) || work > mostSubstitution*len(r.full.arcs) {
				return nil
			}
		}
	}
	c := newChain(r.meter, states)
	c.arcs = allot[arc](r.meter, arcs)
	for j, number := range r.number {
		if number >= 0 {
			c.setRow(number, r.substitute(int32(j)))
		}
	}
	c.sumExits(r.meter)
	return c
}

// substitute returns the arcs into a state that stays. It replaces the latest of the
// pending states first, so each is replaced once however many ways lead through it.
func (r *reduction) substitute(state int32) []arc {
	r.kept.arcs, r.pending.arcs = r.kept.arcs[:0], r.pending.arcs[:0]
	for j, share := state, wide.One; ; {
		for _, a := range r.full.into(j) {
			r.spend(4)
			switch from, rate := r.number[a.from], share.LooseTimes(a.rate()); {
			case a.from == state:
			case from >= 0:
				r.kept.add(from, rate)
			case r.pending.add(^from, rate):
				at, _ := slices.BinarySearch(r.queue, ^from)
				r.queue = slices.Insert(r.queue, at, ^from)
			}
		}
		if len(r.queue) == 0 {
			return r.kept.arcs
		}
		latest := r.queue[len(r.queue)-1]
		j, r.queue = r.gone[latest], r.queue[:len(r.queue)-1]
		share = r.pending.arcs[r.pending.slot[latest]].rate().LooseOver(r.full.exit[j]).Tidy()
	}
}

// extend returns the steady state of the full chain, from that of the smaller one.
func (r *reduction) extend(kept []wide.Number) []wide.Number {
	x := allot[wide.Number](r.meter, len(r.number))
	for j, number := range r.number {
		if number >= 0 {
			x[j] = kept[number]
		}
	}
	for _, j := range r.gone {
		x[j] = r.full.balanced(r.meter, x, j)
	}
	return x
}
