package maxplus

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/coalesce-spn/coalesce/internal/method/maxplus/draw"
	"github.com/coalesce-spn/coalesce/internal/method/measure"
	"github.com/coalesce-spn/coalesce/update"
)

// Run is a stationary trajectory with its averages. It starts at a stationary instant, with
// the firings that are under way then, so its averages over any fixed time are unbiased.
// It belongs to one goroutine.
type Run struct {
	sampler *Sampler
	*system
	request *measure.Request

	origin       float64 // the ticks from the start to the time that now counts as 0
	began, noted float64 // when the averages began, and how far the sums reach
	tokens, busy []measure.Track
	sums         *measure.Means // over ticks: measures and distributions; and the firings
}

// NewRun returns a run that must be closed after use. The request is of the model's net.
func (m *Model) NewRun(request *measure.Request) *Run {
	s := m.NewSampler()
	return &Run{sampler: s, system: &s.system, request: request}
}

// Close returns the run's memory to the budget.
func (r *Run) Close() { r.sampler.Close() }

// Start begins at time 0, from the instant of a stream. Later times come from random.
func (r *Run) Start(ctx context.Context, stream update.Stream, random *rand.Rand) error {
	if err := r.sampler.instant(ctx, stream); err != nil {
		return err
	}
	r.source.Seek(draw.Key(random.Uint64()), 0)
	r.watcher, r.origin, r.began, r.noted, r.sums = r, 0, 0, 0, r.request.NewMeans()
	r.tokens, r.busy = make([]measure.Track, len(r.net.Places)), make([]measure.Track, len(r.net.Transitions))
	for p := range r.tokens {
		r.noteTokens(p)
	}
	for c := range r.clusters {
		r.noteWork(c)
	}
	return nil
}

// Time returns the model time since the start.
func (r *Run) Time() float64 { return (r.origin + r.now) / float64(r.clock) }

// Advance goes on until a time, or until time has passed before so many firings.
func (r *Run) Advance(ctx context.Context, until float64, firings int) error {
	end := max(math.Ceil(until*float64(r.clock))-r.origin, r.now) // events come at whole ticks, and so must the end
	for n := 1; r.due(end); n++ {
		if at := r.events.Least().at; at > r.now {
			if firings--; firings < 0 {
				return nil
			}
			if err := r.hold(at); err != nil {
				return err
			}
			if at > latestTick {
				end -= at
				r.moveOrigin(at)
			}
		}
		if r.step(); n%1024 == 0 && ctx.Err() != nil {
			return context.Cause(ctx)
		}
	}
	r.now = end
	return r.hold(end)
}

// latestTick leaves room, among the whole numbers that floats hold exactly, for the times
// that are under way.
const latestTick = 1 << 52

// moveOrigin counts all times from a later one. A clock that only ran on would become too
// coarse for the short firings.
func (r *Run) moveOrigin(ticks float64) {
	r.origin += ticks
	r.now, r.began, r.noted = r.now-ticks, r.began-ticks, r.noted-ticks
	r.events.Shift(func(e *timedEvent) { e.at -= ticks })
	for _, tracks := range [][]measure.Track{r.tokens, r.busy} {
		for i := range tracks {
			tracks[i].Since = measure.At(tracks[i].Since.Time() - ticks)
		}
	}
}

// hold counts the present marking up to a time. One that lasts no time is never evaluated.
func (r *Run) hold(until float64) error {
	ticks := until - r.noted
	if r.noted = until; ticks == 0 {
		return nil
	}
	for i, m := range r.request.Net.Measures {
		value := m.Formula.At(r.marking)
		if math.IsNaN(value) || math.IsInf(value, 0) {
			return &measure.Undefined{Measure: m.Name}
		}
		r.sums.Measures[i] += float64(value * ticks)
	}
	for i, places := range r.request.Distributions {
		count := 0
		for _, p := range places {
			count += r.marking[p]
		}
		r.sums.AddMass(i, count, ticks)
	}
	return nil
}

func (r *Run) fired(transition int) {
	r.sums.Throughput[transition]++
	t := &r.net.Transitions[transition]
	for _, a := range t.Inputs {
		r.noteTokens(a.Place)
	}
	for _, a := range t.Outputs {
		r.noteTokens(a.Place)
	}
	r.noteWork(r.cluster[transition])
}

func (r *Run) noteTokens(place int) {
	r.tokens[place].Set(float64(r.marking[place]), measure.At(r.now))
}

func (r *Run) noteWork(cluster int) {
	c, w := &r.clusters[cluster], &r.work[cluster]
	for _, t := range c.members {
		if r.laws[t] != nil && (c.race || t == w.transition) {
			r.busy[t].Set(measure.Busy(&r.net.Transitions[t], w.started, r.marking), measure.At(r.now))
		}
	}
}

// Means returns the averages since the start or the last call, after which some time must
// have passed.
func (r *Run) Means() *measure.Means {
	m, ticks := r.sums, r.now-r.began
	for p := range m.Tokens {
		m.Tokens[p] = r.tokens[p].Mean(measure.At(r.began), measure.At(r.now))
	}
	for t := range m.Throughput {
		m.Throughput[t], m.Utilisation[t] = m.Throughput[t]/ticks*float64(r.clock), r.busy[t].Mean(measure.At(r.began), measure.At(r.now))
	}
	m.AddArcInflows(r.net)
	for _, sums := range append([][]float64{m.Measures}, m.Distributions...) {
		for i := range sums {
			sums[i] /= ticks
		}
	}
	r.began, r.sums = r.now, r.request.NewMeans()
	return m
}
