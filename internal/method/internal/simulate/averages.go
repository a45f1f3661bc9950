package simulate

import (
	"slices"

	"github.com/coalesce-spn/coalesce/internal/method/measure"
)

// averages is what a run has gathered.
type averages struct {
	start                        measure.Instant
	tokens, rate, busy, measures []measure.Track
	counts                       []measure.Track // by distribution
	means                        *measure.Means  // only the distributions, as times
	firings                      []float64       // by immediate transition
	assigned                     []float64       // by place: the inflow from transitions with assignments
	before                       []int           // scratch
}

func zeros[T measure.Track | float64](old []T, size int) []T {
	old = slices.Grow(old[:0], size)[:size]
	clear(old)
	return old
}

func (a *averages) reset(request *measure.Request) {
	places, transitions := len(request.Net.Places), len(request.Net.Transitions)
	a.tokens, a.assigned = zeros(a.tokens, places), zeros(a.assigned, places)
	a.rate, a.busy, a.firings = zeros(a.rate, transitions), zeros(a.busy, transitions), zeros(a.firings, transitions)
	a.measures, a.counts = zeros(a.measures, len(request.Net.Measures)), zeros(a.counts, len(request.Distributions))
	a.start, a.means = measure.Instant{}, request.NewMeans()
}

// Means returns the averages since the start or the last call, after which some time must
// have passed. A timed transition's throughput is the average of its rate, which has the
// mean of its firings and less noise.
func (r *Run) Means() *measure.Means {
	m, start, elapsed := r.means, r.start, r.now.Since(r.start)
	for p := range m.Tokens {
		m.Tokens[p], m.Inflow[p] = r.tokens[p].Mean(start, r.now), r.assigned[p]/elapsed
	}
	for t := range m.Throughput {
		m.Throughput[t], m.Utilisation[t] = r.rate[t].Mean(start, r.now)+r.firings[t]/elapsed, r.busy[t].Mean(start, r.now)
	}
	m.AddArcInflows(r.Net)
	for i := range m.Measures {
		m.Measures[i] = r.measures[i].Mean(start, r.now)
	}
	for i := range m.Distributions {
		c := &r.counts[i]
		m.AddMass(i, int(c.Value), r.now.Since(c.Since))
		for count := range m.Distributions[i] {
			m.Distributions[i][count] /= elapsed
		}
		c.Since = r.now
	}
	clear(r.firings)
	clear(r.assigned)
	r.start, r.means = r.now, r.NewMeans()
	return m
}
