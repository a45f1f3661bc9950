package maxplus

// The recurrence of an event graph. With X_t(n) the end of the nth firing of t,
//
//	X_t(n) = τ_t(n) + max(X_t(n-1), X_u(n-m) for each place from u to t with m tokens).
//
// The state is the last few ends of each transition, as many as its fullest output place
// holds. A step costs one operation on a row for each place and each transition, where a
// dense product costs the square of the state's size.

import (
	"cmp"
	"context"
	"fmt"
	"iter"

	"github.com/coalesce-spn/coalesce/internal/engine/blocking"
	"github.com/coalesce-spn/coalesce/internal/method/maxplus/draw"
	"github.com/coalesce-spn/coalesce/internal/method/maxplus/matrix"
	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/petri"
)

const maxEntries = 1 << 22 // of the state

type graph struct {
	nodes    []node // by transition of the part
	order    []int  // in which the nodes of one step can be computed
	producer []int  // by place of the part
	entries  int
	byMean   draw.Choice
	maxSteps uint64
	longest  longestTimes
}

type node struct {
	time  *draw.Time
	waits []wait

	// servers is how many firings back the server last became free, or 0 if one always is.
	servers int

	// Entry j, the end of the firing j steps ago, is in one of depth+1 rows from base on.
	base, depth int
}

// wait makes a firing wait for the end of another, lag steps before.
type wait struct {
	node, lag int
	untimed   bool // it only may not end before that
	opens     bool // going back, this is the first to reach the oldest entry of its node
}

func (m *Model) newGraph(ctx context.Context, o outline, shape *blocking.Graph) (*graph, error) {
	g := &graph{nodes: make([]node, len(o.transitions)), order: shape.Order(), maxSteps: cmp.Or(m.budget.MaxSteps, DefaultRounds), longest: m.longestTimes(o)}
	tokens, means := 0, make([]float64, len(g.nodes))
	for p, place := range o.Places {
		g.producer, tokens = append(g.producer, shape.Producer(p)), tokens+place.Tokens
	}
	const cheap = 1 << 20 // so that every blocking marking can be computed
	for i, t := range o.transitions {
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		n, own, degree := &g.nodes[i], &o.Transitions[i], 1
		n.time, n.servers, means[i] = &m.times[t], m.clusters[m.cluster[t]].servers, m.times[t].Mean
		var fullest []int
		if n.servers > 1 || len(o.places)*len(g.nodes) <= cheap {
			fullest = shape.Blocked(i)
			degree = own.Degree(fullest)
		}
		for _, a := range own.Inputs {
			n.waits = append(n.waits, wait{node: g.producer[a.Place], lag: o.Places[a.Place].Tokens})
			if m.Bounds[o.places[a.Place]] = tokens; fullest != nil {
				m.Bounds[o.places[a.Place]] = fullest[a.Place]
			}
		}
		switch {
		case min(n.servers, degree) == 1:
			n.servers = 1
		case m.laws[t].Law != petri.Constant:
			return nil, fmt.Errorf("transition %q can have several servers at work and its time is random, so tokens may overtake one another, "+
				"which no (max,plus) recurrence describes; give it one server or a constant time", own.Name)
		default:
			if n.waits = append(n.waits, wait{node: i, lag: 1, untimed: true}); n.servers >= degree {
				n.servers = 0
			}
		}
		if n.servers > 0 {
			n.waits = append(n.waits, wait{node: i, lag: n.servers})
		}
	}
	g.byMean = draw.NewChoice(means)
	return g, g.layOut()
}

func (g *graph) layOut() error {
	for _, n := range g.nodes {
		for _, w := range n.waits {
			g.nodes[w.node].depth = max(g.nodes[w.node].depth, w.lag)
		}
	}
	for i := range g.nodes {
		g.nodes[i].base = g.entries + i
		g.entries += g.nodes[i].depth
	}
	if g.entries > maxEntries {
		return &limit.Error{Cause: fmt.Sprintf("the (max,plus) recurrence has %d entries, over the limit of %d", g.entries, maxEntries), Remedy: "use fewer tokens"}
	}
	opened := make([]bool, len(g.nodes))
	for k := len(g.order) - 1; k >= 0; k-- {
		for j, w := range g.nodes[g.order[k]].waits {
			if w.lag == g.nodes[w.node].depth && !opened[w.node] {
				opened[w.node], g.nodes[g.order[k]].waits[j].opens = true, true
			}
		}
	}
	return nil
}

