package saturation

import (
	"slices"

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
	next  *progress // for a tail, that of the terms below its first
}

// tails holds one progress for each list of terms in which some event with no condition ends.
// Events that end alike then share their cached results. They form a tree for each level at which events
// end, whose root is the empty list.
type tails struct {
	roots []tail // by level
	spare []tail // allocated together
}

type tail struct {
	progress
	first  event.Term
	longer *tail // the first of those with one more term before these
	peer   *tail // the next with the same terms after the first
	whole  bool  // some event has just these terms
}

// begin is explorer.begin for an event with no condition. It returns nil if the same terms have
// come before.
func (ts *tails) begin(f *mdd.Forest, terms []event.Term) *progress {
	t := &ts.roots[terms[len(terms)-1].Level]
	for _, term := range slices.Backward(terms) {
		longer := t.longer
		for longer != nil && longer.first != term {
			longer = longer.peer
		}
		if longer == nil {
			if len(ts.spare) == 0 {
				ts.spare = make([]tail, 64)
			}
			longer, ts.spare = &ts.spare[0], ts.spare[1:]
			*longer = tail{progress: progress{tag: f.NewTags(1), level: term.Level, next: &t.progress}, first: term, peer: t.longer}
			t.longer = longer
		}
		t = longer
	}
	if t.whole {
		return nil
	}
	t.whole = true
	return &t.progress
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
			p = &progress{tag: r.forest.NewTags(1), level: level, state: state, kin: r}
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
	if p.next != nil {
		return p.next
	}
	return p.kin.at(p.kin.machine.Next(p.state, p.level, tokens))
}
