package ranked

import (
	"context"

	"github.com/coalesce-spn/coalesce/internal/method/internal/sparse"
	"github.com/coalesce-spn/coalesce/internal/run/parallel"
	"github.com/coalesce-spn/coalesce/internal/structure/event"
)

// Classify finds the vanishing markings, at four bytes a marking. Until then all count as
// tangible. It must come before the space is shared.
func (s *Space) Classify(ctx context.Context, workers int) error {
	// An event is tested at its last level, once for all the markings that agree up to there.
	levels := len(s.layers)
	decided := make([][]event.Event, levels)
	always := int32(0)
	for _, e := range s.System.Urgent() {
		if len(e.Terms) == 0 {
			always = max(always, e.Priority)
			continue
		}
		last := e.Terms[len(e.Terms)-1].Level
		decided[last] = append(decided[last], e)
	}
	s.priority = make([]int32, s.size)
	parallel.Each(sparse.Blocks(s.size), workers, func(block int) {
		if ctx.Err() != nil {
			return
		}
		c, tokens := s.NewCursor(), make([]int32, levels)
		highest := make([]int32, levels+1) // among the events that are decided above a level
		highest[0] = always
		first, end := sparse.Span(block, s.size)
		c.visit(first, end, func(rank, turn int) {
			for level := turn; level < levels; level++ {
				tokens[level] = int32(c.Marking[s.System.Place[level]])
				highest[level+1] = highest[level]
				for i := range decided[level] {
					if e := &decided[level][i]; e.Priority > highest[level+1] && e.Enabled(tokens) {
						highest[level+1] = e.Priority
					}
				}
			}
			s.priority[rank] = highest[levels]
		})
	})
	return context.Cause(ctx)
}

// Priority returns that of the events which can fire in a marking: 0 if it is tangible.
func (s *Space) Priority(rank int) int32 {
	if s.priority == nil {
		return 0
	}
	return s.priority[rank]
}
