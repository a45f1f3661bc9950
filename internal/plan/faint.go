package plan

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/internal/text"
	"github.com/coalesce-spn/coalesce/mdd"
)

// checkFaint refuses a net whose law is decided by rates that the event stream cannot resolve.
// That is so if its trajectories can meet only by way of such a transition.
func (p *Planner) checkFaint(ctx context.Context, plan *Plan) error {
	faint := plan.Table.Faint()
	// Without one of its transitions, an event graph comes to rest in one marking.
	if len(faint) == 0 || len(faint) == 1 && plan.Name == Blocking {
		return nil
	}
	a, err := p.Recurrent(ctx)
	if err != nil {
		return err
	}
	parted, err := AnalysisOf(a).Parted(ctx, func(t int) bool { return slices.Contains(faint, t) }, p.Budget.Forest())
	if errors.Is(err, mdd.ErrWork) {
		return nil // the limit on steps will tell
	}
	if err != nil || !parted {
		return err
	}
	const listed = 4
	names := make([]string, len(faint))
	for i, t := range faint {
		names[i] = text.Name(p.Net.Transitions[t].Name)
	}
	return &limit.Error{
		Cause: fmt.Sprintf("the steady state depends on transitions (%s) that are over 10^13 times slower than all rates together, %.3g, which coupling cannot resolve",
			text.Abridged(names, ", ", listed), plan.Table.Lambda),
		Remedy: "make the fastest transitions immediate", Elsewhere: true,
	}
}
