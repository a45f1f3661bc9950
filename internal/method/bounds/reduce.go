package bounds

// Reductions (17.4.3), for live and bounded event graphs with exponential times.
//
// To make a block of transitions serve each token as one job can only delay firings, and
// Theorem 17.18 then needs just the job's mean time. Sums and maxima of independent
// exponential times vary less than one exponential time of the same mean, in the convex
// order. So taking each branch of a fork to be exponential overstates the mean of the join.

import (
	"math/bits"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/structure"
)

// block is a transition, or several that have been joined.
type block struct {
	mean, servers float64
	gone          bool
}

// link is a place between two blocks.
type link struct{ from, to, tokens int }

type blockGraph struct {
	blocks []block
	links  []link
}

func (p *program) addReduction() {
	if !p.wellFormed || !structure.Classify(p.Net).EventGraph ||
		slices.ContainsFunc(p.transitions, func(t *transition) bool { return !t.Immediate && t.rate() == 0 }) {
		return
	}
	if len(p.tangible) > maxReducedPlaces {
		p.notice("reductions are skipped above %d places", maxReducedPlaces)
		return
	}
	g := p.blockGraph()
	before := g.cycleTime()
	if after := g.reduce(); after < before {
		const rounding = 1e-10
		for _, t := range p.transitions {
			p.atLeast(p.throughput[t.index].plus(-1, constant((1-rounding)/after)), reduction|exponential, t.index)
		}
	}
}

func (m *model) blockGraph() *blockGraph {
	g := &blockGraph{links: make([]link, len(m.tangible))}
	for i, t := range m.transitions {
		b := block{servers: inf}
		if !t.Immediate {
			b = block{mean: 1 / t.rate(), servers: min(t.servers, t.reached)}
		}
		g.blocks = append(g.blocks, b)
		for _, a := range t.Outputs {
			g.links[a.Place].from, g.links[a.Place].tokens = i, m.Net.Places[a.Place].Tokens
		}
		for _, a := range t.Inputs {
			g.links[a.Place].to = i
		}
	}
	return g
}

// cycleTime is the bound of Theorem 17.18.
func (g *blockGraph) cycleTime() (sum float64) {
	for _, b := range g.blocks {
		if !b.gone {
			sum += b.mean / b.servers
		}
	}
	return sum
}

// reduce applies the rules for as long as one fits, and returns the best bound on the way.
func (g *blockGraph) reduce() float64 {
	for i := len(g.links) - 1; i >= 0; i-- {
		if g.implicit(i) {
			g.links = slices.Delete(g.links, i, i+1)
		}
	}
	best := g.cycleTime()
	for g.joinFork() || g.joinSequence() {
		best = min(best, g.cycleTime())
	}
	return best
}

// implicit reports whether other places make a path beside one, with no more tokens.
func (g *blockGraph) implicit(skipped int) bool {
	place, tokens := g.links[skipped], make([]float64, len(g.blocks))
	for i := range tokens {
		tokens[i] = inf
	}
	for changed := true; changed; {
		changed = false
		for i, l := range g.links {
			before := tokens[l.from]
			if l.from == place.from {
				before = 0
			}
			if sum := before + float64(l.tokens); i != skipped && sum < tokens[l.to] && sum <= float64(place.tokens) {
				tokens[l.to], changed = sum, true
			}
		}
	}
	return tokens[place.to] < inf
}

// ends returns the links into each block, and out of it.
func (g *blockGraph) ends() (in, out [][]int) {
	in, out = make([][]int, len(g.blocks)), make([][]int, len(g.blocks))
	for i, l := range g.links {
		in[l.to], out[l.from] = append(in[l.to], i), append(out[l.from], i)
	}
	return in, out
}

// joinSequence joins a block to the next, if nothing else leaves the one or enters the other.
func (g *blockGraph) joinSequence() bool {
	in, out := g.ends()
	for i, l := range g.links {
		if l.from == l.to || len(out[l.from]) > 1 || len(in[l.to]) > 1 {
			continue
		}
		for _, k := range out[l.to] { // as if the second had fired, which changes no circuit
			g.links[k].from, g.links[k].tokens = l.from, g.links[k].tokens+l.tokens
		}
		a, b := &g.blocks[l.from], &g.blocks[l.to]
		a.mean, a.servers, b.gone = a.mean+b.mean, min(a.servers, b.servers), true
		g.links = slices.Delete(g.links, i, i+1)
		return true
	}
	return false
}

// joinFork joins blocks that lie side by side between two others, with as many tokens.
func (g *blockGraph) joinFork() bool {
	const widest = 10
	in, out := g.ends()
	forks, widestFork := map[link][]int{}, link{from: -1}
	for i := range g.blocks {
		if len(in[i]) == 1 && len(out[i]) == 1 && in[i][0] != out[i][0] {
			a, b := g.links[in[i][0]], g.links[out[i][0]]
			fork := link{a.from, b.to, a.tokens + b.tokens}
			if forks[fork] = append(forks[fork], i); len(forks[fork]) > len(forks[widestFork]) {
				widestFork = fork
			}
		}
	}
	branches := forks[widestFork][:min(len(forks[widestFork]), widest)]
	if len(branches) < 2 {
		return false
	}
	var means []float64
	joined := block{servers: inf}
	for _, i := range branches {
		b := &g.blocks[i]
		if joined.servers, b.gone = min(joined.servers, b.servers), true; b.mean > 0 {
			means = append(means, b.mean)
		}
	}
	joined.mean = meanOfMaximum(means)
	g.blocks[branches[0]] = joined
	g.links = slices.DeleteFunc(g.links, func(l link) bool { return g.blocks[l.from].gone || g.blocks[l.to].gone })
	return true
}

// meanOfMaximum is that of independent exponential times, by inclusion and exclusion.
func meanOfMaximum(means []float64) (mean float64) {
	for subset := uint(1); subset < 1<<len(means); subset++ {
		rate := 0.0
		for i, m := range means {
			if subset>>i&1 == 1 {
				rate += 1 / m
			}
		}
		mean += float64(bits.OnesCount(subset)%2*2-1) / rate
	}
	return mean
}
