package bounds

// Embedded queueing networks (17.4.2). Take a state machine of the net whose choices are
// free in the whole net. On its own it is a closed network in product form, and the rest of
// the net can only hold its stations up, so its throughputs are upper bounds.

import (
	"context"
	"math"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/method/internal/lp"
	"github.com/coalesce-spn/coalesce/internal/structure"
)

// station is a place of a state machine.
type station struct {
	exits []*transition
	rate  float64 // their rates, or weights, together
}

// stations returns those of a routing-preserving component, and its traffic equations.
func (p *program) stations(flow structure.Vector, peers []*transition) (stations []station, traffic [][]lp.Term) {
	number := map[int]int{}
	for i, e := range flow {
		if number[e.Index] = i; e.Value != 1 || p.assigned[e.Index] {
			return nil, nil
		}
	}
	// The unknowns are the throughputs of the stations, each over its rate.
	stations, traffic = make([]station, len(flow)), make([][]lp.Term, len(flow))
	for i, entry := range flow {
		s := &stations[i]
		for _, exit := range p.effects[entry.Index] {
			t, moved := exit.by, 0
			if exit.low > 0 {
				continue
			}
			for _, e := range t.gains {
				if to, in := number[e.place]; in {
					traffic[to], moved = append(traffic[to], lp.Term{Variable: i, Factor: e.low * t.rate()}), moved+1
				}
			}
			s.exits, s.rate = append(s.exits, t), s.rate+t.rate()
			if exit.low != -1 || moved != 2 || t.rate() == 0 || t.assigns(entry.Index) || peers[t.index] != peers[s.exits[0].index] {
				return nil, nil
			}
		}
		if s.exits == nil {
			return nil, nil
		}
	}
	return stations, traffic
}

func (p *program) addEmbedded(ctx context.Context) {
	peers, least := p.peers(), make([]float64, len(p.Net.Transitions))
	for _, flow := range p.semiflows {
		tokens := -p.invariant(flow).constant
		if tokens < 2 || ctx.Err() != nil { // with one token there is no queueing
			continue
		}
		stations, traffic := p.stations(flow, peers)
		if stations == nil {
			continue
		}
		if tokens > maxEmbeddedTokens || len(stations) > maxEmbeddedPlaces {
			p.notice("embedded networks with over %d tokens or %d places are skipped", maxEmbeddedTokens, maxEmbeddedPlaces)
			continue
		}
		system, ok := lp.Eliminate(traffic, len(stations), len(stations), eliminationWork)
		if !ok {
			continue
		}
		demands := system.Ray()
		if demands == nil || slices.Min(demands) == 0 {
			continue
		}
		var queues []queue
		for i, s := range stations {
			if t := s.exits[0]; !t.Immediate {
				queues = append(queues, queue{demands[i], t.busiest()})
			}
		}
		const rounding = 1e-10
		pace := closedThroughput(queues, int(tokens)) * (1 + rounding)
		for i, s := range stations {
			for _, t := range s.exits {
				if most := pace * demands[i] * t.rate(); most > 0 && most < inf && (least[t.index] == 0 || most < least[t.index]) {
					least[t.index] = most
				}
			}
		}
	}
	for t, most := range least {
		if most > 0 {
			p.atLeast(constant(most).plus(-1, p.throughput[t]), embedded|exponential, t)
		}
	}
}

// queue is a station's mean work for each cycle of a token, and its servers.
type queue struct{ demand, servers float64 }

// closedThroughput returns the cycles in unit time of a closed network. Mean value analysis
// solves the single servers and the delays. It is unstable for other stations, so those are
// convolved in afterwards, in logarithms.
func closedThroughput(queues []queue, tokens int) float64 {
	const manyServers = 64 // more count as infinitely many, which is optimistic too
	var single, several []queue
	delay := 0.0
	for _, q := range queues {
		switch {
		case q.servers == 1:
			single = append(single, q)
		case q.servers >= float64(min(tokens, manyServers+1)):
			delay += q.demand
		default:
			several = append(several, q)
		}
	}
	lengths, g := make([]float64, len(single)), make([]float64, tokens+1) // g is the log of the normalising constant
	for n := 1; n <= tokens; n++ {
		cycle := delay
		for i, q := range single {
			lengths[i] = q.demand * (1 + lengths[i])
			cycle += lengths[i]
		}
		for i := range lengths {
			lengths[i] *= float64(n) / cycle
		}
		g[n] = g[n-1] + math.Log(cycle/float64(n))
	}
	for _, q := range several {
		g = convolved(g, q)
	}
	return math.Exp(g[tokens-1] - g[tokens])
}

func convolved(g []float64, q queue) []float64 {
	k := int(q.servers)
	weights := make([]float64, k+1)
	for j := 1; j <= k; j++ {
		weights[j] = weights[j-1] + math.Log(q.demand/float64(j))
	}
	h, full := make([]float64, len(g)), -inf // full is the part with all servers at work
	for n := range g {
		if n >= k {
			full = logSum(full+math.Log(q.demand/q.servers), weights[k]+g[n-k])
		}
		h[n] = full
		for j := range min(n+1, k) {
			h[n] = logSum(h[n], weights[j]+g[n-j])
		}
	}
	return h
}

func logSum(a, b float64) float64 {
	if min(a, b) == -inf {
		return max(a, b)
	}
	return max(a, b) + math.Log1p(math.Exp(-math.Abs(a-b)))
}
