package maxplus

// A safe free-choice net as a heap: places are columns, and a firing is a flat piece on its
// input and output places. Each step picks a cluster, and one of its transitions by the
// routing. If that is enabled its piece is stacked, and otherwise the step is idle.
//
// The profile does not tell the marking, so both must couple. The markings do so on their
// own, and from there on all starts stack the same pieces. One product therefore serves
// where Figure 8 of the 2006 paper, once corrected, needs one for each marking. A piece
// waits only for its tokens, since in a safe net its output places were emptied before, so
// that product has a column for each token.

import (
	"cmp"
	"context"
	"iter"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/method/maxplus/draw"
	"github.com/coalesce-spn/coalesce/internal/method/maxplus/matrix"
	"github.com/coalesce-spn/coalesce/petri"
)

type choice struct {
	*markings
	net          *petri.Net
	times        []*draw.Time // by transition of the part
	pick, byMean draw.Choice
	maxSteps     uint64
	longest      longestTimes
}

func (m *Model) newChoice(ctx context.Context, o outline) (*choice, error) {
	c := &choice{net: o.Net, maxSteps: cmp.Or(m.budget.MaxSteps, DefaultPieces), longest: m.longestTimes(o)}
	before := m.held
	var err error
	if c.markings, err = listMarkings(ctx, o.Net, maxMarkings, func(bytes int64) error {
		m.held = before + bytes
		return m.account.Hold(m.held)
	}); err != nil {
		return nil, err
	}
	var shares, lengths []float64
	for _, t := range o.transitions {
		own := &m.clusters[m.cluster[t]]
		position, _ := slices.BinarySearch(own.members, t)
		share := own.route.Share(position)
		c.times, shares, lengths = append(c.times, &m.times[t]), append(shares, share), append(lengths, share*m.times[t].Mean)
	}
	if slices.Max(lengths) == 0 {
		return nil, flaw("its routing weights are too far apart for any timed transition to be chosen")
	}
	c.pick, c.byMean = draw.NewChoice(shares), draw.NewChoice(lengths)
	for _, p := range o.places {
		m.Bounds[p] = 1
	}
	return c, nil
}

func (c *choice) bytes() int64 {
	places := len(c.net.Places)
	return 12*int64(len(c.sets)) + matrix.Bytes(places, places)
}

// stacker couples the heaps of a free-choice net. It belongs to one goroutine.
type stacker struct {
	*choice
	matrix.Matrix // a row for each place
	top           []int64
	left          []int32  // markings
	seen          []uint64 // by marking: the stamp of the last step that led to it
	stamp         uint64
	source        draw.Source

	// horizon is where the next pass starts. It changes the cost, and never the result.
	horizon uint64
}

func (c *choice) newStacker() *stacker {
	return &stacker{choice: c, seen: make([]uint64, len(c.sets)), horizon: 8 * uint64(c.transitions)}
}

// heap returns the stationary marking after a past, and the heights of the places up to a
// constant. Unless whole is set, those of the empty places are matrix.None.
func (s *stacker) heap(ctx context.Context, past draw.Key, whole bool) (marking int32, heights []int64, err error) {
	for ; ; s.horizon *= 2 {
		s.horizon = min(s.horizon, s.maxSteps)
		back, err := s.meet(ctx, past)
		if err != nil {
			return 0, nil, err
		}
		if len(s.left) == 1 {
			if marking, heights, err = s.stack(ctx, past, back, whole); heights != nil || err != nil {
				s.horizon -= s.horizon / 32
				return marking, heights, err
			}
		}
		if s.horizon == s.maxSteps {
			return 0, nil, s.longest.noRankOne(s.maxSteps)
		}
	}
}

