package envelope

// The envelope engine: an envelope alone, with no reachable set behind it. It starts from all that
// the semiflows allow. So it takes nets with thousands of tokens, whose diagrams are too wide to build.

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/engine"
	"github.com/coalesce-spn/coalesce/internal/engine/ruleset"
	"github.com/coalesce-spn/coalesce/internal/engine/trajectory"
	"github.com/coalesce-spn/coalesce/internal/structure"
	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/petri"
)

// Name is the engine's.
const Name = "envelope"

// Engine makes sets for one net. Goroutines may share it.
type Engine struct {
	Table  *ruleset.Table // its levels are the places as declared
	Bounds []int          // by place: what the semiflows prove
	shape  *Shape
}

func refuse(format string, args ...any) error {
	return &engine.Refusal{Engine: Name, Reason: fmt.Sprintf(format, args...)}
}

// check refuses a net by its kinds of transition.
func check(net *petri.Net) error {
	for i := range net.Transitions {
		switch t := &net.Transitions[i]; {
		case t.Disabled:
		case t.Immediate || t.Delay != nil:
			return refuse("transition %q is not exponential", t.Name)
		case !event.ByServers(t):
			return refuse("transition %q has a guard, or a rate or an arc that depends on the marking", t.Name)
		}
	}
	return nil
}

// Bounds returns the most tokens of each place, with the P-semiflows that prove it. It refuses a net
// that the engine cannot even try.
func Bounds(ctx context.Context, net *petri.Net) ([]int, []structure.Vector, error) {
	if err := check(net); err != nil {
		return nil, nil, err
	}
	flows := structure.PSemiflows(ctx, structure.Pruned(net))
	bounds := structure.PlaceBounds(net, flows)
	if p := slices.Index(bounds, structure.NoBound); p >= 0 {
		return nil, nil, cmp.Or(context.Cause(ctx), refuse("no semiflow bounds place %q", net.Places[p].Name))
	}
	return bounds, flows, nil
}

// NewEngine prepares the engine for a valid net. It refuses the net unless
// the envelope collapses in a trial, which also proves that there is one steady state.
func NewEngine(ctx context.Context, net *petri.Net) (*Engine, error) {
	bounds, flows, err := Bounds(ctx, net)
	if err != nil {
		return nil, err
	}
	most, start := make([]int32, len(bounds)), make([]Interval, len(bounds))
	for p, bound := range bounds {
		most[p], start[p].Most = int32(bound), int32(bound)
	}
	system := event.New(net, nil)
	if !slices.ContainsFunc(system.Events, func(e event.Event) bool { return e.Enabled(system.Initial) }) {
		return nil, refuse("the net ends in a deadlock")
	}
	table, err := ruleset.WithinBounds(system, most)
	if err != nil {
		return nil, err
	}
	e := &Engine{Table: table, Bounds: bounds, shape: NewShape(table, trajectory.Compile(table, most), start, flows)}
	e.shape = cmp.Or(e.shape.Related(min(pairsPerPlace*len(bounds), mostPairs), system.Initial), e.shape)
	return e, e.try(ctx)
}

const (
	pairsPerPlace, mostPairs = 24, 2048

	// A trial may be in doubt so often for each token of its first slack. Those that collapse take
	// up to about 20.
	doubtsPerToken, leastDoubts = 64, 1 << 14

	// Tokens that wander take about the square of their number in turns of the slowest rule. A trial
	// may take a multiple of that, and some seconds at most.
	turnsPerSquare, mostWork = 256, 1 << 30
)

func (e *Engine) try(ctx context.Context) error {
	s := &set{e.shape.New()}
	slack := float64(e.shape.slack + 1)
	doubts := max(doubtsPerToken*e.shape.slack, leastDoubts)
	work := int64(min(turnsPerSquare*slack*slack*e.Table.Turn(), mostWork))
	met, err := engine.NewTrial(e.Table, s).Until(ctx, func(spent int64) bool { return spent > work || s.doubts > doubts })
	if !met {
		return cmp.Or(err, refuse("its bounds on the tokens do not come down to one marking, or only very slowly"))
	}
	// Every marking leads to this one, so it lies in the only closed class.
	marking := s.Markings(1)[0]
	if !slices.ContainsFunc(e.Table.Rules, func(r ruleset.Rule) bool { return r.Fires(marking) }) {
		return refuse("the net ends in a deadlock")
	}
	return nil
}

type set struct{ *Envelope }

// NewSet returns a set that always holds more markings than are really left, until one is.
func (e *Engine) NewSet() engine.Set { return &set{e.shape.New()} }

func (s *set) Close()           {}
func (s *set) Coupled() bool    { return s.slack == 0 }
func (s *set) LeastWork() int64 { return 0 }

func (s *set) Reset(context.Context) error {
	s.Envelope.Reset()
	return nil
}

func (s *set) Step(ctx context.Context, steps ruleset.Steps) error {
	s.Take(ctx, steps) // if it loses track it starts afresh, which holds every marking too
	return nil
}

func (s *set) Markings(int) [][]int32 {
	if !s.Coupled() {
		return nil
	}
	return [][]int32{s.program.Least(s.ends)}
}
