package estimate

import (
	"context"
	"math/rand/v2"

	"github.com/coalesce-spn/coalesce/internal/method/internal/simulate"
	"github.com/coalesce-spn/coalesce/internal/method/measure"
	"github.com/coalesce-spn/coalesce/update"
)

// Draw returns the perfect sample of a stream.
type Draw = func(context.Context, update.Stream) ([]int, error)

// Markov returns the estimator of a net whose marking is all its state. Each run opens a drawer
// of its own.
func Markov(request *measure.Request, openDrawer func() (draw Draw, stop func())) *Estimator {
	return &Estimator{Request: request, model: simulate.NewModel(request), openDrawer: openDrawer}
}

// open returns a run for replications of some length.
func (e *Estimator) open(length Length) Run {
	if e.model == nil {
		return e.Open()
	}
	r := &markovRun{estimator: e}
	if length.Uniformized && e.uniformized != nil {
		r.trajectory = e.uniformized.NewRun()
	} else {
		r.trajectory = e.model.NewRun()
	}
	return r
}

// trajectory is a Run that starts at a marking.
type trajectory interface {
	Start(ctx context.Context, marking []int, random *rand.Rand) error
	Advance(ctx context.Context, until float64, steps int) error
	Time() float64
	Means() *measure.Means
}

type markovRun struct {
	trajectory
	estimator *Estimator
	draw      Draw // nil until it is needed
	stop      func()

	stream update.Stream
	start  []int
	random *rand.Rand
}

func (r *markovRun) Start(ctx context.Context, stream update.Stream, random *rand.Rand) (err error) {
	r.stream, r.start, r.random = stream, r.estimator.trialStarts[stream], random
	if r.start == nil {
		if r.draw == nil {
			r.draw, r.stop = r.estimator.openDrawer()
		}
		if r.start, err = r.draw(ctx, stream); err != nil {
			return err
		}
	}
	return r.trajectory.Start(ctx, r.start, random)
}

func (r *markovRun) Close() {
	if r.stop != nil {
		r.stop()
	}
}
