package coalesce

import (
	"context"
	"errors"
	"reflect"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/coalesce-spn/coalesce/internal/run/phase"
	"github.com/coalesce-spn/coalesce/internal/testnet"
	"github.com/coalesce-spn/coalesce/petri"
)

var errCounted = errors.New("the last poll")

// countdown is a context that ends at a counted poll.
type countdown struct {
	context.Context
	cancel context.CancelCauseFunc
	left   atomic.Int64
}

func (c *countdown) Err() error {
	if c.left.Add(-1) == 0 {
		c.cancel(errCounted)
	}
	return c.Context.Err()
}

type analysis func(context.Context, *petri.Net) (any, error)

func firstSamples(o Options) analysis {
	return func(ctx context.Context, net *petri.Net) (any, error) {
		sampler, err := NewSampler(ctx, net, o)
		if err != nil {
			return nil, err
		}
		var samples [][]int
		for marking, err := range sampler.Samples(ctx, 1, 3) {
			if err != nil {
				return nil, err
			}
			samples = append(samples, marking)
		}
		return samples, nil
	}
}

// A step that swallows the end of its context could give a poorer answer as if it were the whole.
func TestAStopAtAnyPollGivesItsCauseOrTheWholeAnswer(t *testing.T) {
	check := func(ctx context.Context, net *petri.Net) (any, error) { return Check(ctx, net, Options{}) }
	bound := func(ctx context.Context, net *petri.Net) (any, error) {
		return Bounds(ctx, net, BoundOptions{}, Options{})
	}
	solve := func(ctx context.Context, net *petri.Net) (any, error) {
		return Solve(ctx, net, SolveOptions{}, Options{})
	}
	for _, c := range []struct {
		model   string
		analyse analysis
		reaches phase.Phase
	}{
		{"phil:3", check, phase.Structure},
		{"rphil:2", check, phase.Ordering},
		{"examples/packing.spn", check, phase.Engine},
		{"kanban:2,2", bound, phase.Bounding},
		{"loop:3,4", solve, phase.ProductForm},
		{"slot:2", solve, phase.Solving},
		{"iphil:3", firstSamples(Options{Engine: "mdd"}), phase.Rules},
		{"phil:3", firstSamples(Options{Engine: "mxd"}), phase.Saturation},
		{"phil:3", firstSamples(Options{Engine: "bdd"}), phase.Engine},
		{"phil:3", firstSamples(Options{Verify: true}), phase.Semiflows},
		{"tandem:3,2", firstSamples(Options{}), phase.Engine},
		{"loop:3,4", firstSamples(Options{Engine: "maxplus"}), phase.Engine},
	} {
		net, err := Load(c.model, LoadOptions{})
		testnet.Must(t, err)
		// A whole run counts its polls. The first of each phase is tried, and then ever fewer of the rest.
		var stops []int64
		counter := &countdown{}
		counter.Context, _ = phase.WithClock(t.Context(), func() time.Time {
			stops = append(stops, 1-counter.left.Load())
			return time.Time{}
		})
		whole, err := c.analyse(counter, net)
		testnet.Must(t, err)
		for polls := int64(1); polls <= -counter.left.Load(); polls += 1 + polls/32 {
			stops = append(stops, polls)
		}
		var stoppedIn []phase.Phase
		for _, polls := range stops {
			timed, clock := phase.WithClock(t.Context(), time.Now)
			ctx := &countdown{}
			ctx.Context, ctx.cancel = context.WithCancelCause(timed)
			ctx.left.Store(polls)
			got, err := c.analyse(ctx, net)
			if !errors.Is(err, errCounted) && (err != nil || !reflect.DeepEqual(got, whole)) {
				t.Fatalf("%s, stopped at poll %d in %s: %v, %+v", c.model, polls, clock.Stop(), err, got)
			}
			if err != nil {
				stoppedIn = append(stoppedIn, clock.Stop())
			}
		}
		if !slices.Contains(stoppedIn, c.reaches) {
			t.Errorf("%s: stopped in %q, but never in %s", c.model, slices.Compact(stoppedIn), c.reaches)
		}
	}
}

func TestTheMemoryBudgetEndsARunButNeverChangesASample(t *testing.T) {
	for _, c := range [][2]string{{"loop:12,6", "product"}, {"examples/jackson.spn", "product"}, {"slot:2", "mdd"}} {
		net, err := Load(c[0], LoadOptions{})
		testnet.Must(t, err)
		want, err := firstSamples(Options{Engine: c[1]})(t.Context(), net)
		testnet.Must(t, err)
		for memory, fitted := int64(1), 0; fitted < 4; memory += 1 + memory/3 {
			got, err := firstSamples(Options{Engine: c[1], Memory: memory})(t.Context(), net)
			if err == nil && reflect.DeepEqual(got, want) {
				fitted++
			} else if !errors.Is(err, ErrLimit) {
				t.Fatalf("%s in %d bytes: %v, %v, want %v", c[0], memory, err, got, want)
			}
		}
	}
}
