// Package modes tells whether a net lingers in separate regions of its markings.
//
// A mode is a region that holds a fair share of the probability, and in which the net stays
// for far longer, in model time, than it takes to mix there.
//
// Under coupling, the trajectories inside one region meet long before those of
// different regions do. So the number of markings left falls to the number of
// regions and stays there. Every net passes through two survivors just before it
// collapses, so only a long plateau counts, and only if several runs show it.
// The regions are then weighed.
package modes

import (
	"cmp"
	"context"
	"fmt"
	"math/big"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/plan"
	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/internal/run/parallel"
	"github.com/coalesce-spn/coalesce/internal/text"
	"github.com/coalesce-spn/coalesce/update"
)

const (
	// Runs is the number of independent couplings, of which quorum must see that
	// many regions or more. Modes merge at random times, so some runs miss a real
	// plateau; a false one is far rarer.
	Runs   = 15
	quorum = 5

	maxModes = 1024
)

// Report is the diagnosis.
type Report struct {
	Survivors [][]int // a marking from each mode, by place
	Agreeing  int     // the runs that saw the same plateau, in the part where they are fewest
	Dismissed int     // the regions on it that are no modes

	// Over the agreeing runs: the most steps until the survivors were reached, and
	// the fewest steps and the least model time for which the modes were then seen to last.
	Reached, Lasted uint64
	LastedTime      float64

	Curve []Point // of the runs that gave the survivors

	// These are set for two modes or more.
	Telling   []Telling
	Joining   []int // transitions
	Gates     bool  // whether every way between modes takes a rare transition of Joining
	Unweighed bool  // whether some of the modes may hold next to no probability
}

// Telling is a place that tells modes apart.
type Telling struct {
	Place int
	Means []float64 // tokens over the plateau, by mode
}

// finding is the diagnosis of one part.
type finding struct {
	*part
	runs      []*run    // that agree; the first gave the modes
	modes     []*region // with only a marking, if there was no plateau
	unweighed bool
}

// Find diagnoses a net. The plan's engine must be mdd.
func Find(ctx context.Context, whole *plan.Plan, budget plan.Budget, seed uint64, workers int) (*Report, error) {
	parts, marking := split(whole), whole.Table.System.Marking(whole.Analysis.Recurrent.First())
	if parts == nil {
		parts = [][]int{nil}
	}
	report, count := &Report{Agreeing: Runs}, big.NewInt(1)
	var curves []curve
	var several []*finding
	for i, transitions := range parts {
		p, err := newPart(ctx, whole, budget, transitions, marking)
		if err != nil {
			return nil, err
		}
		f, err := p.diagnose(ctx, seed, i, workers)
		if err != nil {
			return nil, err
		}
		f.place(marking, f.modes[0])
		curves = append(curves, f.runs[0].curve)
		report.Agreeing = min(report.Agreeing, len(f.runs))
		report.Dismissed += len(f.runs[0].arrivals) - len(f.modes)
		for _, r := range f.runs {
			report.Reached = max(report.Reached, r.reached.Step)
		}
		if len(f.modes) > 1 {
			several = append(several, f)
			count.Mul(count, big.NewInt(int64(len(f.modes))))
		}
	}
	if count.Cmp(big.NewInt(maxModes)) > 0 {
		return nil, tooMany(count)
	}
	report.Curve = sideBySide(curves)
	return report, report.describe(ctx, marking, several)
}

func tooMany(regions *big.Int) error {
	return &limit.Error{
		Cause:  fmt.Sprintf("the net lingers in about %s regions, and at most %d can be listed", text.Count(regions), maxModes),
		Remedy: "see the plateau with `sample --survivors K --trace FILE`, or look at a part of the net",
	}
}

// diagnose takes the part's number, which gives it streams of its own.
func (p *part) diagnose(ctx context.Context, seed uint64, number, workers int) (*finding, error) {
	var runs []*run
	engine := p.Layered(p.budget)
	for r, err := range parallel.InOrder(ctx, Runs, workers, func() (parallel.Task[*run], func()) {
		set := engine.Open()
		return func(ctx context.Context, index int) (*run, error) {
			return p.seekPlateau(ctx, set, update.NewStream(seed, uint64(number*Runs+index)))
		}, set.Close
	}) {
		if err != nil {
			return nil, err
		}
		runs = append(runs, r)
	}
	slices.SortStableFunc(runs, func(a, b *run) int { return b.reached.Markings.Cmp(a.reached.Markings) })
	count := runs[quorum-1].reached.Markings
	f := &finding{part: p, runs: slices.DeleteFunc(runs, func(r *run) bool { return r.reached.Markings.Cmp(count) != 0 })}
	switch r := f.runs[0]; len(r.arrivals) {
	case 0:
		return nil, tooMany(count)
	case 1:
		f.modes = []*region{{marking: r.arrivals[0]}}
		return f, nil
	}
	return f, f.sift(ctx, workers)
}

// sift finds the modes among the regions of the plateau.
func (f *finding) sift(ctx context.Context, workers int) error {
	r := f.runs[0]
	regions, err := watch(ctx, r)
	if err != nil {
		return err
	}
	weights, err := f.weigh(ctx, r, regions, workers)
	if err != nil {
		return err
	}
	f.unweighed = weights == nil
	if !f.unweighed {
		regions = heavy(regions, weights)
	}
	f.modes, err = joinResting(ctx, r, regions)
	return err
}

// place writes a region's marking into one of the whole net.
func (p *part) place(marking []int, g *region) {
	for own, tokens := range p.Table.System.Marking(g.marking) {
		marking[p.places[own]] = tokens
	}
}

// mode is one of the whole net.
type mode struct {
	marking []int
	regions []*region // by part that has several
}

// describe lists every way to take one mode from each part that has several. The marking has
// the tokens of the other parts.
func (r *Report) describe(ctx context.Context, marking []int, several []*finding) error {
	modes := []mode{{marking: marking}}
	for _, f := range several {
		var extended []mode
		for _, m := range modes {
			for _, g := range f.modes {
				next := mode{slices.Clone(m.marking), append(slices.Clone(m.regions), g)}
				f.place(next.marking, g)
				extended = append(extended, next)
			}
		}
		modes = extended
	}
	slices.SortFunc(modes, func(a, b mode) int { return slices.Compare(a.marking, b.marking) })
	for _, m := range modes {
		r.Survivors = append(r.Survivors, m.marking)
	}
	r.Gates = several != nil
	for i, f := range several {
		system, telling := f.Table.System, tellingLevels(f.modes)
		for _, level := range telling {
			t := Telling{Place: f.places[system.Place[level]]}
			for _, m := range modes {
				t.Means = append(t.Means, m.regions[i].mean[level])
			}
			r.Telling = append(r.Telling, t)
		}
		joining, err := f.gates(ctx, f.modes)
		if err != nil {
			return err
		}
		if joining == nil {
			joining, r.Gates = changing(system, telling), false
		}
		for _, t := range joining {
			r.Joining = append(r.Joining, f.transitions[t])
		}
		r.notePlateaus(f)
	}
	slices.SortFunc(r.Telling, func(a, b Telling) int { return cmp.Compare(a.Place, b.Place) })
	slices.Sort(r.Joining)
	return nil
}

func (r *Report) notePlateaus(f *finding) {
	r.Unweighed = r.Unweighed || f.unweighed
	for _, run := range f.runs {
		steps, time := run.steps-run.reached.Step, run.time-run.resumed.time
		r.Lasted, r.LastedTime = min(cmp.Or(r.Lasted, steps), steps), min(cmp.Or(r.LastedTime, time), time)
	}
}
