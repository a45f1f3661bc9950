// Package blocking is the engine for live, bounded, single-server event graphs.
// By Theorem 2 of Bouillard and Gaujal (2006), once the trajectories from the
// blocking markings have met, all have. There is one such marking a transition,
// so no reachability set is needed.
//
// The theorem fails with several servers and with choice, by a bias too small for
// a statistical test to see. The engine therefore refuses every other net.
package blocking

import (
	"context"
	"fmt"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/engine"
	"github.com/coalesce-spn/coalesce/internal/engine/ruleset"
	"github.com/coalesce-spn/coalesce/internal/engine/trajectory"
	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/petri"
)

// Engine holds the blocking markings of one net.
type Engine struct {
	Table  *ruleset.Table // its levels are the places as declared
	Bounds []int          // by place

	start   [][]int32
	fill    func(columns []uint64, stride int) // loads start
	program *trajectory.Program
	memory  *limit.Memory
}

// New computes the blocking markings. Separate parts of the net do not affect one
// another, so each start marking blocks one transition of every part.
func New(ctx context.Context, g *Graph, memory *limit.Memory) (_ *Engine, err error) {
	net, account := g.net, memory.Open("listing blocking markings")
	if err := account.Hold(4 * int64(g.Lanes()) * int64(len(net.Places))); err != nil {
		return nil, err
	}
	defer func() {
		if err != nil {
			account.Close()
		}
	}()
	e := &Engine{Bounds: make([]int, len(net.Places)), start: make([][]int32, g.Lanes()), memory: memory}
	firings := make([]int64, len(net.Transitions))
	for lane := range e.start {
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		e.start[lane] = make([]int32, len(net.Places))
		for _, component := range g.components {
			g.block(component[lane%len(component)], component, firings, func(p int, tokens int64) {
				// A place is fullest when the transition after it is blocked.
				e.start[lane][p], e.Bounds[p] = int32(tokens), max(e.Bounds[p], int(min(tokens, petri.MaxTokens+1)))
			})
		}
	}
	if err := e.check(net); err != nil {
		return nil, err
	}
	bounds := make([]int32, len(e.Bounds))
	for p, bound := range e.Bounds {
		bounds[p] = int32(bound)
	}
	if e.Table, err = ruleset.WithinBounds(event.New(net, nil), bounds); err != nil {
		return nil, err
	}
	e.program = trajectory.Compile(e.Table, bounds)
	e.fill = e.program.Columns(e.start)
	return e, nil
}

// check refuses a transition that can have two servers at work.
func (e *Engine) check(net *petri.Net) error {
	if p := slices.Index(e.Bounds, petri.MaxTokens+1); p >= 0 {
		return &limit.Error{Cause: fmt.Sprintf("place %q can hold more than %d tokens", net.Places[p].Name, petri.MaxTokens), Remedy: "use fewer tokens"}
	}
	for i := range net.Transitions {
		t := &net.Transitions[i]
		if (t.Servers > 1 || t.RateByDegree != nil) && t.Degree(e.Bounds) > 1 {
			return refusef("transition %q is not single-server, and blocking markings would then give biased samples", t.Name)
		}
		if t.RateByDegree != nil {
			return refusef("transition %q has a rate function", t.Name)
		}
	}
	return nil
}

type set struct {
	*Engine
	lanes   *trajectory.Lanes
	account limit.Account
}

// NewSet returns the trajectories of the blocking markings.
func (e *Engine) NewSet() engine.Set {
	return &set{e, trajectory.NewLanes(e.program), e.memory.Open("coupling")}
}

func (s *set) Close()        { s.account.Close() }
func (s *set) Coupled() bool { return s.lanes.Len() == 1 }
func (s *set) Work() int64   { return s.lanes.Work() }

func (s *set) LeastWork() int64 { return int64(len(s.start)) * int64(len(s.Table.Rules)) }

func (s *set) Reset(context.Context) error {
	if err := s.account.Hold(s.program.LaneBytes(len(s.start))); err != nil {
		return err
	}
	s.lanes.Load(len(s.start), s.fill)
	return nil
}

func (s *set) Step(ctx context.Context, steps ruleset.Steps) error { return s.lanes.Take(ctx, steps) }

// Markings speaks for all markings only when it returns one.
func (s *set) Markings(most int) [][]int32 { return s.lanes.Markings(most) }
