package coalesce

// Nets whose firing times are not exponential.

import (
	"context"
	"errors"
	"iter"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/engine"
	"github.com/coalesce-spn/coalesce/internal/method/maxplus"
	"github.com/coalesce-spn/coalesce/internal/plan"
)

// refuseSets refuses the options that are about sets of markings.
func refuseSets(options Options) error {
	switch {
	case options.Verify:
		return &engine.Refusal{Engine: plan.MaxPlus, Reason: "--verify compares samples one by one, and no other engine draws the same ones", Remedy: "drop --verify"}
	case options.Survivors > 0:
		return &engine.Refusal{Engine: plan.MaxPlus, Reason: "it couples times and not markings, so there are no survivors", Remedy: "drop --survivors"}
	}
	return nil
}

// ProfileColumns names the entries of a profile: the transitions of an event graph, and the
// places of a free-choice net. It is nil unless the engine is "maxplus".
func (s *Sampler) ProfileColumns() []string {
	if s.maxplus == nil {
		return nil
	}
	return s.maxplus.Columns()
}

// Profiles is like [Sampler.Samples] for the stationary profiles of the "maxplus" engine:
// when the latest firings ended, after the earliest of them in the same connected part of
// the net. They are stationary from one step of the recurrence to the next, and not in time.
func (s *Sampler) Profiles(ctx context.Context, seed uint64, n int) iter.Seq2[[]float64, error] {
	if s.maxplus == nil {
		return failure[[]float64](invalid(errors.New(`only the maxplus engine has profiles; set Options.Engine to "maxplus"`)))
	}
	return counted(n, s.maxplus.Profiles(ctx, seed, n, s.options.workers()))
}

func failure[T any](err error) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		var none T
		yield(none, err)
	}
}

// counted checks the number of results that was asked for, and classifies their errors.
func counted[T any](n int, results iter.Seq2[T, error]) iter.Seq2[T, error] {
	if n < 0 {
		return failure[T](badCount(n))
	}
	return func(yield func(T, error) bool) {
		results(func(result T, err error) bool { return yield(result, classified(err)) })
	}
}

func maxplusVerdict(model *maxplus.Model) *Verdict {
	v := &Verdict{Status: Unknown, Bounds: slices.Clone(model.Bounds)}
	sound := "the net is live and bounded"
	if !model.AllFire() {
		sound = "the net is bounded, and live apart from transitions that never fire"
	}
	v.unknown = sound + ", but some part of it has only bounded times, so its steady state may depend on the start; " +
		"if maxplus draws a sample, it does not"
	if model.Regenerates() {
		v.unknown = sound + ", and forgets its past during a long firing, so there is one steady state; " +
			"the markings are not counted, and the delays may rule some out"
	}
	return v
}

// checkGeneral is Check for a net that is no Markov chain.
func checkGeneral(ctx context.Context, planner *plan.Planner) (*Verdict, error) {
	model, err := planner.MaxPlus(ctx)
	if refusal, ok := errors.AsType[*engine.Refusal](err); ok {
		v := &Verdict{Status: Unknown, unknown: refusal.Error()}
		v.Structure, err = newStructure(ctx, planner.Net, plan.SurveyRefused(maxplus.General(planner.Net), refusal))
		return v, err
	}
	if err != nil {
		return nil, err
	}
	model.Close()
	v := maxplusVerdict(model)
	v.Bounds = nil
	analysis, err := planner.TwinAnalysis(ctx)
	if err != nil {
		return nil, err
	}
	if analysis != nil {
		v = newVerdict(analysis)
	}
	v.Structure, err = newStructure(ctx, planner.Net, plan.SurveyGeneral(maxplus.General(planner.Net), model.Regenerates()))
	return v, err
}
