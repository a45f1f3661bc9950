package plan

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/coalesce-spn/coalesce/internal/engine"
	"github.com/coalesce-spn/coalesce/internal/method/product"
	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/internal/run/phase"
	"github.com/coalesce-spn/coalesce/internal/structure/reach"
)

// What a refusal tells the user to try instead. The advice comes from the table of methods, so it
// names nothing that would refuse too.

// askCheck is the advice where no better is known.
const askCheck = "`coalesce check` says which methods take the net"

// adviceTime bounds the analysis that is made only for advice. The refusal is what the user is
// waiting for, and no result depends on this.
const adviceTime = 2 * time.Second

// Advise completes the refusal of a command, which Estimate stands for if it draws samples. It
// returns any other error as it is.
func (p *Planner) Advise(ctx context.Context, err error, command string, w Wish) error {
	notMarkov, _ := errors.AsType[*NotMarkov](err)
	spent, _ := errors.AsType[*limit.Error](err)
	refusal, _ := errors.AsType[*engine.Refusal](err)
	switch {
	case notMarkov != nil:
		notMarkov.advice = p.advice(ctx, func(s *survey) string {
			switch verdict := s.estimate(); {
			case verdict.Applies:
				return "use estimate or sample with --engine auto, which take event graphs and safe free-choice nets with any times"
			case verdict.Undecided:
				return s.otherCommand(Estimate) + "; or use estimate or sample with --engine auto, if the net forgets its start, which bounded times do not ensure"
			}
			return s.otherCommand(command)
		})
	case spent != nil && spent.Elsewhere:
		if spent.Remedy != "" {
			spent.Remedy += ", or "
		}
		spent.Remedy += p.advice(ctx, func(s *survey) string { return s.otherCommand(command) })
		spent.Elsewhere = false
	case refusal != nil && refusal.Remedy == "" && !errors.As(err, new(*product.OpenError)):
		refusal.Remedy = p.advice(ctx, func(s *survey) string {
			if s.takes(command, w) {
				return "use --engine auto"
			}
			return s.otherCommand(command)
		})
	}
	return err
}

// advice surveys the net with a planner of its own, since the survey may be cut short.
func (p *Planner) advice(ctx context.Context, choose func(*survey) string) string {
	ctx, cancel := context.WithTimeout(phase.Unwatched(ctx), adviceTime)
	defer cancel()
	own := *p
	if _, err := own.Describe(ctx); err != nil {
		return askCheck
	}
	advice := choose(own.beginSurvey(ctx, false))
	if ctx.Err() != nil {
		return askCheck
	}
	return advice
}

// takes reports whether a command would answer. For samples, it prepares the engine to be sure.
func (s *survey) takes(command string, w Wish) bool {
	i := slices.IndexFunc(methods(), func(m method) bool { return m.name == command })
	if !methods()[i].verdict(s).Applies {
		return false
	}
	if command == Bounds {
		return !s.Markov() || s.analysis.Status != reach.Timeless
	}
	if command != Estimate || !s.Markov() {
		return true
	}
	_, err := s.Sampler(s.ctx, Auto, w)
	return err == nil
}

// otherCommand returns the advice of the first command that takes the net, other than one.
func (s *survey) otherCommand(refused string) string {
	for _, m := range methods() {
		if m.advice != "" && m.name != refused && s.takes(m.name, Wish{}) {
			return m.advice
		}
	}
	return askCheck
}
