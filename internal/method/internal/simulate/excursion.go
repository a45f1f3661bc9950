package simulate

// Following the net from an unusual marking until it is back to everyday behaviour.

import (
	"context"
	"math"
	"slices"
)

// Norm is everyday behaviour, by place: the mean tokens, and a range that is seldom left.
type Norm struct {
	Mean      []float64
	Low, High []int

	// Outliers is how many places may be outside their range at once. A large net always has some.
	Outliers int
}

// strays reports whether a change takes a place farther from its mean.
func (n *Norm) strays(place, from, to int) bool {
	return math.Abs(float64(to)-n.Mean[place]) > math.Abs(float64(from)-n.Mean[place])
}

// Strays reports whether firing an enabled transition would take some place farther from its mean.
func (r *Run) Strays(transition int, norm *Norm) (strays bool) {
	changed := r.changed[transition]
	r.before = r.before[:0]
	for _, p := range changed {
		r.before = append(r.before, r.marking[p])
	}
	r.Net.Transitions[transition].Fire(r.marking)
	for i, p := range changed {
		strays = strays || norm.strays(int(p), r.before[i], r.marking[p])
		r.marking[p] = r.before[i]
	}
	return strays
}

// Excursion is a departure from everyday behaviour.
type Excursion struct {
	// Duration is the time until the departure was undone, and Midway the marking at a random
	// instant of that time.
	Duration float64
	Midway   []int

	Steps int
	Lost  bool // the steps ran out first
}

// errand is a place that has yet to come back to some count of tokens, from above or from below.
type errand struct {
	place, tokens int
	above         bool
}

// Follow goes on from a run's start, which is one firing away from a marking. It waits until each
// place that strayed has come back, and then as long again for the aftermath, such as a queue that
// drains. It repeats that for the places that are outside their usual range, since one departure
// can set off another.
func (r *Run) Follow(ctx context.Context, from []int, norm *Norm, steps int) (x Excursion, err error) {
	var errands []errand
	for p, tokens := range r.marking {
		if norm.strays(p, from[p], tokens) {
			errands = append(errands, errand{p, from[p], tokens > from[p]})
		}
	}
	for first := true; first || len(errands) > norm.Outliers && x.Steps < steps; first = false {
		if err := r.await(ctx, errands, &x, steps, first); err != nil {
			return x, err
		}
		if first {
			x.Duration = r.Time()
		}
		for until := 2 * r.Time(); r.Time() < until && x.Steps < steps; x.Steps++ {
			if err := r.Advance(ctx, until, 1); err != nil {
				return x, err
			}
		}
		errands = norm.unusual(r.marking, errands[:0])
	}
	x.Lost = x.Steps >= steps
	return x, nil
}

// await takes steps, at least one, until each errand has been done once.
func (r *Run) await(ctx context.Context, errands []errand, x *Excursion, steps int, keepMidway bool) error {
	done := func(e errand) bool {
		tokens := r.marking[e.place]
		return tokens == e.tokens || e.above == (tokens < e.tokens)
	}
	for first := true; (first || len(errands) > 0) && x.Steps < steps; first = false {
		sojourn := r.random.ExpFloat64() / r.rates.total()
		r.now = r.now.After(sojourn)
		if keepMidway && (first || r.random.Float64()*r.Time() < sojourn) {
			x.Midway = append(x.Midway[:0], r.marking...)
		}
		if err := r.force(ctx, r.draw()); err != nil {
			return err
		}
		x.Steps++
		errands = slices.DeleteFunc(errands, done)
	}
	return context.Cause(ctx)
}

// Await takes at most so many steps, until a place has come to a count of tokens or beyond.
func (r *Run) Await(ctx context.Context, place, tokens, steps int) (taken int, err error) {
	var x Excursion
	err = r.await(ctx, []errand{{place, tokens, r.marking[place] > tokens}}, &x, steps, false)
	return x.Steps, err
}

// Unusual counts the places that are outside their range in a marking.
func (n *Norm) Unusual(marking []int) int { return len(n.unusual(marking, nil)) }

func (n *Norm) unusual(marking []int, errands []errand) []errand {
	for p, tokens := range marking {
		if tokens > n.High[p] {
			errands = append(errands, errand{p, n.High[p], true})
		} else if tokens < n.Low[p] {
			errands = append(errands, errand{p, n.Low[p], false})
		}
	}
	return errands
}
