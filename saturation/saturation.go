// Package saturation finds the reachable markings of a Petri net as a decision diagram, by the
// saturation algorithm of Ciardo, Lüttgen and Siminiceanu (2001), and decides whether the net has
// one steady state.
//
// Each place has one level of the diagram. The order of the levels changes its size by orders of
// magnitude, so [Analyse] chooses one by trial, unless it is given.
package saturation

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/run/fault"
	"github.com/coalesce-spn/coalesce/internal/run/phase"
	"github.com/coalesce-spn/coalesce/internal/structure"
	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/internal/structure/flat"
	"github.com/coalesce-spn/coalesce/internal/structure/reach"
	"github.com/coalesce-spn/coalesce/mdd"
	"github.com/coalesce-spn/coalesce/petri"
	"github.com/coalesce-spn/coalesce/saturation/internal/order"
)

// Options tune an analysis. The zero value is valid.
type Options struct {
	Forest mdd.Config

	// Order, if not nil, lists the places by their indices, top level first.
	Order []int

	// MaxTokens is where to give up on a place that keeps growing with no proof that it is
	// unbounded. Zero stands for DefaultMaxTokens, with a limit on the work as well.
	MaxTokens int
}

// Status is the verdict on a net's long-run behaviour. More may be added.
type Status string

// The first two have one steady state.
const (
	Ergodic   Status = reach.Ergodic   // every marking leads to every other
	Transient Status = reach.Transient // one closed class, and markings that are left for good
	Deadlock  Status = reach.Deadlock  // some marking enables no transition
	Reducible Status = reach.Reducible // several closed classes
	Unbounded Status = reach.Unbounded // some place grows without limit
	Timeless  Status = reach.Timeless  // from some marking on, immediate transitions fire for ever
)

// Analysis is what is known of a net's markings. Goroutines may share it. The net must not change
// while it is in use.
type Analysis reach.Handle

func (a *Analysis) facts() *reach.Facts { return (*reach.Handle)(a).Facts() }

// recurrent is facts for a bounded net with one steady state.
func (a *Analysis) recurrent() (*reach.Facts, error) {
	facts := a.facts()
	if facts.Recurrent == nil {
		return nil, &reach.NoSteadyState{Facts: facts}
	}
	return facts, nil
}

// Analyse explores a net whose transitions are exponential or immediate. Its errors are those of
// the context, or match the kinds of package coalesce: ErrInvalid, ErrNotApplicable or ErrLimit.
func Analyse(ctx context.Context, net *petri.Net, options Options) (*Analysis, error) {
	if err := check(net, options); err != nil {
		return nil, err
	}
	phase.Begin(ctx, phase.Semiflows)
	// The samples of a product form follow the order, which must stay. The events of marking-dependent
	// arcs are found on the way, and belong to the net that was explored.
	pruned := structure.Pruned(net)
	if pruned != net && (structure.WeaklyReversible(net) || assigns(net)) {
		pruned = net
	}
	flows, choice := structure.PSemiflows(ctx, pruned), order.Choice{Places: slices.Clone(options.Order)}
	how := settings{
		Forest: options.Forest, Bounds: structure.PlaceBounds(net, flows), MaxTokens: options.MaxTokens,
		Lookout: &lookout{}, Thrifty: true,
	}
	if choice.Places == nil {
		phase.Begin(ctx, phase.Ordering)
		var err error
		if choice, err = order.Choose(ctx, pruned, flows, newTrials(pruned, how)); err != nil {
			return nil, err
		}
	}
	phase.Begin(ctx, phase.Saturation)
	facts, err := exploreChoice(ctx, pruned, choice, how)
	if err != nil {
		return nil, err
	}
	if pruned != net {
		facts.System = event.New(net, facts.System.Place)
	}
	facts.Flows, facts.Shape = flows, shapeOf(net)
	return (*Analysis)(facts.Handle()), nil
}

func check(net *petri.Net, options Options) error {
	if net == nil {
		return fault.Invalid(errors.New("the net is nil; load or build one first"))
	}
	if err := net.Validate(); err != nil {
		return fault.Invalid(err)
	}
	for i := range net.Transitions {
		if t := &net.Transitions[i]; t.Delay != nil && !t.Disabled {
			return fault.NotApplicable(fmt.Errorf("transition %q has a delay, and which markings occur depends on its law; give it a rate", t.Name))
		}
	}
	listed := slices.Sorted(slices.Values(options.Order))
	if options.Order != nil && (len(listed) != len(net.Places) || len(slices.Compact(listed)) != len(net.Places) || listed[0] != 0 || listed[len(listed)-1] != len(listed)-1) {
		return fault.Invalid(fmt.Errorf("the order is not one of the net's %d places; list the index of each once", len(net.Places)))
	}
	return nil
}

// Status returns the verdict.
func (a *Analysis) Status() Status { return Status(a.facts().Status) }

// Order returns the index of the place at each level, top first.
func (a *Analysis) Order() []int { return slices.Clone(a.facts().System.Place) }

// Reachable copies the reachable tangible markings into a forest that has a level for each place.
// Its vectors are by level: see [Analysis.Order]. The set is empty if there is no end of them, or
// if a Deadlock was found in a net whose markings take long to find. Call it inside the forest's Try.
func (a *Analysis) Reachable(f *mdd.Forest) mdd.Node { return flat.Import(f, a.facts().Reachable) }

// Recurrent is Reachable for the markings that have positive probability in the steady state. The
// set is empty unless the status is Ergodic or Transient.
func (a *Analysis) Recurrent(f *mdd.Forest) mdd.Node { return flat.Import(f, a.facts().Recurrent) }

// Saturate builds the reachable set again, in the same order, and does nothing else. It is there
// to be timed.
func (a *Analysis) Saturate(ctx context.Context, config mdd.Config) error {
	facts := a.facts()
	x := newExplorer(ctx, facts.System, settings{Forest: config, Bounds: structure.PlaceBounds(facts.System.Net, facts.Flows), Thrifty: true})
	defer x.forest.Close()
	return x.forest.Try(ctx, func() { x.reachable() })
}