// meet follows all markings from the horizon until one is left, and returns the steps that remain.
func (s *stacker) meet(ctx context.Context, past draw.Key) (back uint64, err error) {
	s.left = append(s.left[:0], s.recurrent...)
	for back = s.horizon; back > 0 && len(s.left) > 1; back-- {
		if (back%256 == 0 || len(s.left) > 1024) && ctx.Err() != nil {
			return 0, context.Cause(ctx)
		}
		s.source.Seek(past, back-1)
		t, kept := s.pick.Draw(&s.source), s.left[:0]
		s.stamp++
		for _, marking := range s.left {
			if to := s.moves(marking)[t]; to >= 0 {
				marking = to
			}
			if s.seen[marking] != s.stamp {
				s.seen[marking], kept = s.stamp, append(kept, marking)
			}
		}
		s.left = kept
	}
	return back, nil
}

// stack takes the one marking that is left through the remaining steps. The heights are
// nil if they still depend on those at the start.
func (s *stacker) stack(ctx context.Context, past draw.Key, back uint64, whole bool) (marking int32, heights []int64, err error) {
	marking = s.left[0]
	places, tokens := len(s.net.Places), slices.Collect(s.tokens(marking))
	s.Reset(places, len(tokens), matrix.None)
	for column, p := range tokens {
		s.Row(p)[column] = 0
	}
	for ; back > 0; back-- {
		if back%256 == 0 && ctx.Err() != nil {
			return 0, nil, context.Cause(ctx)
		}
		if s.Width() > 1 && back%uint64(places) == 0 && s.tokensAgree(marking) {
			if err := s.keepOneColumn(marking); err != nil {
				return 0, nil, err
			}
		}
		s.source.Seek(past, back-1)
		t := s.pick.Draw(&s.source)
		if to := s.moves(marking)[t]; to >= 0 {
			if marking, err = to, s.drop(t, whole); err != nil {
				return 0, nil, err
			}
		}
	}
	if !s.tokensAgree(marking) || whole && !s.RankOne() {
		return 0, nil, nil
	}
	heights = make([]int64, places)
	for p := range heights {
		if heights[p] = matrix.None; whole || s.marked(marking, p) {
			heights[p] = s.Row(p)[0]
		}
	}
	return marking, heights, nil
}

// tokensAgree reports whether the rows of the marked places have rank one.
func (s *stacker) tokensAgree(marking int32) bool {
	first := -1
	for p := range s.tokens(marking) {
		if first < 0 {
			first = p
		}
		if !s.Parallel(p, first) {
			return false
		}
	}
	return true
}

// keepOneColumn is for tokens whose rows have rank one, so that all columns say the same from now on.
func (s *stacker) keepOneColumn(marking int32) error {
	if err := s.Settle(); err != nil {
		return err
	}
	s.top = s.top[:0]
	for p := range s.tokens(marking) {
		s.top = append(s.top, s.Row(p)[0])
	}
	s.Reset(len(s.net.Places), 1, matrix.None)
	rest := s.top
	for p := range s.tokens(marking) {
		s.Row(p)[0], rest = rest[0], rest[1:]
	}
	return nil
}

func (s *stacker) drop(transition int, whole bool) error {
	t, ticks := &s.net.Transitions[transition], s.times[transition].Draw(&s.source)
	if err := s.Allow(ticks); err != nil {
		return err
	}
	s.top = append(s.top[:0], s.Row(t.Inputs[0].Place)...)
	for _, a := range t.Inputs[1:] {
		matrix.Raise(s.top, s.Row(a.Place), 0)
	}
	for _, a := range t.Inputs {
		if whole {
			matrix.Set(s.Row(a.Place), s.top, ticks)
		} else {
			matrix.Fill(s.Row(a.Place), matrix.None) // or a seldom marked place would fall out of the clock's range
		}
	}
	for _, a := range t.Outputs {
		matrix.Set(s.Row(a.Place), s.top, ticks)
	}
	return nil
}

func (c *choice) tokens(marking int32) iter.Seq[int] {
	return func(yield func(int) bool) {
		for p := range c.net.Places {
			if c.marked(marking, p) && !yield(p) {
				return
			}
		}
	}
}
