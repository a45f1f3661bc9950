package plan

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/coalesce-spn/coalesce/coupling"
	"github.com/coalesce-spn/coalesce/internal/engine"
	"github.com/coalesce-spn/coalesce/internal/engine/clocks"
	"github.com/coalesce-spn/coalesce/internal/engine/ruleset"
	"github.com/coalesce-spn/coalesce/internal/method/estimate"
	"github.com/coalesce-spn/coalesce/internal/method/exact"
	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/internal/run/phase"
	"github.com/coalesce-spn/coalesce/internal/structure"
	"github.com/coalesce-spn/coalesce/update"
)

// Nets on which the coupling engines are slow, and the two engines that take them. Auto tells such
// a net by a trial on a stream of its own, in which it counts work and reads no clock.

// The names of the two engines.
const (
	Solved = "solved"
	Clocks = clocks.Name
)

const (
	// Auto solves a net of at most solvedMarkings, tangible and vanishing, if a coupling takes more
	// than solvedWork: about 20 ms.
	solvedMarkings, solvedWork = 100_000, 1 << 22

	// Auto tries clocks on a net whose rates are stiffRatio apart, or in which more than
	// someGivers transitions give back one resource. It takes them if a coupling needs more than
	// leastCouplingWork, and clocksAdvantage times the work of their own trial.
	stiffRatio, someGivers = 1000, 8
	leastCouplingWork      = 1 << 20
	clocksAdvantage        = 4

	// The work that the trial of clocks may take under auto, and at most when it is named.
	autoClocksWork, namedClocksWork = 1 << 26, 1 << 31

	// With more than manyGivers, the structure gets a trial of structureWork times their square.
	manyGivers, structureWork = 16, 2000
)

// couplingTrial is the mdd engine on the stream of trials. It goes on from where it last stopped.
type couplingTrial struct {
	*engine.Trial
	set    engine.Set
	failed bool
}

// couplesWithin reports whether a trial coupling ends within some work, in steps of one marking.
func (p *Planner) couplesWithin(ctx context.Context, work int64) bool {
	if p.coupling == nil {
		plan, err := p.prepare(ctx, MDD, 0)
		if err != nil {
			return false
		}
		budget := p.Budget
		budget.Memory = budget.Memory.Unsparing() // so that its size does not decide
		set := plan.Layered(budget).NewTrial()
		p.coupling = &couplingTrial{Trial: engine.NewTrial(plan.Table, set), set: set}
	}
	t := p.coupling
	if t.failed {
		return false
	}
	met, err := t.Until(ctx, func(spent int64) bool { return spent > work })
	t.failed = err != nil
	return met && t.Work() <= work
}

// endTrial gives back the memory of the trial coupling.
func (p *Planner) endTrial() {
	if p.coupling != nil {
		p.coupling.set.Close()
		p.coupling = nil
	}
}

func (p *Planner) suitsSolved(ctx context.Context, w Wish) bool {
	if p.clocksSuitStructure(ctx, w) {
		return false
	}
	a, err := p.Recurrent(ctx)
	if err != nil || w != (Wish{}) || !atMost(a.Passed.Count(), solvedMarkings) || p.couplesWithin(ctx, solvedWork) {
		return false
	}
	_, err = p.solvedLaw(ctx)
	return err == nil || limit.OutOfMemory(err) // the budget may end a run, but must not change its samples
}

func (p *Planner) solvedLaw(ctx context.Context) (*exact.Law, error) {
	a, err := p.Recurrent(ctx)
	if err == nil && p.solved == nil {
		phase.Begin(ctx, phase.Solving)
		p.solved, err = exact.NewLaw(ctx, a, exact.Options{Memory: p.Budget.Memory})
	}
	return p.solved, err
}

func (p *Planner) openSolved(ctx context.Context, w Wish) (Sampler, error) {
	if err := refuseCoupling(Solved, w); err != nil {
		return nil, err
	}
	law, err := p.solvedLaw(ctx)
	if spent, ok := errors.AsType[*limit.Error](err); ok && spent.Elsewhere && !spent.Memory {
		return nil, &engine.Refusal{Engine: Solved, Reason: spent.Cause}
	}
	if err != nil {
		return nil, p.explainOpenNet(ctx, err)
	}
	s := &direct{
		description: Description{Engine: Solved, Order: law.Order()},
		drawer:      instantly(func(stream update.Stream) []int { return law.Draw(stream.Uniform(0)) }),
		solvable:    true,
	}
	s.description.setFacts(p.analysis)
	return s, nil
}

