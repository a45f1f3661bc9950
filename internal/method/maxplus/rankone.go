package maxplus

// Why a product has not reached rank one, and what helps.

import (
	"fmt"

	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/petri"
)

// longestTimes holds, of a connected net or a heap, the unbounded time with the greatest
// mean, and the same of the bounded ones.
type longestTimes struct{ unbounded, bounded namedTime }

// namedTime has the mean 0 if there is no such time.
type namedTime struct {
	name string
	mean float64
}

// note takes in a law, which may be nil.
func (l *longestTimes) note(name string, law *petri.Delay) {
	if law == nil {
		return
	}
	longest := &l.bounded
	if Unbounded(law) {
		longest = &l.unbounded
	}
	if law.Mean() > longest.mean {
		*longest = namedTime{name, law.Mean()}
	}
}

func (m *Model) longestTimes(o outline) (l longestTimes) {
	for i, t := range o.transitions {
		l.note(o.Transitions[i].Name, m.laws[t])
	}
	return l
}

// noRankOne reports a product that has not reached rank one after so many steps.
func (l *longestTimes) noRankOne(steps uint64) error {
	cause := fmt.Sprintf("the (max,plus) product has not reached rank one %d steps back, so the present still depends on the start. ", steps)
	switch {
	case l.unbounded.mean == 0:
		return &limit.Error{
			Cause:  cause + "With constant or narrowly bounded times it may never do so: tokens keep their spacing for ever, and each start has a regime of its own",
			Remedy: "give one time an unbounded law, such as an Erlang with many phases, or raise --max-steps if the model only mixes slowly",
		}
	case l.unbounded.mean < l.bounded.mean:
		return &limit.Error{
			Cause: cause + fmt.Sprintf("It will in the end, but the time of %q, %.3g on average, varies little beside the bounded time of %q, %.3g on average, "+
				"so the spacing of the start wears off slowly", l.unbounded.name, l.unbounded.mean, l.bounded.name, l.bounded.mean),
			Remedy: "raise --max-steps, or make the long times exponential if their means are all that matters",
		}
	}
	return &limit.Error{
		Cause:  cause + fmt.Sprintf("It will in the end, since the time of %q can be of any length, but the model mixes slowly", l.unbounded.name),
		Remedy: "raise --max-steps; fewer tokens, times that vary more and less lopsided choices all shorten the wait",
	}
}
