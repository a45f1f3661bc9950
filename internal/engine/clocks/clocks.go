// Package clocks is the clocks engine: coupling from the past in model time, with an interval of
// tokens for each place in place of a set of markings.
//
// It has an event stream of its own, which docs/method.md defines. Each transition has a Poisson
// clock that can be read at any time, so a pass listens only to the clocks that can change
// something, and a fast transition costs nothing while it is idle. Transitions that give back one
// resource share a few clocks. A ring of those surely frees the resource, whoever holds it, and
// that is what lets intervals collapse on a pool of servers with few repair crews.
//
// The intervals hold every marking that the trajectories have reached. If they collapse by time 0,
// the marking left is the sample. On some nets they never do, so New tries first.
package clocks

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/engine"
	"github.com/coalesce-spn/coalesce/internal/engine/ruleset"
	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/internal/structure/flat"
	"github.com/coalesce-spn/coalesce/internal/structure/reach"
	"github.com/coalesce-spn/coalesce/petri"
)

// Name is the engine's.
const Name = "clocks"

// Engine holds what all samples of a net share. Goroutines may share it.
type Engine struct {
	net      *petri.Net
	facts    *reach.Facts
	clocks   []clock
	urgent   []*transition // the immediate ones
	maxRings uint64

	// By place:
	tangible, passed []interval // the tokens in the steady state, without and with vanishing markings
	hearers, readers [][]int32  // the clocks that touch it, and the immediate transitions that read it
	flowsOf          [][]share

	flows   []flow
	horizon uint // the logarithm of the ticks from which a first pass starts

	// Work is what the intervals took to collapse in the trial, in units of about 10 ns.
	Work int64
}

// transition is one that can fire, with its terms by place.
type transition struct {
	*petri.Transition
	index int
	terms []event.Term

	// opaque says that the terms alone do not tell whether it fires.
	opaque bool

	peak float64 // its greatest rate in the steady state
}

// clock rings for one transition or, with a rank, for whichever of several is enabled at that rank.
type clock struct {
	members []*transition
	rank    int
	family  *family // or nil

	id      uint64  // names its rings
	peak    float64 // of its members
	ceiling float64 // the rate of its rings: the least power of two that is not below peak
	cell    uint    // the logarithm of the ticks in which it rings once on average
}

func refuse(format string, args ...any) error {
	return &engine.Refusal{Engine: Name, Reason: fmt.Sprintf(format, args...)}
}

// Check refuses a net by its kinds of transition.
func Check(net *petri.Net) error {
	for i := range net.Transitions {
		switch t := &net.Transitions[i]; {
		case t.Disabled:
		case len(t.Assignments) > 0:
			return refuse("transition %q has a reset arc or a marking-dependent arc", t.Name)
		case t.Immediate && (t.RateFormula != nil || t.RateByDegree != nil || t.MassAction || t.Servers > 1):
			return refuse("the weight of transition %q depends on the marking", t.Name)
		}
	}
	return nil
}

// New prepares the engine for a net's rules, and lets the intervals run on a stream of their own.
// It refuses the net unless they collapse within some work. A sample may hear at most maxRings.
func New(ctx context.Context, table *ruleset.Table, work int64, maxRings uint64) (*Engine, error) {
	e, err := newEngine(table)
	if err != nil {
		return nil, err
	}
	const trial = 0x747269616c // no seed and index are known to give this stream
	e.maxRings = maxRings
	p := e.newPass()
	p.begin(ctx, trial, tick{})
	for p.box.open > 0 {
		if p.work > work || !p.hear(end) {
			return nil, cmp.Or(context.Cause(ctx), refuse("its intervals of tokens do not come down to one marking, or only very slowly"))
		}
		if err := p.poll(); err != nil {
			return nil, err
		}
	}
	e.Work, e.horizon = p.work, min(p.now.time.bits()+1, farthest)
	return e, nil
}

func newEngine(table *ruleset.Table) (*Engine, error) {
	facts := table.Facts
	net := facts.System.Net
	if err := Check(net); err != nil {
		return nil, err
	}
	e := &Engine{
		net: net, facts: facts, tangible: ranges(facts, facts.Recurrent), passed: ranges(facts, facts.Passed),
		hearers: make([][]int32, len(net.Places)), readers: make([][]int32, len(net.Places)),
	}
	e.listFlows()
	var timed []*transition
	for _, t := range transitions(table) {
		if !t.Immediate {
			timed = append(timed, t)
			continue
		}
		for _, term := range t.terms {
			if t.opaque || term.Min > 0 || term.Max < event.NoMax {
				e.readers[term.Level] = append(e.readers[term.Level], int32(len(e.urgent)))
			}
		}
		e.urgent = append(e.urgent, t)
	}
	e.listClocks(timed)
	return e, e.scaleClocks()
}

// transitions lists those that can fire: timed ones in the steady state, and immediate ones anywhere.
func transitions(table *ruleset.Table) (list []*transition) {
	net := table.System.Net
	peaks := make([]float64, len(net.Transitions))
	for _, r := range table.Rules[:table.Timed] {
		peak := r.Rate
		if peak == 0 {
			peak = net.Transitions[r.Transition].RateAt(r.Degree)
		}
		peaks[r.Transition] = max(peaks[r.Transition], peak)
	}
	for _, e := range event.New(net, nil).Events {
		t := &net.Transitions[e.Transition]
		opaque := e.Condition != nil || t.RateFormula != nil || t.MassAction || t.RateByDegree != nil || t.Guard != nil && t.Servers > 1
		if t.Immediate || peaks[e.Transition] > 0 && e.Moves() {
			list = append(list, &transition{Transition: t, index: e.Transition, terms: e.Terms, opaque: opaque, peak: peaks[e.Transition]})
		}
	}
	return list
}

// ranges returns the least and the most tokens of each place in a set.
func ranges(facts *reach.Facts, set flat.Layers) []interval {
	list := make([]interval, len(set))
	for level := range set {
		least, most := set[level].Range()
		list[facts.System.Place[level]] = interval{int(least), int(most)}
	}
	return list
}

// listClocks gives a clock to each rank of each family, and to every other timed transition.
func (e *Engine) listClocks(timed []*transition) {
	shared := map[*transition]bool{}
	for _, f := range e.families(timed) {
		for rank := 1; rank <= f.clocks; rank++ {
			e.addClock(clock{members: f.members, rank: rank, family: f, id: uint64(f.members[0].index)<<32 | uint64(rank)})
		}
		for _, t := range f.members {
			shared[t] = true
		}
	}
	for _, t := range timed {
		if !shared[t] {
			e.addClock(clock{members: []*transition{t}, rank: 1, id: uint64(t.index) << 32})
		}
	}
}

func (e *Engine) addClock(c clock) {
	index := int32(len(e.clocks))
	for _, t := range c.members {
		c.peak = max(c.peak, t.peak)
		for _, term := range t.terms {
			if hearers := e.hearers[term.Level]; len(hearers) == 0 || hearers[len(hearers)-1] != index {
				e.hearers[term.Level] = append(e.hearers[term.Level], index)
			}
		}
	}
	e.clocks = append(e.clocks, c)
}

// Shares reports whether some transitions of a net would share clocks with at least so many others.
func Shares(net *petri.Net, others int) bool {
	givers := make([]int, len(net.Places))
	for i := range net.Transitions {
		for _, place := range gives(&net.Transitions[i]) {
			givers[place]++
		}
	}
	return slices.Max(givers) > others
}