// state has a row for each entry of the recurrence. Going forward, a column holds the
// ends of firings. Going back, it holds the longest paths from them to one end.
type state struct {
	*graph
	matrix.Matrix
	heads  []int   // by node: where entry 0 is among its rows
	times  []int64 // by node, of the next step
	total  int64   // their sum, or draw.TooLong
	source draw.Source
	work   int // since the context was last looked at
}

func (g *graph) newState() *state {
	return &state{graph: g, heads: make([]int, len(g.nodes)), times: make([]int64, len(g.nodes))}
}

func (g *graph) bytes(width int) int64 { return matrix.Bytes(g.entries+len(g.nodes), width) }

func (s *state) reset(width int, value int64) {
	s.Reset(s.entries+len(s.nodes), width, value)
	clear(s.heads)
}

func (s *state) index(node, age int) int {
	n := &s.nodes[node]
	if age += s.heads[node]; age > n.depth {
		age -= n.depth + 1
	}
	return n.base + age
}

func (s *state) at(node, age int) []int64 { return s.Row(s.index(node, age)) }

// rows yields the rows of the entries, node by node and from the newest on.
func (s *state) rows(yield func(int) bool) {
	for i := range s.nodes {
		for age := range s.nodes[i].depth {
			if !yield(s.index(i, age)) {
				return
			}
		}
	}
}

// all yields each entry's number with its row.
func (s *state) all() iter.Seq2[int, []int64] {
	return func(yield func(int, []int64) bool) {
		entry := 0
		for i := range s.rows {
			if !yield(entry, s.Row(i)) {
				return
			}
			entry++
		}
	}
}

// column returns the first column, by entry.
func (s *state) column() []int64 {
	values := make([]int64, s.entries)
	for entry, row := range s.all() {
		values[entry] = row[0]
	}
	return values
}

// drawTimes draws the next step's times from the source. That of one node may be length-biased.
func (s *state) drawTimes(biased int) {
	s.total = 0
	for i := range s.nodes {
		if i == biased {
			s.times[i] = s.nodes[i].time.Biased(&s.source)
		} else {
			s.times[i] = s.nodes[i].time.Draw(&s.source)
		}
		s.total = min(s.total+s.times[i], draw.TooLong)
	}
}

// load makes ready the step that is back steps before the last of a past.
func (s *state) load(ctx context.Context, past draw.Key, back uint64) error {
	if s.work += len(s.nodes) * (s.Width() + 8); s.work > 1<<20 {
		if s.work = 0; ctx.Err() != nil {
			return context.Cause(ctx)
		}
	}
	s.source.Seek(past, back)
	s.drawTimes(-1)
	return s.Allow(s.total)
}

// stepBack multiplies by the step's matrix on the left.
func (s *state) stepBack() {
	for k := len(s.order) - 1; k >= 0; k-- {
		i := s.order[k]
		from := s.at(i, 0)
		for _, w := range s.nodes[i].waits {
			ticks := s.times[i]
			if w.untimed {
				ticks = 0
			}
			if w.opens {
				matrix.Set(s.at(w.node, w.lag), from, ticks)
			} else {
				matrix.Raise(s.at(w.node, w.lag), from, ticks)
			}
		}
	}
	for i := range s.heads {
		if s.heads[i]++; s.heads[i] > s.nodes[i].depth {
			s.heads[i] = 0
		}
	}
}

// stepForward applies the recurrence to a state of one column.
func (s *state) stepForward() {
	for i := range s.heads {
		if s.heads[i]--; s.heads[i] < 0 {
			s.heads[i] = s.nodes[i].depth
		}
	}
	for _, i := range s.order {
		end := int64(matrix.None)
		for _, w := range s.nodes[i].waits {
			if after := s.at(w.node, w.lag)[0]; w.untimed {
				end = max(end, after)
			} else {
				end = max(end, after+s.times[i])
			}
		}
		s.at(i, 0)[0] = end
	}
}
