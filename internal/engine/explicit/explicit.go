// Package explicit is the engine for small nets: Figure 1 of Bouillard and Gaujal
// (2006). It lists the markings, tabulates where each rule takes each, and keeps
// the trajectories as a plain list. It uses no diagram.
package explicit

import (
	"context"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/engine"
	"github.com/coalesce-spn/coalesce/internal/limit"
	"github.com/coalesce-spn/coalesce/internal/update"
)

// MaxMarkings is the most that the engine lists.
const MaxMarkings = 4_000_000

// Engine holds the table of one net.
type Engine struct {
	table *update.Table
	graph *graph
	class []int32 // the graph's number of each marking of the closed class
	next  []int32 // by rule, then marking of the class
}

// New lists the markings of a net that has one steady state. What it finds on its
// own is returned for comparison.
func New(ctx context.Context, table *update.Table, memory *limit.Memory) (_ *Engine, found *engine.Findings, err error) {
	account := memory.Open("listing markings")
	defer func() {
		if err != nil {
			account.Close()
		}
	}()
	net := table.System.Net
	g, err := explore(ctx, net, &account)
	if err != nil {
		return nil, nil, err
	}
	class := g.closedClass()
	if err := account.Hold(g.bytes + 4*int64(len(class))*int64(len(table.Rules))); err != nil {
		return nil, nil, err
	}
	e := &Engine{table, g, class, make([]int32, len(class)*len(table.Rules))}
	inClass := make([]int32, len(g.keys))
	for i, m := range class {
		inClass[m] = int32(i)
	}
	found = &engine.Findings{Degrees: make([]int, len(net.Transitions))}
	found.Recurrent.SetInt64(int64(len(class)))
	marking, degrees := make([]int, len(net.Places)), make([]int, len(net.Transitions))
	for i, m := range class {
		if ctx.Err() != nil {
			return nil, nil, context.Cause(ctx)
		}
		g.unpack(m, marking)
		for t := range degrees {
			degrees[t] = net.Transitions[t].Degree(marking)
			found.Degrees[t] = max(found.Degrees[t], degrees[t])
		}
		for r := range table.Rules {
			to, t := m, table.Rules[r].Transition
			if table.Rules[r].FiresAt(&net.Transitions[t], degrees[t]) {
				to = g.successors(m)[t]
			}
			e.next[r*len(class)+i] = inClass[to]
		}
	}
	return e, found, nil
}

type set struct {
	*Engine
	markings []int32  // distinct
	seen     []uint64 // by marking: the last step that reached it
	step     uint64
	work     int64
}

// NewSet returns a list of markings.
func (e *Engine) NewSet() engine.Set {
	return &set{Engine: e, markings: make([]int32, len(e.class)), seen: make([]uint64, len(e.class))}
}

func (s *set) Close()        {}
func (s *set) Coupled() bool { return len(s.markings) == 1 }
func (s *set) Work() int64   { return s.work }

func (s *set) LeastWork() int64 { return int64(len(s.next)) }

func (s *set) Reset(context.Context) error {
	s.markings = s.markings[:len(s.class)]
	for i := range s.markings {
		s.markings[i] = int32(i)
	}
	return nil
}

func (s *set) Step(ctx context.Context, rules []int32) error {
	const pollAbove = 1 << 12 // markings
	size := len(s.class)
	for ; len(rules) > 0 && len(s.markings) > 1; rules = rules[1:] {
		if len(s.markings) > pollAbove && ctx.Err() != nil {
			return context.Cause(ctx)
		}
		next, left := s.next[int(rules[0])*size:][:size], 0
		s.step++
		for _, m := range s.markings {
			to := next[m]
			if s.markings[left] = to; s.seen[to] != s.step {
				left++
			}
			s.seen[to] = s.step
		}
		s.work += int64(len(s.markings) / 2)
		s.markings = s.markings[:left]
	}
	m := s.markings[0]
	for _, r := range rules {
		m = s.next[int(r)*size+int(m)]
	}
	s.markings[0] = m
	return nil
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
