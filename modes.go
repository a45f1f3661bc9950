package coalesce

import (
	"context"
	"math/big"

	"github.com/coalesce-spn/coalesce/internal/engine"
	"github.com/coalesce-spn/coalesce/internal/method/modes"
	"github.com/coalesce-spn/coalesce/internal/plan"
	"github.com/coalesce-spn/coalesce/internal/run/phase"
	"github.com/coalesce-spn/coalesce/petri"
	"github.com/coalesce-spn/coalesce/update"
)

// Diagnosis is the result of [Modes].
type Diagnosis struct {
	// Survivors has a marking from each mode. They are not samples.
	Survivors [][]int

	// Runs is the number of independent couplings, and Agreeing the number that saw
	// just so many regions.
	Runs, Agreeing int

	// Dismissed counts the regions in which trajectories lingered too, but which are no
	// modes: they hold next to no probability, or are soon left.
	Dismissed int

	// Unweighed says that the modes' probabilities could not be compared, so that some
	// may hold next to none.
	Unweighed bool

	// Over the agreeing runs: the most steps that it took to come down to the
	// survivors, and the fewest for which they were then seen to stay apart.
	ReachedSteps, PlateauSteps uint64

	// PlateauTime is the least model time for which they were seen to stay apart.
	PlateauTime float64

	// Telling lists the places that tell the modes apart.
	Telling []TellingPlace

	// Joining names the transitions that lead between modes. With Gates, they are
	// rare transitions, and every way between modes takes one. Otherwise no such
	// transitions were found, and these are the ones that change the telling places.
	Joining []string
	Gates   bool

	// Trace is the coupling that gave the survivors.
	Trace []TracePoint
}

// TellingPlace is a place whose tokens differ between modes.
type TellingPlace struct {
	Place      string
	MeanTokens []float64 // over the plateau, by mode
}

// TracePoint is the state of a coupling after some steps.
type TracePoint struct {
	Step     uint64
	Markings *big.Int // left
	Nodes    int      // of their decision diagram
}

// Modes tells whether a net lingers in separate regions of its markings, and
// which. A mode holds a fair share of the probability, and lasts far longer than the
// net takes to mix within it. Modes does not wait for them to couple. The diagnosis is
// statistical: another seed may differ on a net whose regions are weakly parted.
func Modes(ctx context.Context, net *petri.Net, seed uint64, options Options) (*Diagnosis, error) {
	if name := options.engine(); name != plan.Auto && name != plan.MDD && options.validate() == nil {
		return nil, &engine.Refusal{Engine: name, Reason: "modes are found with the mdd engine"}
	}
	planner, p, err := layeredPlan(ctx, net, options)
	if err != nil {
		return nil, err
	}
	phase.Begin(ctx, phase.Modes)
	r, err := modes.Find(ctx, p, planner.Budget, seed, options.workers())
	if err != nil {
		return nil, err
	}
	d := &Diagnosis{
		Survivors: r.Survivors, Runs: modes.Runs, Agreeing: r.Agreeing, ReachedSteps: r.Reached, PlateauSteps: r.Lasted,
		PlateauTime: r.LastedTime, Dismissed: r.Dismissed, Unweighed: r.Unweighed, Gates: r.Gates, Trace: tracePoints(r.Curve),
	}
	for _, t := range r.Telling {
		d.Telling = append(d.Telling, TellingPlace{net.Places[t.Place].Name, t.Means})
	}
	for _, t := range r.Joining {
		d.Joining = append(d.Joining, net.Transitions[t].Name)
	}
	return d, nil
}

// Trace follows the coupling of a seed's first sample, from the least power of
// two that leaves one marking, or [Options.Survivors] if that is set.
func Trace(ctx context.Context, net *petri.Net, seed uint64, options Options) ([]TracePoint, error) {
	planner, p, err := layeredPlan(ctx, net, options)
	if err != nil {
		return nil, err
	}
	phase.Begin(ctx, phase.Tracing)
	var curve []modes.Point
	for outcome, failure := range p.Survivors(ctx, seed, 1, 1, max(options.Survivors, 1)) {
		if err = failure; err == nil {
			curve, err = modes.Trace(ctx, p.Table, p.Layered(planner.Budget), update.NewStream(seed, 0), outcome.Horizon)
		}
	}
	return tracePoints(curve), err
}

func layeredPlan(ctx context.Context, net *petri.Net, options Options) (*plan.Planner, *plan.Plan, error) {
	planner, err := newPlanner(net, options)
	if err != nil {
		return nil, nil, err
	}
	p, err := planner.WholeSet(ctx, plan.MDD)
	return planner, p, explained(planner.Advise(ctx, err, plan.Estimate, plan.Wish{}))
}

func tracePoints(curve []modes.Point) []TracePoint {
	points := make([]TracePoint, len(curve))
	for i, p := range curve {
		points[i] = TracePoint(p)
	}
	return points
}
