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
	// sharedBy transitions give back one resource. It takes them if a coupling needs more than
	// leastCouplingWork, and clocksAdvantage times the work of their own trial.
	stiffRatio, sharedBy = 1000, 8
	leastCouplingWork    = 1 << 20
	clocksAdvantage      = 4

	// The work that the trial of clocks may take under auto, and when it is named.
	autoClocksWork, namedClocksWork = 1 << 28, 1 << 30
)

// couplesWithin reports whether a trial coupling ends within some work, in steps of one marking.
func (p *Planner) couplesWithin(ctx context.Context, work int64) bool {
	plan, err := p.prepare(ctx, MDD, 0)
	if err != nil {
		return false
	}
	budget := p.Budget
	budget.Memory = budget.Memory.Unsparing() // so that its size does not decide
	set := plan.Layered(budget).Open()
	defer set.Close()
	set.Relax(true)
	const trial = update.Stream(0x747269616c)
	stepper := engine.NewStepper(plan.Table, set)
	err = set.Reset(ctx)
	for steps := uint64(0); err == nil && !set.Coupled(); steps += engine.BatchSteps {
		if int64(steps)+set.Work() > work {
			return false
		}
		err = stepper.Advance(ctx, trial, math.MaxInt64-steps, engine.BatchSteps)
	}
	return err == nil
}

func (p *Planner) suitsSolved(ctx context.Context, w Wish) bool {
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

func (p *Planner) suitsClocks(ctx context.Context, w Wish) bool {
	rules, err := p.rules(ctx)
	if err != nil || w.Survivors > 0 || clocks.Check(p.Net) != nil {
		return false
	}
	table := (*ruleset.Handle)(rules).Table()
	if !stiff(table) && !clocks.Shares(p.Net, sharedBy) || p.couplesWithin(ctx, leastCouplingWork) {
		return false
	}
	// The two take turns, so that neither trial runs far beyond what the other engine needs.
	for work := int64(leastCouplingWork); work <= autoClocksWork; work *= 16 {
		if e, err := p.clocksWithin(ctx, work); err == nil {
			return clocksAdvantage*e.Work <= leastCouplingWork || !p.couplesWithin(ctx, clocksAdvantage*e.Work)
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

func (p *Planner) clocksWithin(ctx context.Context, work int64) (*clocks.Engine, error) {
	rules, err := p.rules(ctx)
	if err == nil && p.clocks == nil {
		phase.Begin(ctx, phase.Engine)
		p.clocks, err = clocks.New(ctx, (*ruleset.Handle)(rules).Table(), work, cmp.Or(p.Budget.MaxSteps, coupling.DefaultMaxSteps))
	}
	return p.clocks, err
}

func (p *Planner) openClocks(ctx context.Context, w Wish) (Sampler, error) {
	if w.Survivors > 0 {
		return nil, &engine.Refusal{Engine: Clocks, Reason: "it holds intervals of tokens, and cannot tell which markings are left"}
	}
	e, err := p.clocksWithin(ctx, namedClocksWork)
	if err != nil {
		return nil, p.explainOpenNet(ctx, err)
	}
	s := &direct{
		description: Description{Engine: Clocks},
		drawer:      func() estimate.Draw { return e.Drawer(w.Verify) },
		solvable:    atMost(p.analysis.Passed.Count(), quickMarkings),
	}
	if w.Verify {
		s.description.Verifier = Explicit
	}
	s.description.setFacts(p.analysis)
	return s, nil
}
