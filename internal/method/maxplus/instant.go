package maxplus

// From stationary profiles to a stationary instant, by rejection.

import (
	"context"
	"fmt"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/method/maxplus/draw"
	"github.com/coalesce-spn/coalesce/internal/method/maxplus/matrix"
	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/update"
)

// instant brings the system to a stationary instant, at time 0, with the firings that are
// under way then. Separate parts are independent.
func (s *Sampler) instant(ctx context.Context, stream update.Stream) error {
	if err := s.allocate(); err != nil {
		return err
	}
	s.system.reset(draw.Key(stream))
	for i := range s.parts {
		if err := s.accept(ctx, i, draw.Key(stream).Sub(keyParts+uint64(i))); err != nil {
			return err
		}
	}
	return s.system.catchUp(ctx)
}

func (s *Sampler) accept(ctx context.Context, part int, key draw.Key) error {
	attempt := s.attemptChoice
	if s.parts[part].graph != nil {
		attempt = s.attemptGraph
	}
	for n := range uint64(maxAttempts) {
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		if accepted, err := attempt(ctx, part, key.Sub(n)); accepted || err != nil {
			return err
		}
	}
	return &limit.Error{
		Cause:  fmt.Sprintf("none of %d attempts at a stationary instant was accepted, since the longest times belong to firings that are very rare", maxAttempts),
		Remedy: "make the routing less lopsided",
	}
}

func (s *Sampler) attemptGraph(ctx context.Context, part int, key draw.Key) (bool, error) {
	st, past := s.states[part], key.Sub(keyPast)
	u, err := st.drawStep(key)
	if err != nil {
		return false, err
	}
	if accepted, err := st.rises(ctx, past, u); !accepted || err != nil {
		return false, err
	}
	ends, err := st.ends(ctx, past)
	if err != nil {
		return false, err
	}
	_, err = st.drawStep(key) // again, since the past has been read over it
	s.system.resumeGraph(&s.parts[part], ends, st.times, u)
	return true, err
}

// drawStep draws the times of a step with a bias by their sum, and returns an instant below that.
func (s *state) drawStep(key draw.Key) (u int64, err error) {
	s.source.Seek(key, keyStep)
	if s.drawTimes(s.byMean.Draw(&s.source)); s.total == draw.TooLong {
		return 0, matrix.ErrRange
	}
	return s.source.Below(s.total), nil
}

// resumeGraph sets a part going from its state, with the given times for the next firings.
// The greatest of the ends comes u ticks before time 0.
func (y *system) resumeGraph(p *part, ends, times []int64, u int64) {
	g, now := p.graph, slices.Max(ends)+u
	for i, place := range p.Places {
		y.marking[p.places[i]] = 0
		for age := range place.Tokens {
			y.schedule(arrival, p.places[i], ends[g.entry(g.producer[i], age)]-now)
		}
	}
	for i, t := range p.transitions {
		c := y.cluster[t]
		y.work[c].decided, y.work[c].transition, y.work[c].ticks = true, t, float64(times[i])
		for age := range g.nodes[i].servers {
			y.work[c].idle--
			y.schedule(release, c, ends[g.entry(i, age)]-now)
		}
	}
}

func (s *Sampler) attemptChoice(ctx context.Context, part int, key draw.Key) (bool, error) {
	st, p := s.stackers[part], &s.parts[part]
	t, ticks, u := st.drawStep(key)
	if ticks == draw.TooLong {
		return false, matrix.ErrRange
	}
	marking, heights, err := st.heap(ctx, key.Sub(keyPast), false)
	if err != nil || !st.rises(marking, heights, t, ticks, u) {
		return false, err
	}
	s.system.resumeChoice(p, heights, t, ticks, u)
	return true, nil
}

// drawStep draws a transition and its time with a bias by that time, and an instant below it.
func (s *stacker) drawStep(key draw.Key) (transition int, ticks, u int64) {
	s.source.Seek(key, keyStep)
	transition = s.byMean.Draw(&s.source)
	ticks = s.times[transition].Biased(&s.source)
	return transition, ticks, s.source.Below(ticks)
}

// rises reports whether a step lifts the top of a heap by more than u.
func (c *choice) rises(marking int32, heights []int64, transition int, ticks, u int64) bool {
	start := int64(matrix.None)
	for _, a := range c.net.Transitions[transition].Inputs {
		start = max(start, heights[a.Place])
	}
	return c.moves(marking)[transition] >= 0 && start+ticks > slices.Max(heights)+u
}

// resumeChoice sets a part going from the heights of its tokens, with one firing decided.
// The top of the heap comes u ticks before time 0.
func (y *system) resumeChoice(p *part, heights []int64, transition int, ticks, u int64) {
	now := slices.Max(heights) + u
	for i, place := range p.places {
		if y.marking[place] = 0; matrix.Finite(heights[i]) {
			y.schedule(arrival, place, heights[i]-now)
		}
	}
	w := &y.work[y.cluster[p.transitions[transition]]]
	w.decided, w.transition, w.ticks = true, p.transitions[transition], float64(ticks)
}
