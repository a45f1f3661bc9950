// Package bounds encloses mean tokens and throughputs from a net's structure, with no state
// space. Theorems and constraints have their numbers in the chapter "Performance Bounds";
// docs/bounds.md says where this differs from it.
//
// Each result is a constraint that the long-run averages of almost every run meet, whether
// or not the net deadlocks, is reducible or grows. The bounds are optima under those.
package bounds

import (
	"cmp"
	"context"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/internal/text"
	"github.com/coalesce-spn/coalesce/petri"
)

// The sizes above which something is skipped. docs/bounds.md states them.
const (
	maxTrapPlaces       = 300
	maxImplicitExits    = 16 // output transitions of an implicit place
	maxReducedPlaces    = 500
	maxEmbeddedPlaces   = 300
	maxEmbeddedTokens   = 1000
	maxProducts         = 1000   // places × transitions, for second moments
	maxUnfoldedProducts = 10_000 // the same before folding
	maxStagedRows       = 1500
	maxRows             = 20_000
	maxBottlenecks      = 2_500_000 // rows × throughputs
	nearRows            = 300
)

// Budgets of work, which keep results the same from one machine to the next.
const (
	trapWork        = 5000 // for each marked place
	searchWork      = 2_000_000
	eliminationWork = 3_000_000
	structuralWork  = 300_000_000
	momentsWork     = 3_000_000_000
	programWork     = 2_000_000_000
	fewWork         = 30_000_000_000 // for up to few quantities
	few             = 10
)

// Request says what to bound. The net must be valid.
type Request struct {
	Net  *petri.Net
	Only []string // names of places, transitions and measures; none stands for all

	AnyDistribution                        bool
	AssumeLive, AssumeStable, AssumeResume bool

	Memory *limit.Memory

	firstMomentsOnly bool // lets tests see the results that second moments improve on
}

// End is a bound, with the result that gave it and what that assumes.
type End struct {
	Value   float64
	Result  string // empty if Value is infinite
	Assumes []string
}

// Interval encloses a long-run average.
type Interval struct {
	Name      string
	Low, High End
	Most      float64 // the marking bound or the enabling bound, of one colour
}

// Facts has what was proved of the net. What is not proved may still be true.
type Facts struct{ Bounded, DeadlockFree, Live, TimePasses bool }

// Size is that of a linear program.
type Size struct{ Constraints, Variables int }

// Result has the intervals in the net's order.
type Result struct {
	Tokens, Throughput, Measures []Interval
	NotLinear                    []string // measures

	VisitRatios map[string]float64 // nil unless the structure fixes them
	Bottlenecks []Bottleneck

	AnyDistribution bool
	Facts           Facts
	Size            Size
	Notices         []string
}

// NoAverages refuses a net in which time stops, or that is not as it was assumed to be.
type NoAverages string

func (e NoAverages) Error() string { return string(e) }

// Compute bounds what is asked for.
func Compute(ctx context.Context, r Request) (*Result, error) {
	quantities, err := r.quantities()
	if err != nil {
		return nil, err
	}
	m := newModel(r)
	if err := m.study(ctx); err != nil {
		return nil, err
	}
	ratios := m.proveFacts(ctx)
	if ctx.Err() != nil {
		return nil, context.Cause(ctx)
	}
	o := &optimiser{program: m.newProgram(), account: r.Memory.Open("solving a linear program")}
	defer o.account.Close()
	result := &Result{AnyDistribution: m.general, Facts: m.facts}
	for _, q := range quantities {
		if o.express(q) {
			o.quantities = append(o.quantities, q)
		} else {
			result.NotLinear = append(result.NotLinear, q.name)
			m.notice("the measure %s is not linear in the tokens, so it is not bounded", text.Name(q.name))
		}
	}
	if err := o.optimise(ctx); err != nil {
		return nil, err
	}
	if result.Bottlenecks, err = o.bottlenecks(ctx, ratios != nil); err != nil {
		return nil, err
	}
	lists := [...]*[]Interval{tokens: &result.Tokens, throughput: &result.Throughput, measure: &result.Measures}
	for _, q := range o.quantities {
		*lists[q.kind] = append(*lists[q.kind], o.interval(q))
	}
	result.VisitRatios = o.shares(ratios)
	// The bounds need only that the transitions which were kept go on firing. The net is not
	// live if any was dropped, be it by a capacity, a guard or a rate of 0.
	result.Facts.Live = m.facts.Live && len(m.transitions) == len(r.Net.Transitions)
	o.advise(result)
	result.Size, result.Notices = o.size, m.notices
	return result, nil
}

// study finds what holds in every marking.
func (m *model) study(ctx context.Context) error {
	if err := m.boundPlaces(ctx); err != nil {
		return err
	}
	if len(m.reachable) <= maxTrapPlaces {
		m.traps = m.closedSets(false)
	} else {
		m.notice("traps, siphons and exclusions are skipped above %d places", maxTrapPlaces)
	}
	if err := m.boundTangible(); err != nil {
		return err
	}
	m.findLaws()
	return context.Cause(ctx)
}

func (o *optimiser) optimise(ctx context.Context) error {
	symmetric := o.Clone()
	o.addTraps()
	o.addExclusions()
	if !o.general {
		o.addEmbedded(ctx)
		o.addReduction()
	}
	// The search for traps and semiflows may find different ones for different colours.
	// They then come second, and only if the net is small.
	if o.coloured && len(o.Rows) > len(symmetric.Rows) {
		if err := o.firstMoments(ctx, symmetric); err != nil {
			return err
		}
		if size := o.size; len(o.tangible) <= maxTrapPlaces {
			if err := o.firstMoments(ctx, o.Program); err != nil {
				return err
			}
			if o.size.Variables == size.Variables {
				symmetric = o.Program
			}
			o.size = size
		}
		o.Program = symmetric
	} else if err := o.firstMoments(ctx, o.Program); err != nil {
		return err
	}
	if o.general || o.firstMomentsOnly {
		return nil
	}
	return o.secondMoments(ctx)
}

// shares returns the visit ratios of the throughputs asked for, with 1 for the first that fires.
func (o *optimiser) shares(ratios []float64) map[string]float64 {
	if ratios == nil {
		return nil
	}
	shares, unit := map[string]float64{}, 0.0
	for _, q := range o.quantities {
		if q.kind != throughput {
			continue
		}
		sum := 0.0
		for _, t := range q.members {
			sum += ratios[t]
		}
		if unit = cmp.Or(unit, sum); unit > 0 {
			sum /= unit
		}
		shares[q.name] = sum
	}
	return shares
}

// advise says what kept the intervals wide.
func (o *optimiser) advise(r *Result) {
	if o.failures > 0 {
		o.notice("the solver did not reach the optimum of %d programs; the intervals hold, but may be wider for it", o.failures)
	}
	if !o.facts.TimePasses {
		o.notice("it is not proved that immediate transitions cannot fire for ever; the bounds are for runs in which time goes on")
	}
	stalls := slices.ContainsFunc(r.Throughput, func(i Interval) bool { return i.Low.Value == 0 && i.High.Value > 0 })
	if stalls && !o.facts.DeadlockFree && !o.AssumeLive {
		o.notice("a deadlock is not ruled out, so throughputs may be 0; give --assume live if every transition keeps firing")
	}
	if !o.facts.Bounded && !o.AssumeStable {
		o.notice("some places are not shown to be bounded, and may grow; give --assume stable if the net has a steady state")
	}
}
