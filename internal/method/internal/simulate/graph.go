package simulate

// Long runs among few markings, as those of a dependability model are.
//
// Such a run remembers each marking that it meets, with the transitions that leave it. A firing is
// then one look-up, and adds its sojourn to one sum. The averages are made from those sums at the
// end. The graph starts empty each time, so a run depends on its own events alone.

import (
	"context"
	"encoding/binary"
	"math"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/method/measure"
	"github.com/coalesce-spn/coalesce/petri"
)

const (
	// graphAfter is the firings after which a run tries a graph.
	graphAfter = 1 << 12

	// A node takes a cell for each place, transition and measure. The graph is given up when it has
	// more than freeCells and cellsPerFiring for each firing so far, or more than mostCells.
	freeCells, cellsPerFiring, mostCells = 1 << 14, 2, 1 << 20
)

// node is a marking.
type node struct {
	edges     []edge
	total     float64 // of the edges' rates, or of their weights
	time      float64 // that was spent here
	vanishing bool

	marking              []int
	rate, busy, measures []float64 // of a tangible marking
}

// edge is a transition that can fire in a marking.
type edge struct {
	upTo       float64 // the sum of the rates or weights up to its own
	to         *node   // nil until it has fired
	firings    int
	transition int32
}

type graph struct {
	*Run
	nodes []*node
	known map[string]*node
	key   []byte
}

// advanceOnGraph is Advance for as long as a graph pays. It returns the firings that are left,
// which are none if the time was reached.
func (r *Run) advanceOnGraph(ctx context.Context, until float64, firings int) (left int, err error) {
	g := &graph{Run: r, known: map[string]*node{}}
	at, err := g.node()
	if err != nil {
		return 0, err
	}
	cells := len(r.Net.Places) + len(r.Net.Transitions) + len(r.Net.Measures)
	now, fired, outgrown := r.now, 0, false
	for turn := 1; at.vanishing || fired < firings && !outgrown; turn++ {
		if turn%pollEvery == 0 && ctx.Err() != nil {
			return 0, context.Cause(ctx)
		}
		if !at.vanishing {
			sojourn := r.random.ExpFloat64() / at.total
			if now.Time()+sojourn >= until {
				at.time += max(measure.At(until).Since(now), 0)
				now, fired = measure.At(until), firings
				break
			}
			at.time += sojourn
			now = now.After(sojourn)
			fired++
		}
		e := at.choose(r.random.Float64())
		e.firings++
		if e.to == nil {
			if e.to, err = g.successor(at, e.transition); err != nil {
				return 0, err
			}
			outgrown = len(g.nodes)*cells > min(freeCells+cellsPerFiring*fired, mostCells)
		}
		at = e.to
	}
	g.average(now)
	return firings - fired, r.load(ctx, at.marking)
}

// choose takes a uniform variate.
func (n *node) choose(u float64) *edge {
	x, i := u*n.total, 0
	for i < len(n.edges)-1 && x >= n.edges[i].upTo {
		i++
	}
	return &n.edges[i]
}

func (g *graph) successor(from *node, transition int32) (*node, error) {
	copy(g.marking, from.marking)
	g.Net.Transitions[transition].Fire(g.marking)
	for _, p := range g.changed[transition] {
		if g.marking[p] > petri.MaxTokens {
			return nil, g.overflow(p)
		}
	}
	return g.node()
}

// node returns that of the run's marking.
func (g *graph) node() (*node, error) {
	g.key = g.key[:0]
	for _, tokens := range g.marking {
		g.key = binary.AppendUvarint(g.key, uint64(tokens))
	}
	if n := g.known[string(g.key)]; n != nil {
		return n, nil
	}
	n := &node{marking: slices.Clone(g.marking)}
	g.known[string(g.key)] = n
	g.nodes = append(g.nodes, n)
	g.addImmediates(n)
	if n.vanishing {
		return n, nil
	}
	return n, g.describe(n)
}

func (n *node) add(transition int, rate float64) {
	n.total += rate
	n.edges = append(n.edges, edge{upTo: n.total, transition: int32(transition)})
}

// addImmediates gives a node the enabled immediate transitions of the highest priority.
func (g *graph) addImmediates(n *node) {
	highest := math.MinInt
	for i := range g.Net.Transitions {
		t := &g.Net.Transitions[i]
		if !t.Immediate || t.Priority < highest {
			continue
		}
		if weight := t.RateIn(n.marking); weight > 0 {
			if t.Priority > highest {
				highest, n.edges, n.total = t.Priority, n.edges[:0], 0
			}
			n.add(i, weight)
		}
	}
	n.vanishing = len(n.edges) > 0
}

// describe completes a tangible node.
func (g *graph) describe(n *node) (err error) {
	transitions := len(g.Net.Transitions)
	values := make([]float64, 2*transitions+len(g.Net.Measures))
	n.rate, n.busy, n.measures = values[:transitions], values[transitions:2*transitions], values[2*transitions:]
	for i := range transitions {
		if !g.Net.Transitions[i].Immediate {
			n.rate[i], n.busy[i] = activity(&g.Net.Transitions[i], n.marking)
		}
		if n.rate[i] > 0 {
			n.add(i, n.rate[i])
		}
	}
	for i := range n.measures {
		if n.measures[i], err = g.measure(i, n.marking); err != nil {
			return err
		}
	}
	for p, tokens := range n.marking {
		g.least[p], g.most[p] = min(g.least[p], tokens), max(g.most[p], tokens)
	}
	return nil
}

// average moves the run on to an instant, as if each value had been at its mean until then.
func (g *graph) average(end measure.Instant) {
	g.countFirings()
	tangible := slices.DeleteFunc(g.nodes, func(n *node) bool { return n.vanishing })
	usual, elapsed := tangible[0], 0.0
	for _, n := range tangible {
		elapsed += n.time
		if n.time > usual.time {
			usual = n
		}
	}
	// Summing the differences from the usual value keeps a constant exact.
	hold := func(tracks []measure.Track, value func(n *node, i int) float64) {
		for i := range tracks {
			difference := 0.0
			for _, n := range tangible {
				difference += float64(n.time * (value(n, i) - value(usual, i)))
			}
			if elapsed > 0 {
				tracks[i].Set(value(usual, i)+difference/elapsed, g.now)
			}
		}
	}
	hold(g.tokens, func(n *node, p int) float64 { return float64(n.marking[p]) })
	hold(g.rate, func(n *node, t int) float64 { return n.rate[t] })
	hold(g.busy, func(n *node, t int) float64 { return n.busy[t] })
	hold(g.measures, func(n *node, i int) float64 { return n.measures[i] })
	for i := range g.counts {
		c := &g.counts[i]
		g.means.AddMass(i, int(c.Value), g.now.Since(c.Since))
		c.Since = end
		for _, n := range tangible {
			g.means.AddMass(i, g.count(i, n.marking), n.time)
		}
	}
	g.now = end
}

// countFirings adds what the run counts firing by firing: immediate firings, and assigned tokens.
func (g *graph) countFirings() {
	for _, n := range g.nodes {
		for _, e := range n.edges {
			if n.vanishing {
				g.firings[e.transition] += float64(e.firings)
			}
			if e.firings > 0 && len(g.Net.Transitions[e.transition].Assignments) > 0 {
				for _, p := range g.changed[e.transition] {
					g.assigned[p] += float64(e.firings * max(e.to.marking[p]-n.marking[p], 0))
				}
			}
		}
	}
}
