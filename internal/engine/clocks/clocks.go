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
// the marking left is the sample. On some nets they never do, so Try finds out first. A collapse
// also proves that there is one steady state, so a net that its semiflows bound needs no diagram.
package clocks

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/engine"
	"github.com/coalesce-spn/coalesce/internal/engine/ruleset"
	"github.com/coalesce-spn/coalesce/internal/structure"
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
	facts    *reach.Facts // or nil
	clocks   []clock
	urgent   []*transition // the immediate ones
	maxRings uint64

	// By place:
	tangible, passed []interval // hold the tokens of the steady state, without and with vanishing markings
	hearers, readers [][]int32  // the clocks that touch it, and the immediate transitions that read it
	flowsOf          [][]share

	flows   []flow
	horizon uint // the logarithm of the ticks from which a first pass starts

	// Work is what the intervals took to collapse in the trial, in units of a few nanoseconds.
	Work int64
}

// transition is one that may fire, with its terms by place.
type transition struct {
	*petri.Transition
	index int
	terms []event.Term

	// opaque says that the terms alone do not tell whether it fires.
	opaque bool

	// wakes says that an immediate transition reads one of its places.
	wakes bool

	// refilledFrom is the input place of a slower member of a family that gives to its own, or -1.
	// While that is in doubt, each ring of the family puts its own place in doubt again.
	refilledFrom int

	peak float64 // at least its greatest rate in the steady state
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

// FromRules prepares the engine for a net that has been analysed. It must be tried before use.
func FromRules(table *ruleset.Table) (*Engine, error) {
	facts := table.Facts
	net := facts.System.Net
	if err := Check(net); err != nil {
		return nil, err
	}
	peaks := make([]float64, len(net.Transitions))
	for _, r := range table.Rules[:table.Timed] {
		peak := r.Rate
		if peak == 0 {
			peak = net.Transitions[r.Transition].RateAt(r.Degree)
		}
		peaks[r.Transition] = max(peaks[r.Transition], peak)
	}
	e := &Engine{net: net, facts: facts, tangible: ranges(facts, facts.Recurrent), passed: ranges(facts, facts.Passed)}
	return e, e.prepare(facts.Flows, peaks)
}

// FromStructure is FromRules with no analysis, and gives the same samples. It takes a Markov net
// that its P-semiflows bound, that has no formula, and in which immediate firings surely end.
func FromStructure(net *petri.Net, flows []structure.Vector) (*Engine, error) {
	if err := Check(net); err != nil {
		return nil, err
	}
	cascades, err := event.NewCascades(net)
	bounds := structure.PlaceBounds(net, flows)
	unbounded := func(bound int) bool { return bound == structure.NoBound || bound > petri.MaxTokens }
	formula := func(t petri.Transition) bool { return !t.Disabled && !event.ByServers(&t) }
	if err != nil || slices.Contains(cascades.MayLoop, true) || slices.ContainsFunc(bounds, unbounded) || slices.ContainsFunc(net.Transitions, formula) {
		return nil, refuse("the structure alone does not show that the net is bounded, and that time passes")
	}
	delayOverflows := func(t petri.Transition) bool { return t.Immediate && !t.Disabled && t.Rate < ruleset.LeastRate }
	if slices.ContainsFunc(net.Transitions, delayOverflows) {
		return nil, refuse("the weight of an immediate transition is below %g", ruleset.LeastRate)
	}
	e := &Engine{net: net}
	for _, bound := range bounds {
		e.tangible = append(e.tangible, interval{0, bound})
	}
	e.passed = e.tangible
	peaks := make([]float64, len(net.Transitions))
	for i, t := range net.Transitions {
		t.Inhibitors = nil
		peaks[i] = t.RateAt(t.Degree(bounds))
	}
	return e, e.prepare(flows, peaks)
}

// Bounds returns at least the most tokens of each place.
func (e *Engine) Bounds() (bounds []int) {
	for _, tokens := range e.tangible {
		bounds = append(bounds, tokens.most)
	}
	return bounds
}

// Try lets the intervals run on a stream of their own, and refuses the net unless they collapse
// within some work. After that, a sample may hear at most maxRings.
func (e *Engine) Try(ctx context.Context, work int64, maxRings uint64) error {
	p := e.newPass()
	p.begin(ctx, engine.TrialStream, tick{})
	for p.open > 0 {
		if p.work > work || !p.hear(end) {
			return cmp.Or(context.Cause(ctx), refuse("its intervals of tokens do not come down to one marking, or only very slowly"))
		}
		if err := p.poll(); err != nil {
			return err
		}
	}
	// Every marking leads to this one, so it lies in the only closed class.
	if !slices.ContainsFunc(e.net.Transitions, func(t petri.Transition) bool { return t.RateIn(p.least) > 0 }) {
		return refuse("the net ends in a deadlock")
	}
	e.Work, e.horizon, e.maxRings = p.work, min(p.now.time.bits()+1, farthest), maxRings
	return nil
}

// prepare takes at least the greatest rate of each transition.
func (e *Engine) prepare(flows []structure.Vector, peaks []float64) error {
	e.hearers, e.readers = make([][]int32, len(e.net.Places)), make([][]int32, len(e.net.Places))
	e.listFlows(flows)
	var timed []*transition
	for _, arcs := range event.New(e.net, nil).Events {
		t := &transition{Transition: &e.net.Transitions[arcs.Transition], index: arcs.Transition, terms: arcs.Terms, peak: peaks[arcs.Transition], refilledFrom: -1}
		t.opaque = arcs.Condition != nil || t.RateFormula != nil || t.MassAction || t.RateByDegree != nil || t.Guard != nil && t.Servers > 1
		switch {
		case t.Immediate:
			e.addUrgent(t)
		case arcs.Moves():
			timed = append(timed, t)
		}
	}
	for _, t := range timed {
		t.wakes = slices.ContainsFunc(t.terms, func(term event.Term) bool { return len(e.readers[term.Level]) > 0 })
	}
	e.listClocks(timed)
	return e.scaleClocks()
}

func (e *Engine) addUrgent(t *transition) {
	for _, term := range t.terms {
		if t.opaque || term.Min > 0 || term.Max < event.NoMax {
			e.readers[term.Level] = append(e.readers[term.Level], int32(len(e.urgent)))
		}
	}
	e.urgent = append(e.urgent, t)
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