// clocksSuitStructure tries clocks before any analysis where many transitions share a resource,
// since the diagram of such a net is slow to build.
func (p *Planner) clocksSuitStructure(ctx context.Context, w Wish) bool {
	givers := int64(clocks.MostGivers(p.Net))
	return p.Markov() && w.Survivors == 0 && givers > manyGivers && p.tryClocksOnStructure(ctx, min(structureWork*givers*givers, namedClocksWork))
}

func (p *Planner) suitsClocks(ctx context.Context, w Wish) bool {
	if w.Survivors > 0 || clocks.Check(p.Net) != nil {
		return false
	}
	if p.clocksSuitStructure(ctx, w) {
		return true
	}
	rules, err := p.rules(ctx)
	if err != nil || !stiff((*ruleset.Handle)(rules).Table()) && clocks.MostGivers(p.Net) <= someGivers || p.couplesWithin(ctx, leastCouplingWork) {
		return false
	}
	// The two take turns, so that neither trial runs far beyond what the other engine needs.
	for work := int64(leastCouplingWork); work <= autoClocksWork; work *= 8 {
		if p.tryClocks(ctx, work) == nil {
			return clocksAdvantage*p.clocks.Work <= leastCouplingWork || !p.couplesWithin(ctx, clocksAdvantage*p.clocks.Work)
		}
		if work < autoClocksWork && p.couplesWithin(ctx, clocksAdvantage*work) {
			return false
		}
	}
	return false
}

func stiff(table *ruleset.Table) bool {
	slowest, fastest := math.Inf(1), 0.0
	for _, rule := range table.Rules[:table.Timed] {
		rate := max(rule.Rate, rule.Width)
		slowest, fastest = min(slowest, rate), max(fastest, rate)
	}
	return fastest >= stiffRatio*slowest
}

func (p *Planner) maxRings() uint64 { return cmp.Or(p.Budget.MaxSteps, coupling.DefaultMaxSteps) }

// namedWork lets clocks refuse a small net within seconds.
func (p *Planner) namedWork() int64 {
	const perSquare = 1 << 14
	size := float64(len(p.Net.Transitions))
	for _, place := range p.Net.Places {
		size += 1 + float64(place.Tokens)
	}
	return int64(min(max(perSquare*size*size, autoClocksWork), namedClocksWork))
}

// tryClocksOnStructure makes its trial only once.
func (p *Planner) tryClocksOnStructure(ctx context.Context, work int64) bool {
	if !p.triedStructure {
		p.triedStructure = true
		phase.Begin(ctx, phase.Engine)
		e, err := clocks.FromStructure(p.Net, structure.PSemiflows(ctx, p.Net))
		if err == nil && e.Try(ctx, work, p.maxRings()) == nil {
			p.clocks, p.structural = e, true
		}
	}
	return p.structural
}

func (p *Planner) tryClocks(ctx context.Context, work int64) error {
	rules, err := p.rules(ctx)
	if err != nil {
		return err
	}
	phase.Begin(ctx, phase.Engine)
	e, err := clocks.FromRules((*ruleset.Handle)(rules).Table())
	if err == nil {
		err = e.Try(ctx, work, p.maxRings())
	}
	if err == nil {
		p.clocks = e
	}
	return err
}

func (p *Planner) openClocks(ctx context.Context, w Wish) (Sampler, error) {
	if w.Survivors > 0 {
		return nil, &engine.Refusal{Engine: Clocks, Reason: "it holds intervals of tokens, and cannot tell which markings are left"}
	}
	if p.clocks == nil && !p.clocksSuitStructure(ctx, w) {
		if err := p.tryClocks(ctx, p.namedWork()); err != nil {
			return nil, p.explainOpenNet(ctx, err)
		}
	}
	e := p.clocks
	s := &direct{drawer: func() estimate.Draw { return e.Drawer(w.Verify) }}
	s.description = Description{Engine: Clocks, Bounds: e.Bounds(), Status: Unknown, Explanation: uncounted}
	if w.Verify {
		s.description.Verifier = Explicit
	}
	if !p.structural {
		s.description.setFacts(p.analysis)
		s.solvable = atMost(p.analysis.Passed.Count(), quickMarkings)
	}
	return s, nil
}
