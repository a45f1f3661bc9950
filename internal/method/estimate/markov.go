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
	model := simulate.NewModel(request)
	return &Estimator{Request: request, model: model, Open: func() Run {
		draw, stop := openDrawer()
		return &markovRun{model.NewRun(), draw, stop}
	}}
}

type markovRun struct {
	*simulate.Run
	draw Draw
	stop func()
}

func (r *markovRun) Start(ctx context.Context, stream update.Stream, random *rand.Rand) error {
	marking, err := r.draw(ctx, stream)
	if err != nil {
		return err
	}
	return r.Run.Start(ctx, marking, random)
}

func (r *markovRun) Close() { r.stop() }
