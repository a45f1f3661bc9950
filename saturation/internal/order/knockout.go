package order

// Where no order finishes quickly, to raise the allowances of all would cost many times the
// saturation itself. So they play a knockout: after each round, only the third that have found the
// most markings go on. The total work is bounded, and the first to finish wins.

import (
	"cmp"
	"errors"
	"slices"

	"github.com/coalesce-spn/coalesce/mdd"
)

// entrant is an order, with the markings that its last trial found.
type entrant struct {
	order []int
	found float64
}

func rank(entrants []entrant) {
	slices.SortStableFunc(entrants, func(a, b entrant) int { return cmp.Compare(b.found, a.found) })
}

// knockout returns the first order to finish, or else the one that got farthest.
func (r *race) knockout(orders [][]int) result {
	const openingAllowance, perNode = 1 << 19, 50
	var field []entrant
	for _, order := range orders {
		if !slices.ContainsFunc(field, func(e entrant) bool { return slices.Equal(e.order, order) }) {
			field = append(field, entrant{order: order})
		}
	}
	r.thrifty = true
	for allowance := openingAllowance + perNode*r.size(); ; allowance *= 4 {
		if len(field) == 1 {
			allowance = max(allowance, lastAllowance)
		}
		if r.doomed(allowance) {
			break
		}
		for i := range field {
			share := allowance
			if i == 0 && len(field) > 1 {
				share *= 2 // the favourite is the likeliest to finish, which spares all later trials
			}
			trial, err := r.probe(field[i].order, share)
			if err == nil {
				return r.crown(field[i].order, trial)
			}
			if field[i].found = 0; errors.Is(err, mdd.ErrWork) {
				field[i].found = trial.Found
			}
		}
		if len(field) == 1 {
			break
		}
		rank(field)
		field = field[:(len(field)+2)/3]
	}
	return result{order: field[0].order}
}

// crown sifts the winner's diagram. If that is the net's own, nothing need be saturated again, and
// sifting is left until later.
func (r *race) crown(order []int, trial Trial) result {
	sift := func() *measured {
		m := r.transitions.measure(order, trial.Set)
		m.polish(r.ctx)
		return m
	}
	if r.whole && trial.Complete {
		return result{order, trial.Set, sift}
	}
	return r.betterWayUp(sift().order, 2*trial.Work, order)
}
