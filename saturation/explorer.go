package saturation

import (
	"context"

	"github.com/coalesce-spn/coalesce/internal/run/phase"
	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/internal/structure/flat"
	"github.com/coalesce-spn/coalesce/internal/structure/reach"
	"github.com/coalesce-spn/coalesce/internal/structure/residual"
	"github.com/coalesce-spn/coalesce/mdd"
	"github.com/coalesce-spn/coalesce/petri"
	"github.com/coalesce-spn/coalesce/saturation/internal/order"
)

// settings tune one exploration. The zero value is valid.
type settings struct {
	Forest    mdd.Config
	Bounds    []int // by place: a proven bound or structure.NoBound; may be nil
	MaxTokens int
	Lookout   *lookout // may be nil

	// Reachable, if not nil, has the reachable markings, as a trial found them.
	Reachable flat.Layers

	// Thrifty lets events that end alike share their results, and collects garbage later. Both save
	// work, so the trials whose work decides a released order do without them.
	Thrifty bool
}

// spared returns the bytes of garbage that may gather, if the budget allows. A collection drops the
// results cached on it, and to find them again can cost many times the rest of a saturation.
func (s settings) spared() int {
	if s.Thrifty {
		return 256 << 20
	}
	return 0
}

// explorer holds the state of one analysis.
type explorer struct {
	ctx     context.Context
	system  *event.System
	forest  *mdd.Forest
	options settings
	machine *residual.Machine
	lenient bool       // pass over an assignment that has no valid value
	growing *saturator // the last that sought the reachable markings

	// The immediate transitions as events that are enabled where any variant would be.
	urgent []event.Event
}

// explore finds the markings of a net under a variable order.
func explore(ctx context.Context, system *event.System, options settings) (*reach.Facts, error) {
	x := newExplorer(ctx, system, options)
	defer x.forest.Close()
	a := &reach.Facts{}
	if err := x.forest.Try(ctx, func() { x.analyse(a) }); err != nil {
		return nil, err
	}
	a.System = x.system
	return a, nil
}

// exploreChoice is explore with what the trials have found. If one diagram then says everything,
// it is sifted.
func exploreChoice(ctx context.Context, net *petri.Net, choice order.Choice, options settings) (*reach.Facts, error) {
	if options.MaxTokens == 0 { // the trials know nothing of that limit
		options.Reachable = choice.Reachable
	}
	a, err := explore(ctx, event.New(net, choice.Places), options)
	if err != nil || choice.Sift == nil || a.Status != reach.Ergodic || len(a.System.Priorities) > 0 {
		return a, err
	}
	phase.Begin(ctx, phase.Ordering)
	places, sifted := choice.Sift()
	f := mdd.New(len(places), options.Forest)
	defer f.Close()
	if err := f.Try(ctx, func() { sifted = flat.Of(f, flat.Import(f, sifted)) }); err != nil { // numbers the nodes as usual
		return nil, err
	}
	a.System = event.New(net, places)
	a.Reachable, a.Recurrent, a.Visited, a.Passed = sifted, sifted, sifted, sifted
	return a, nil
}

func (x *explorer) analyse(a *reach.Facts) {
	f := x.forest
	reachable, ahead, verdict := x.markings()
	if verdict != nil {
		*a = *verdict
		return
	}
	phase.Begin(x.ctx, phase.SteadyState)
	a.Reachable = flat.Of(f, f.Keep(reachable))
	a.States, a.Visited, a.Passed = a.Reachable.Count(), a.Reachable, a.Reachable
	if len(x.urgent) > 0 {
		passed := ahead.passed(reachable)
		a.Visited, a.Passed = flat.Of(f, ahead.visited(passed)), flat.Of(f, passed)
	}
	x.checkRates(a.Reachable, a.Visited)
	switch recurrent := x.classify(a, ahead, reachable); a.Status {
	case reach.Ergodic:
		a.Recurrent, a.RecurrentStates = a.Reachable, a.States
	case reach.Transient:
		a.Recurrent, a.Passed = flat.Of(f, recurrent), flat.Of(f, ahead.passed(recurrent))
		a.RecurrentStates = a.Recurrent.Count()
	default:
		a.Passed = nil
	}
}

// verdictOf returns the facts of a net whose markings never end.
func (x *explorer) verdictOf(proof *pump) *reach.Facts {
	x.checkRatesAlong(proof.prefix, proof.loop)
	a := &reach.Facts{Status: reach.Timeless, Witness: x.transitions(proof.prefix)}
	if !x.stopsTime(proof.prefix) {
		a.Status, a.Repeat, a.Growing = reach.Unbounded, x.transitions(proof.loop), x.system.Place[proof.level]
	}
	return a
}

// markings is reachable, which it spares where the result can be had without saturation.
func (x *explorer) markings() (mdd.Node, *saturator, *reach.Facts) {
	if l := x.options.Lookout; l != nil && l.verdict != nil && x.options.Reachable == nil {
		return mdd.Empty, nil, l.verdict
	}
	set := flat.Import(x.forest, x.options.Reachable)
	if set == mdd.Empty {
		set = x.closedNetwork()
	}
	if set == mdd.Empty {
		return x.reachable()
	}
	return set, x.newSaturator(forward, everyEvent, x.capped(petri.MaxTokens)), nil
}

func newExplorer(ctx context.Context, system *event.System, options settings) *explorer {
	f := mdd.New(len(system.Initial), options.Forest)
	f.Postpone(options.spared())
	charge := func(bytes int) { f.Claim(bytes); f.Spend(bytes / 8) }
	return &explorer{ctx: ctx, system: system, forest: f, options: options, machine: residual.New(charge), urgent: system.Urgent()}
}

// path is a firing sequence, as indices of events.
type path []int32

func (x *explorer) transitions(p path) []int {
	if p == nil {
		return nil
	}
	list := make([]int, len(p))
	for i, e := range p {
		list[i] = x.system.Events[e].Transition
	}
	return list
}
