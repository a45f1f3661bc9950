package bench

// The experiment of Bouillard and Gaujal (2005, 2006): blocking markings against the
// (max,plus) recurrence, on a ring of single servers with more and more tokens.

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"math/bits"
	"runtime"

	"github.com/coalesce-spn/coalesce/coupling"
	"github.com/coalesce-spn/coalesce/internal/method/maxplus"
	"github.com/coalesce-spn/coalesce/internal/plan"
	"github.com/coalesce-spn/coalesce/internal/run/fault"
	"github.com/coalesce-spn/coalesce/internal/run/phase"
	"github.com/coalesce-spn/coalesce/models"
)

// The size of the papers' ring.
const (
	RingServers = 40
	RingTokens  = 80 // at most
)

// RingPoint holds means over the samples for one number of tokens. Iterations are the least
// power of two that couples, as in the papers. Seconds are for one sample, on one thread.
type RingPoint struct {
	Tokens             int     `json:"tokens"`
	BlockingIterations float64 `json:"blocking_iterations"`
	MaxPlusIterations  float64 `json:"maxplus_iterations"`
	BlockingSeconds    float64 `json:"blocking_seconds"`
	ProfileSeconds     float64 `json:"maxplus_profile_seconds"` // what the papers time
	MarkingSeconds     float64 `json:"maxplus_marking_seconds"`
}

// Ring measures one point. All rates are 1, and the tokens start evenly spread, which gives
// the recurrence the papers' size of max(servers, tokens). Of the settings, only Memory applies.
func Ring(ctx context.Context, tokens, samples int, settings Settings) (point RingPoint, err error) {
	if samples < 1 || tokens < 1 {
		return point, fault.Invalid(errors.New("the ring experiment needs a token and a sample"))
	}
	budget := settings.budget()
	net, err := models.New(fmt.Sprintf("loop:%d,%d", RingServers, tokens), models.DefaultRateSeed)
	if err != nil {
		return point, err
	}
	for i := range net.Places {
		net.Places[i].Tokens, net.Transitions[i].Rate = (i+1)*tokens/RingServers-i*tokens/RingServers, 1
	}
	blocking, err := (&plan.Planner{Net: net, Budget: budget}).Engine(ctx, plan.Blocking)
	if err != nil {
		return point, err
	}
	model, err := maxplus.New(ctx, net, maxplus.Budget{Memory: budget.Memory})
	if err != nil {
		return point, err
	}
	defer model.Close()
	phase.Begin(ctx, phase.Benchmark)
	point.Tokens = tokens
	cores := runtime.GOMAXPROCS(0)
	if point.BlockingIterations, err = mean(blocking.Survivors(ctx, seed, samples, cores, 1), func(o coupling.Outcome) uint64 { return o.Horizon }); err != nil {
		return point, err
	}
	if point.MaxPlusIterations, err = mean(model.Iterations(ctx, seed, samples, cores), func(steps uint64) uint64 { return 1 << bits.Len64(steps-1) }); err != nil {
		return point, err
	}
	if point.BlockingSeconds, err = timeEach(blocking.Samples(ctx, seed, samples, 1), samples); err != nil {
		return point, err
	}
	if point.ProfileSeconds, err = timeEach(model.Profiles(ctx, seed, samples, 1), samples); err != nil {
		return point, err
	}
	point.MarkingSeconds, err = timeEach(model.Markings(ctx, seed, samples, 1), samples)
	return point, err
}

func mean[T any](results iter.Seq2[T, error], count func(T) uint64) (float64, error) {
	var sum, n float64
	for result, err := range results {
		if err != nil {
			return 0, err
		}
		sum, n = sum+float64(count(result)), n+1
	}
	return sum / n, nil
}

func timeEach[T any](results iter.Seq2[T, error], samples int) (float64, error) {
	seconds, err := timed(func() error {
		_, err := mean(results, func(T) uint64 { return 0 })
		return err
	})
	return seconds / float64(samples), err
}
