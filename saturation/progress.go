package saturation

import (
	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/internal/structure/residual"
	"github.com/coalesce-spn/coalesce/mdd"
)

// progress is how far a recursion has read an event's condition. Results are cached
// for each apart.
type progress struct {
	tag   mdd.Tag
	level int32 // the next that it reads
	state residual.State
	kin   *readings // nil for an event with no condition
}

// readings holds every progress of one operation on one event.
type readings struct {
	*explorer
	byState map[residual.State]*progress
}

// begin returns the progress before any level, or nil if the condition never holds.
func (x *explorer) begin(e *event.Event) *progress {
	if e.Condition == nil {
		return &progress{tag: x.forest.NewTags(1), level: residual.Decided}
	}
	kin := &readings{x, map[residual.State]*progress{}}
	return kin.at(x.machine.Compile(e.Condition, e.LevelOf))
}

func (r *readings) at(state residual.State) *progress {
	p, known := r.byState[state]
	if !known {
		if level := r.machine.Level(state); level != residual.Decided || r.machine.Holds(state) {
			p = &progress{r.forest.NewTags(1), level, state, r}
		}
		r.forest.Claim(64)
		r.byState[state] = p
	}
	return p
}

// after returns the progress after a level, or nil if the condition has failed.
func (p *progress) after(level, tokens int32) *progress {
	if p.level != level {
		return p
	}
	return p.read(tokens)
}

func (p *progress) read(tokens int32) *progress {
	return p.kin.at(p.kin.machine.Next(p.state, p.level, tokens))
}
