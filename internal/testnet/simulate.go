package testnet

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/coalesce-spn/coalesce/petri"
)

// Simulate plays a net with any delays from its initial marking, with a clock for each busy
// server. A transition that loses its tokens loses its clocks. It returns the share of time
// in each marking, by Key, and the throughputs, for each of some batches after one that is
// thrown away.
func Simulate(net *petri.Net, seed uint64, batches int, duration float64) (laws []map[string]float64, throughputs [][]float64) {
	s := simulation{rand.New(rand.NewPCG(seed, 10)), net, net.InitialMarking(), make([][]float64, len(net.Transitions)), 0}
	for batch := range batches + 1 {
		law, throughput, end := map[string]float64{}, make([]float64, len(net.Transitions)), float64(batch+1)*duration
		for s.now < end {
			t, at := s.next()
			if at > s.now {
				law[Key(s.marking)] += (min(at, end) - s.now) / duration
			}
			if s.now = min(at, end); at <= end {
				net.Transitions[t].Fire(s.marking)
				s.clocks[t] = s.clocks[t][min(1, len(s.clocks[t])):]
				throughput[t] += 1 / duration
			}
		}
		laws, throughputs = append(laws, law), append(throughputs, throughput)
	}
	return laws[1:], throughputs[1:]
}

type simulation struct {
	*rand.Rand
	net     *petri.Net
	marking []int
	clocks  [][]float64 // by transition: when its firings end, rising
	now     float64
}

// next sets the clocks, and returns the next transition to fire, and when.
func (s *simulation) next() (transition int, at float64) {
	at = math.Inf(1)
	var immediate []int
	for i := range s.net.Transitions {
		t := &s.net.Transitions[i]
		busy := min(t.Degree(s.marking), max(t.Servers, 1))
		if t.Immediate && busy > 0 {
			immediate = append(immediate, i)
			continue
		}
		for s.clocks[i] = s.clocks[i][:min(busy, len(s.clocks[i]))]; len(s.clocks[i]) < busy; slices.Sort(s.clocks[i]) {
			s.clocks[i] = append(s.clocks[i], s.now+s.time(t))
		}
		if busy > 0 && s.clocks[i][0] < at {
			transition, at = i, s.clocks[i][0]
		}
	}
	if immediate == nil {
		return transition, at
	}
	best := math.Inf(1) // the winner of a race of weights is chosen in proportion to them
	for _, i := range Fireable(s.net, s.marking) {
		if x := s.ExpFloat64() / s.net.Transitions[i].Rate; x < best {
			transition, best = i, x
		}
	}
	return transition, s.now
}

// time knows only whole shapes of the gamma law.
func (s *simulation) time(t *petri.Transition) (time float64) {
	if t.Delay == nil {
		return s.ExpFloat64() / t.Rate
	}
	switch p := t.Delay.Parameters; t.Delay.Law {
	case petri.Uniform:
		return p[0] + (p[1]-p[0])*s.Float64()
	case petri.Erlang, petri.Gamma:
		for range int(p[0]) {
			time += s.ExpFloat64() / p[1]
		}
		return time
	case petri.Weibull:
		return p[1] * math.Pow(s.ExpFloat64(), 1/p[0])
	case petri.Lognormal:
		return math.Exp(p[0] + p[1]*s.NormFloat64())
	case petri.Hyperexponential:
		for u := s.Float64(); u >= p[0] && len(p) > 2; p = p[2:] {
			u -= p[0]
		}
		return s.ExpFloat64() / p[1]
	default:
		return p[s.IntN(len(p))]
	}
}
