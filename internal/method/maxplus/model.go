// Package maxplus draws exact samples from nets whose firing times have any law, after
// Bouillard and Gaujal (2005, 2006). It takes live, bounded event graphs and live, safe
// free-choice nets.
//
// The ends of the firings obey a recurrence X(n) = X(n-1) ⊗ A(n) that is linear in the
// (max,plus) algebra. Once the product A(-n) ⊗ … ⊗ A(0) has rank one, the profile of X(0)
// is the same for every start, and so it is stationary.
//
// It is stationary from one step to the next, and not in time. For that, note that the
// rises L of the greatest entry tile the time axis, so a stationary instant lies in a
// step with probability in proportion to L. No rise exceeds the step's total time S. A
// step is therefore drawn with a bias by S, and an instant U below S, and they are
// accepted if U < L. A new attempt needs a new profile: keeping it would bias the law.
package maxplus

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/engine"
	"github.com/coalesce-spn/coalesce/internal/engine/blocking"
	"github.com/coalesce-spn/coalesce/internal/method/maxplus/draw"
	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/petri"
)

// Name is the engine's name.
const Name = "maxplus"

// The farthest horizons, unless the user chooses another.
const (
	DefaultRounds = 1 << 20 // of an event graph, in each of which every transition fires
	DefaultPieces = 1 << 24 // of a heap or a free-choice net
)

// Budget limits the work. The zero value is valid.
type Budget struct {
	Memory   *limit.Memory
	MaxSteps uint64
}

// Model holds what all samples of a net share. Goroutines may share it.
type Model struct {
	// Bounds has, by place, a number of tokens that is never exceeded.
	Bounds []int

	net      *petri.Net
	bare     *petri.Net // its skeleton
	clock    draw.Clock
	times    []draw.Time // by transition
	laws     []*petri.Delay
	clusters []cluster
	cluster  []int // by transition
	taker    []int // by place: a cluster, or -1
	parts    []part
	budget   Budget
	account  limit.Account
	held     int64 // in the account
}

// part is a connected part of the net. One of graph and choice is set.
type part struct {
	outline
	graph  *graph
	choice *choice
}

// New prepares a valid net. It refuses one outside the classes with an *engine.Refusal.
func New(ctx context.Context, net *petri.Net, budget Budget) (*Model, error) {
	m := &Model{net: net, budget: budget, account: budget.Memory.Open("listing the markings of a free-choice net")}
	err := m.prepare(ctx)
	if err == nil {
		return m, nil
	}
	if m.Close(); ctx.Err() != nil || errors.As(err, new(*limit.Error)) {
		return nil, err
	}
	return nil, &engine.Refusal{Engine: Name, Reason: err.Error(), Remedy: remedy(net)}
}

// Close returns the model's memory to the budget.
func (m *Model) Close() { m.account.Close() }

func (m *Model) prepare(ctx context.Context) (err error) {
	if m.bare, err = skeleton(m.net); err != nil {
		return err
	}
	if m.clusters, m.laws, err = findClusters(m.bare); err != nil {
		return err
	}
	outlines := split(m.bare)
	if len(outlines) == 0 {
		return errors.New("no transition ever fires")
	}
	for _, o := range outlines {
		if !slices.ContainsFunc(o.transitions, func(t int) bool { return m.laws[t] != nil }) {
			return fmt.Errorf("transition %q and all that are linked to it are immediate or always lose to one that is, so no time passes between their firings", o.Transitions[0].Name)
		}
	}
	if m.clock, err = draw.NewClock(m.laws); err != nil {
		return err
	}
	m.cluster, m.taker = make([]int, len(m.laws)), slices.Repeat([]int{-1}, len(m.bare.Places))
	for i, c := range m.clusters {
		for _, t := range c.members {
			m.cluster[t] = i
		}
		for _, a := range c.inputs {
			m.taker[a.Place] = i
		}
	}
	for _, law := range m.laws {
		m.times = append(m.times, m.clock.Time(law))
	}
	m.Bounds = m.bare.InitialMarking()
	for _, o := range outlines {
		if err := m.addPart(ctx, o); err != nil {
			return err
		}
	}
	m.Bounds = m.Bounds[:len(m.net.Places)]
	return m.checkBeats()
}

func (m *Model) addPart(ctx context.Context, o outline) (err error) {
	p := part{outline: o}
	shape, unfit := blocking.NewGraph(o.Net)
	if refusal, refused := errors.AsType[*engine.Refusal](unfit); !refused {
		p.graph, err = m.newGraph(ctx, o, shape)
	} else if isEventGraph(o.Net) {
		err = errors.New(refusal.Reason)
	} else if p.choice, err = m.newChoice(ctx, o); errors.As(err, new(flaw)) {
		err = fmt.Errorf("%s, and %w", refusal.Reason, err)
	}
	m.parts = append(m.parts, p)
	return err
}

func isEventGraph(net *petri.Net) bool {
	arcs := make([][2]int, len(net.Places))
	for i := range net.Transitions {
		for side, list := range [][]petri.Arc{net.Transitions[i].Inputs, net.Transitions[i].Outputs} {
			for _, a := range list {
				arcs[a.Place][side]++
			}
		}
	}
	return !slices.ContainsFunc(arcs, func(n [2]int) bool { return n != [2]int{1, 1} })
}

// AllFire reports whether no transition is disabled, or always loses to an immediate one.
func (m *Model) AllFire() bool {
	return !slices.ContainsFunc(m.bare.Transitions, func(t petri.Transition) bool { return t.Disabled })
}

// Cycles returns the transitions that have a cycle time of their own. All those of a
// connected event graph fire equally often, and the first stands for them.
func (m *Model) Cycles() (transitions []int) {
	for _, p := range m.parts {
		if p.graph != nil {
			transitions = append(transitions, p.transitions[0])
		} else {
			transitions = append(transitions, p.transitions...)
		}
	}
	slices.Sort(transitions)
	return transitions
}

// Columns names the entries of a profile, part by part: the transitions of an event graph,
// and the places of another net.
func (m *Model) Columns() (names []string) {
	for _, p := range m.parts {
		if p.graph != nil {
			for i := range p.Transitions {
				names = append(names, p.Transitions[i].Name)
			}
			continue
		}
		for _, place := range p.Places {
			names = append(names, place.Name)
		}
	}
	return names
}
