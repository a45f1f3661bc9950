// Package explicit is the engine for small nets: Figure 1 of Bouillard and Gaujal
// (2006). It lists the markings, tabulates where each rule takes each, and keeps
// the trajectories as a plain list. It uses no diagram.
package explicit

import (
	"context"
	"fmt"
	"math/big"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/engine"
	"github.com/coalesce-spn/coalesce/internal/engine/ruleset"
	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/internal/structure/reach"
	"github.com/coalesce-spn/coalesce/internal/text"
)

// MaxMarkings is the most that the engine lists.
const MaxMarkings = 4_000_000

// Engine holds the table of one net.
type Engine struct {
	table *ruleset.Table
	graph *graph
	class []int32 // the graph's number of each marking of the closed class
	start []int32 // the tangible markings of the class
	next  []int32 // by rule, then marking of the class
}

// New lists the markings of a net that has one steady state. What it finds on its
// own is returned for comparison.
func New(ctx context.Context, table *ruleset.Table, memory *limit.Memory) (_ *Engine, found *engine.Findings, err error) {
	account := memory.Open("listing markings")
	defer func() {
		if err != nil {
			account.Close()
		}
	}()
	net := table.System.Net
	g, err := explore(ctx, table.System, &account)
	if err != nil {
		return nil, nil, err
	}
	class := g.closedClass()
	if err := account.Hold(g.bytes + 4*int64(len(class))*int64(len(table.Rules))); err != nil {
		return nil, nil, err
	}
	e := &Engine{table, g, class, nil, make([]int32, len(class)*len(table.Rules))}
	inClass := make([]int32, len(g.keys))
	for i, m := range class {
		inClass[m] = int32(i)
	}
	found = &engine.Findings{Degrees: make([]int, len(net.Transitions))}
	marking := make([]int, len(net.Places))
	for i, m := range class {
		if ctx.Err() != nil {
			return nil, nil, context.Cause(ctx)
		}
		g.unpack(m, marking)
		if g.priority[m] == 0 {
			e.start = append(e.start, int32(i))
			for t := range found.Degrees {
				found.Degrees[t] = max(found.Degrees[t], net.Transitions[t].Degree(marking))
			}
		}
		for r := range table.Rules {
			to := g.successors(m)[table.Rules[r].Transition]
			if to != m && !table.Rules[r].FiresIn(table.System, marking) {
				to = m
			}
			e.next[r*len(class)+i] = inClass[to]
		}
	}
	found.Recurrent.SetInt64(int64(len(e.start)))
	return e, found, nil
}

type set struct {
	*Engine
	markings []int32  // distinct
	seen     []uint64 // by marking: the last step that reached it
	step     uint64
	work     int64
	settler  *ruleset.Settler
	ctx      context.Context
	marking  []int // scratch
}

// NewSet returns a list of markings.
func (e *Engine) NewSet() engine.Set {
	return &set{
		Engine: e, markings: make([]int32, len(e.class)), seen: make([]uint64, len(e.class)),
		settler: e.table.NewSettler(), marking: make([]int, len(e.table.Bounds)),
	}
}

func (s *set) Close()        {}
func (s *set) Coupled() bool { return len(s.markings) == 1 }
func (s *set) Work() int64   { return s.work }

func (s *set) LeastWork() int64 { return int64(len(s.next)) }

func (s *set) Reset(context.Context) error {
	s.markings = append(s.markings[:0], s.start...)
	return nil
}

func (s *set) Step(ctx context.Context, steps ruleset.Steps) error {
	s.ctx = ctx
	s.settler.Take(ctx, s, steps)
	return context.Cause(ctx)
}

func (s *set) Run(rules []int32) {
	for ; len(rules) > 0 && len(s.markings) > 1; rules = rules[1:] {
		s.Fire(rules[0])
	}
	m := s.markings[0]
	for _, r := range rules {
		m = s.next[int(r)*len(s.class)+int(m)]
	}
	s.markings[0] = m
}

func (s *set) Enables(int32) bool { return true }

func (s *set) Fire(r int32) ruleset.Effect { return s.fire(r, nil) }

func (s *set) FireWithin(r int32, cut event.Term) ruleset.Effect { return s.fire(r, &cut) }

func (s *set) fire(r int32, cut *event.Term) ruleset.Effect {
	const pollAbove = 1 << 12 // markings
	if len(s.markings) > pollAbove && s.ctx.Err() != nil {
		return ruleset.Halted
	}
	next, left, changes := s.next[int(r)*len(s.class):][:len(s.class)], 0, int32(0)
	s.step++
	for _, m := range s.markings {
		to := next[m]
		if cut != nil && !s.admits(cut, m) {
			to = m
		}
		if s.markings[left] = to; s.seen[to] != s.step {
			left++
		}
		s.seen[to], changes = s.step, changes|(to^m)
	}
	s.work += int64(len(s.markings) / 2)
	if s.markings = s.markings[:left]; changes == 0 {
		return ruleset.Nowhere
	}
	return ruleset.Fired
}

func (s *set) admits(cut *event.Term, m int32) bool {
	s.graph.unpack(s.class[m], s.marking)
	return cut.Admits(int32(s.marking[s.table.System.Place[cut.Level]]))
}

func (s *set) Markings(most int) [][]int32 {
	if len(s.markings) > most {
		return nil
	}
	places := s.table.System.Place
	list, marking := make([][]int32, len(s.markings)), make([]int, len(places))
	for i, m := range s.markings {
		s.graph.unpack(s.class[m], marking)
		list[i] = make([]int32, len(places))
		for level, p := range places {
			list[i][level] = int32(marking[p])
		}
	}
	slices.SortFunc(list, slices.Compare)
	return list
}

// Check refuses a net that has more markings than the engine lists.
func Check(facts *reach.Facts) error {
	if markings := facts.Visited.Count(); markings.Cmp(big.NewInt(MaxMarkings)) > 0 {
		reason := fmt.Sprintf("the net has %s markings, and it lists at most %d", text.Count(markings), MaxMarkings)
		return &engine.Refusal{Engine: "explicit", Reason: reason}
	}
	return nil
}
